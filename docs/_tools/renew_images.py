"""Copy the gallery's figures from finished runs, as PDF and in 256 colours, for `make images`."""

import re
import shutil
from pathlib import Path

import numpy as np
from PIL import Image

HOME = Path(__file__).parents[2]
RUNS = {"fig_basins.png": "global"}  # all others are from the default run


def in_256_colours(image: Image.Image) -> Image.Image:
    """Give white the last colour to itself, or the palest greys would be merged with it."""
    white = Image.fromarray((np.asarray(image) == 255).all(axis=2))
    image.paste("black", mask=white)
    # An octree keeps the rare colours of a colour bar, which the default method merges.
    small = image.quantize(255, Image.Quantize.FASTOCTREE)
    small.putpalette([*small.getpalette()[: 3 * 255], 255, 255, 255])
    small.paste(255, mask=white)
    return small


for name in re.findall(r"\]\(images/(.+?)\)", (HOME / "docs/gallery.md").read_text()):
    run = HOME / "results" / RUNS.get(name, "bundled")
    image = Image.open(run / name if name == "answer.png" else run / "figures" / name)
    in_256_colours(image.convert("RGB")).save(HOME / "docs/images" / name, optimize=True)
    if name != "answer.png":
        shutil.copy((run / "figures" / name).with_suffix(".pdf"), HOME / "docs/images")
