"""Copy the gallery's figures from finished runs, in 256 colours. `make images` runs it."""

import re
from pathlib import Path

from PIL import Image

HOME = Path(__file__).parents[2]
RUNS = {"fig_basins.png": "global"}  # all others are from the default run

for name in re.findall(r"\]\(images/(.+?)\)", (HOME / "docs/gallery.md").read_text()):
    run = HOME / "results" / RUNS.get(name, "bundled")
    image = Image.open(run / name if name == "answer.png" else run / "figures" / name)
    # An octree keeps the rare colours of a colour bar, which the default method merges.
    small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    palette, ground = small.getpalette(), 3 * small.getpixel((0, 0))
    palette[ground : ground + 3] = [255] * 3  # it was averaged with the palest greys
    small.putpalette(palette)
    small.save(HOME / "docs/images" / name, optimize=True)
