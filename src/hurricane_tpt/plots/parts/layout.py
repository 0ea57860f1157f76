"""A figure laid out by hand from the top down, for panels whose shapes a grid cannot follow."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import WIDTH, Tables


class Place(NamedTuple):
    """A rectangle, in inches from the figure's left and top."""

    left: float
    top: float
    width: float
    height: float


class Sheet:
    """A figure that grows to hold what is put on it. `used` is the inches filled so far."""

    def __init__(self) -> None:
        self.figure, self.used = canvas.new_figure(1), 0.05
        self.figure.set_layout_engine(None)
        self._places: dict[Axes, Place] = {}
        self._headings = 0

    def panel(self, place: Place) -> Axes:
        """Add a panel."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._places[axes] = place
        return axes

    def heading(self, text: str, left: float, top: float) -> None:
        """Write a heading after the next letter."""
        page: Any = self.figure.transFigure
        inches = self.figure.dpi_scale_trans + ScaledTranslation(0, 1, page)  # from the top left
        style: dict[str, Any] = {"transform": inches, "va": "top", "weight": "bold", "size": 8.5}
        self.figure.text(left, -top, f"{canvas.letter(self._headings)} {text}", **style)
        self._headings += 1

    def finish(self, tables: Tables, *notes: str) -> Figure:
        """Add the footer, cut the figure to its height, and move the panels into place."""
        footer = canvas.add_footer(self.figure, tables, *notes)
        height = self.used + 0.1 + canvas.FOOTER_LINE * len(footer.get_text().splitlines())
        self.figure.set_size_inches(WIDTH, height)
        footer.set_y(0.05 / height)
        for axes, place in self._places.items():
            left, bottom = place.left / WIDTH, 1 - (place.top + place.height) / height
            axes.set_position((left, bottom, place.width / WIDTH, place.height / height))
        return self.figure
