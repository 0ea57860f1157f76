"""The layout of ``hurricane-tpt inspect``: one screen of text, for tracks and oceans alike."""

import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from hurricane_tpt.errors import InputWarning

WIDTH, HEIGHT = 100, 44
_SUBJECT_WIDTH = 12
_WIDEST_CELL = 20


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Yield a list that takes the text of each warning, in place of the terminal."""
    cautions: list[str] = []
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: cautions.append(str(message))
        yield cautions


def screen(
    title: str, body: list[str], cautions: list[str], heading: str, changes: Mapping[str, str]
) -> str:
    """Put the parts together, with as many warnings as the screen has room for.

    `changes` maps each setting, as a config has it, to a comment; they stand under `heading`.
    """
    top = [*_wrapped(title, "", 3), "", *body]
    settings = (f"  {setting:<44}  # {comment}" for setting, comment in changes.items())
    end = ["", f"{heading}:", *(cut(line.removesuffix("# ").rstrip()) for line in settings)]
    room = HEIGHT - len(top) - len(end) - 1
    shown: list[str] = []
    for count, caution in enumerate(cautions):
        lines = lines_on("Warning", caution, most_lines=5)
        if len(shown) + len(lines) > room:
            shown += lines_on("Warning", f"and {len(cautions) - count} more, which a run prints")
            break
        shown += lines
    return "\n".join([*top, *(shown or lines_on("Warnings", "none")), *end])


def lines_on(subject: str, text: str, most_lines: int = 3) -> list[str]:
    """Return the lines of some text beside its subject, or none if there is no text."""
    return _wrapped(text, f"{subject}: ".ljust(_SUBJECT_WIDTH), most_lines)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the lines of a table, whose last column takes the room that is left."""
    widths = [min(max(map(len, cells)), _WIDEST_CELL) for cells in zip(*rows, strict=True)]
    widths[-1] = WIDTH
    padded = ([cut(x, n).ljust(n) for x, n in zip(row, widths, strict=True)] for row in rows)
    return [cut("  ".join(cells).rstrip()) for cells in padded]


def cut(text: str, width: int = WIDTH) -> str:
    """Shorten a text to a width, ending it in dots."""
    return text if len(text) <= width else text[: width - 3] + "..."


def _wrapped(text: str, lead: str, most_lines: int) -> list[str]:
    wrapper = textwrap.TextWrapper(WIDTH, lead, " " * len(lead), break_on_hyphens=False)
    wrapper.max_lines, wrapper.placeholder = most_lines, " ..."
    return wrapper.wrap(text)
