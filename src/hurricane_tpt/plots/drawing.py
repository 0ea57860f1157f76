"""Drawing any figure in our style, without changing the caller's Matplotlib settings."""

import warnings
from collections.abc import Mapping
from importlib import import_module

from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from hurricane_tpt.plots import letters
from hurricane_tpt.plots.parts import canvas


def draw_figure(
    module: str,
    tables: canvas.Tables,
    options: Mapping[str, object] | None = None,
    notes: bool = True,
) -> Figure:
    """Draw a figure from its tables.

    Parameters
    ----------
    module : str
        The module whose ``draw`` draws it, as in `FigureSpec.module`.
    tables : dict of DataFrame
        Its tables, by the parts in `FigureSpec.tables`.
    options : mapping, optional
        The other arguments of ``draw``, as from `FigureSpec.drawing_options`.
    notes : bool
        Whether to draw the footnotes, as in the setting ``figures.notes``. Either way, they are in
        the figure's attribute ``footnotes``.

    Returns
    -------
    Figure
        Laid out for good, so that it keeps its look when it is shown or saved later under other
        settings. It is not known to pyplot, and need not be closed.
    """
    with canvas.style(), letters.quiet():
        figure: Figure = import_module(module).draw(tables, **(options or {}))
        if not notes:
            canvas.remove_footer(figure)
        _fix_layout(figure)
        texts = [text.get_text() for text in figure.findobj(Text)]
    if advice := letters.advice(texts):
        warnings.warn(advice, letters.LettersWarning, stacklevel=2)
    return figure


def _fix_layout(figure: Figure) -> None:
    """Place the panels and ticks now; Matplotlib would do so under the settings of each save."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(FixedLocator(list(axis.get_majorticklocs())))
            axis.get_major_ticks()  # makes them, in the style in force
