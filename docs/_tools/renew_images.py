"""Copy the figures that the manual shows from finished runs, made small. `make images` runs it."""

import re
from pathlib import Path

from PIL import Image

HOME = Path(__file__).parents[2]
RUNS = {"fig_basins.png": "global"}  # all others are from the default run
WIDTH_PIXELS, COLOURS = 1400, 128

for name in re.findall(r"\]\(images/(.+?)\)", (HOME / "docs/gallery.md").read_text()):
    run = HOME / "results" / RUNS.get(name, "bundled")
    image = Image.open(run / name if name == "answer.png" else run / "figures" / name)
    image = image.convert("RGB")
    image.thumbnail((WIDTH_PIXELS, image.height), Image.Resampling.LANCZOS)
    small = image.quantize(COLOURS, Image.Quantize.FASTOCTREE)
    small.save(HOME / "docs/images" / name, optimize=True)
