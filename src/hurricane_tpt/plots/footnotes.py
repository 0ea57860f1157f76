"""The footnotes of a clean figure, which its PNG file carries as text for the report's caption."""

from PIL import Image  # which comes with Matplotlib, and is much quicker to import

from hurricane_tpt.files import StrPath

PNG_KEY = "Description"


def read_footnotes(png: StrPath) -> list[str]:
    """Return the paragraphs that were left out of a figure; none if they are drawn under it."""
    with Image.open(png) as image:
        return str(image.info.get(PNG_KEY, "")).splitlines()
