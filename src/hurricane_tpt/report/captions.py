"""A figure's caption as the report shows it."""

import re
from pathlib import Path

from hurricane_tpt.files import StrPath
from hurricane_tpt.plots.footnotes import read_footnotes
from hurricane_tpt.variables import OCEAN_COLUMNS, labelled, variable


def read_caption(caption: StrPath, image: StrPath) -> tuple[str, list[str]]:
    """Return a caption's title, which is its first paragraph, and its other paragraphs.

    The ocean's quantities go by the labels in force, as they do in the figure. The footnotes of a
    clean figure come last.
    """
    text = _relabelled(Path(caption).read_text(encoding="utf-8"))
    title, *paragraphs = text.strip().split("\n\n")
    return " ".join(title.split()).rstrip("."), [*paragraphs, *read_footnotes(image)]


def _relabelled(text: str) -> str:
    """Put the user's labels in place of our abbreviations, such as BLT."""
    with labelled({}):
        columns = {variable(column).label: column for column in OCEAN_COLUMNS}
    return re.sub(
        r"\w+", lambda x: variable(columns[x[0]]).label if x[0] in columns else x[0], text
    )
