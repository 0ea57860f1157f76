"""One warning, with advice, for names in letters that the figures' font does not have.

Snakemake reads it at every start, so it imports Matplotlib only for a name that needs checking.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from hurricane_tpt.errors import InputWarning
from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Settings
from hurricane_tpt.variables import labelled, variable

_LAST_LATIN = "\u017f"  # the font has every letter up to this one
_MOST_SHOWN = 3


class LettersWarning(InputWarning):
    """A figure has an empty box in place of some letter."""


def users_names(settings: Settings) -> list[str]:
    """Return the user's words that a run's figures may show."""
    columns = [*settings["predictors"], *sorted(views.section_columns(settings))]
    columns += [*views.own_columns(settings)["needed"], *settings["labels"]]
    with labelled(settings["labels"]):
        titles = [variable(column).title for column in columns]
    return [views.data_name(settings), *titles]


def advice(texts: Iterable[str]) -> str:
    """Say which words of some texts the font lacks and what to do, or nothing if it has all."""
    text = " ".join(texts)
    if max(text, default="") <= _LAST_LATIN:
        return ""
    known = _font_letters()
    runs = groupby(text, lambda letter: letter.isspace() or ord(letter) in known)
    words = list(dict.fromkeys("".join(run) for is_known, run in runs if not is_known))
    shown = ", ".join(words[:_MOST_SHOWN]) + " and more" * (len(words) > _MOST_SHOWN)
    return shown and (
        f"the figures' font cannot draw {shown}. Give a name in Latin, Greek or Cyrillic letters: "
        "in labels for a column, and in tracks.name or ocean.name for the data"
    )


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back Matplotlib's own warnings, of which there is one for each letter at each draw."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not sup")
        yield


def _font_letters() -> set[int]:
    """Return the code points of the font that ``style.mplstyle`` names."""
    from matplotlib import get_data_path
    from matplotlib.ft2font import FT2Font

    return set(FT2Font(str(Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf"))).get_charmap())
