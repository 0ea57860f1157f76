"""What all figures share: the style, the names of things, the footer, and saving."""

import io
import textwrap
from collections.abc import Iterable
from contextlib import AbstractContextManager
from math import ceil
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from hurricane_tpt.files import StrPath, atomic_path
from hurricane_tpt.plots import letters
from hurricane_tpt.plots.footnotes import PNG_KEY
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.variables import INTENSITY, OCEAN_COLUMNS, variable

Tables = dict[str, pd.DataFrame]
WIDTH = 7.5  # inches: two columns of a journal
# Raised letters, since the style sets no text as mathematics: a user's name may hold a "$".
CAB = "Cᴬᴮ"
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#777777"
CLASS_COLOURS = {
    "TD": "#56B4E9",
    "TS": BLUE,
    "1": ORANGE,
    "2": "#E69F00",
    "3": "#009E73",
    "4": "#CC79A7",
    "5": "#000000",
}
MARKERS = "osD^vP*X<>"
FOOTER_LINE = 0.115  # inches
_NOTEBOOK_DPI = 130


class _Figure(Figure):
    """A figure that knows its footnotes, whether or not they are drawn under it."""

    footnotes = ""  # a paragraph to a line

    def savefig(self, *args: Any, **options: Any) -> None:
        """Save it with TrueType fonts: journals refuse Type 3, which is Matplotlib's default."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), letters.quiet():
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        """Let a notebook show it as a picture, even if pyplot was never imported."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_NOTEBOOK_DPI)
        return picture.getvalue()


def style() -> AbstractContextManager[None]:
    """Return a context in which our style is in force, and none of the user's settings."""
    return matplotlib.style.context(["default", Path(__file__).parents[1] / "style.mplstyle"])


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """Return an empty figure, in inches."""
    figure = _Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panel_grid(
    count: int, row_height: float, more_height: float, most_columns: int = 3
) -> tuple[Figure, list[Axes], int]:
    """Return a figure, its panels in rows as full as can be, and the number of columns.

    Heights are in inches; `more_height` is for the legend and the footer.
    """
    count = max(count, 1)
    rows = ceil(count / most_columns)
    columns = ceil(count / rows)
    figure = new_figure(rows * row_height + more_height, WIDTH if count > 1 else 0.65 * WIDTH)
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[place]) for place in range(count)], columns


def fitted(text: object, width: int = 30, lines: int = 2) -> str:
    """Break a user's text into a few lines of `width` characters, to leave panels their room."""
    parts = textwrap.wrap(str(text), width)
    return "\n".join(parts[:lines]) + ("…" if len(parts) > lines else "")


def capitalised(text: str) -> str:
    """Raise the first letter, unless the second is a capital, as in pH."""
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]


def name_of(column: str, width: int = 24) -> str:
    """Return a column's label, cut to `width` characters."""
    label = variable(column).label
    return label if len(label) <= width else f"{label[: width - 1]}…"


def amount(value: float, column: str) -> str:
    """Write a value with its column's unit."""
    return f"{value:g} {variable(column).unit}".strip()


def axis_label(column: str, bands: Iterable[str] = (), width: int = 30) -> str:
    """Name a column with its unit; intensity is a class if its bands are."""
    if column == INTENSITY and "TS" in set(bands):
        return fitted(f"{capitalised(variable(column).label)} class", width)
    return fitted(variable(str(column)).title, width)


def section_title(section: str) -> str:
    """Name a cross section by its variables if its name spells them, or else by that name."""
    known = {variable(column).stem: column for column in (INTENSITY, "speed_kt", *OCEAN_COLUMNS)}
    words, first = str(section).split("_"), str(section).removesuffix("_intensity")
    if set(words) <= set(known):
        columns = [known[word] for word in words]
    elif first != section and variable(first).label != first:  # a predictor's, with the classes
        columns = [first, INTENSITY]
    else:
        return fitted(section, 26)
    return fitted(capitalised(" \u00d7 ".join(map(name_of, columns))), 26)


def band_label(band: str) -> str:
    """Shorten ``10 to 20``, and ``30 to inf``."""
    low, _, high = band.replace("-", "\u2212").partition(" to ")
    if not high:
        return band
    if low == "\u2212inf":
        return "All" if high == "inf" else f"<{high}"
    if high == "inf":
        return f"≥{low}"
    return f"{low} to {high}" if "-" in band else f"{low}\u2013{high}"


def class_label(name: str) -> str:
    """Spell a class for a legend."""
    return f"Cat {name}" if name.isdigit() else name


def hours_ahead(ri: RISettings) -> float:
    """Return how far past its fix the RI flag looks."""
    return float(ri["window_hours"] * {"centred": 0.5, "forward": 1, "backward": 0}[ri["window"]])


def letter(number: int) -> str:
    """Return a panel's letter in brackets."""
    return f"({ascii_lowercase[number % 26]})"


def say_empty(axes: Axes, why: str = "Too few data") -> None:
    """Write in a panel why it has nothing to show."""
    note = axes.text(0.5, 0.5, why, transform=axes.transAxes, ha="center", va="center")
    note.set(color=GREY, backgroundcolor="white")


def add_footer(figure: Figure, tables: Tables, *notes: str) -> Text:
    """Write notes on how to read the figure, and the name of the data, under it."""
    data = next((str(x["data"].iloc[0]) for x in tables.values() if len(x) and "data" in x), "")
    width = int(figure.get_figwidth() * 19.5)
    texts = [text for text in (" ".join(filter(None, notes)), data) if text]
    assert isinstance(figure, _Figure), "a figure starts from new_figure"
    figure.footnotes = "\n".join(text.replace("\n", " ") for text in texts)
    lines = "\n".join(textwrap.fill(text, width) for text in texts)
    return figure.supxlabel(lines, x=0.01, ha="left", fontsize=6.5, color="#444444")


def remove_footer(figure: Figure) -> None:
    """Cut the footer off a figure, with the room that it took."""
    cut, height = FOOTER_LINE * len(figure.get_supxlabel().splitlines()), figure.get_figheight()
    figure.supxlabel("", in_layout=False)
    figure.set_figheight(height - cut)
    if figure.get_layout_engine() is None:  # its panels were placed by hand, and must not move
        stretch = height / (height - cut)
        for axes in figure.axes:
            left, bottom, across, up = axes.get_position(original=True).bounds
            axes.set_position((left, 1 - (1 - bottom) * stretch, across, up * stretch))


def save(figure: Figure, paths: Iterable[StrPath], dpi: int) -> None:
    """Write a figure atomically to each path, in the format of its suffix, with no time stamp.

    Footnotes that are not drawn go into a PNG file as text, for `footnotes.read_footnotes`.
    """
    left_out = "" if figure.get_supxlabel() else getattr(figure, "footnotes", "")
    metadata = {"pdf": {"CreationDate": None}, "png": {PNG_KEY: left_out or None}}
    for path in paths:
        kind = Path(path).suffix[1:]
        with style(), atomic_path(path) as temporary:
            figure.savefig(temporary, format=kind, dpi=dpi, metadata=metadata.get(kind))
