"""Values over boxes, with their uncertainty."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import letter, new_figure

_ERROR_LABELS = {"propagated": "Propagated error", "bootstrap": "Half the 95% bootstrap interval"}
_MOST_ACROSS, _MOST_UP = 8, 14  # boxes that leave room for a number in each


def with_errors(
    panels: dict[str, pd.DataFrame],
    value: str,
    label: str,
    uncertainty: str,
    few_storms: int,
    scales: tuple[Normalize, Normalize] | None = None,
    error_ticks: Sequence[float] | None = None,
) -> Figure:
    """Draw two panels' values above their uncertainty, or any other number of them beside it.

    Without `scales` for values and uncertainty, the boxes that rest on enough storms set them.
    """
    if uncertainty == "bootstrap":
        panels = {k: t.assign(error=(t["high"] - t["low"]) / 2) for k, t in panels.items()}
    whole, pair = pd.concat(panels.values()), len(panels) == 2
    value_scale, error_scale = scales or (
        boxes.supported_scale(whole, column, few_storms) for column in (value, "error")
    )
    rows = 2 if pair else len(panels)
    figure = new_figure(0.8 + 2.45 * rows)
    grid = figure.subplots(rows, 2, squeeze=False)
    letters = {axes: letter(number) for number, axes in enumerate(grid.flat)}
    value_panels, error_panels = grid if pair else grid.T

    for (title, part), first, second in zip(
        panels.items(), value_panels, error_panels, strict=True
    ):
        first_sides, second_sides = ("y", "xy") if pair else ("xy", "x")
        values = boxes.draw_boxes(
            first, part, value, value_scale, boxes.VALUE_COLOURS, few_storms, first_sides
        )
        errors = boxes.draw_boxes(
            second, part, "error", error_scale, boxes.ERROR_COLOURS, few_storms, second_sides
        )
        if part["x"].nunique() <= _MOST_ACROSS and part["y"].nunique() <= _MOST_UP:
            boxes.write_values(first, values, part, value, few_storms)
            boxes.write_values(second, errors, part, "error", few_storms)
        first.set_title(f"{letters[first]} {title}")
        second.set_title(f"{letters[second]} Uncertainty of {letters[first]}")

    bar = {"pad": 0.02, "shrink": 1 if pair else 1 / rows}
    boxes.add_colour_bar(values, whole[value], label, ax=value_panels, **bar)
    boxes.add_colour_bar(
        errors,
        whole["error"],
        _ERROR_LABELS[uncertainty],
        ax=error_panels,
        ticks=error_ticks,
        **bar,
    )
    return figure
