"""Values over boxes, above their uncertainty."""

import pandas as pd
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import boxes
from hurricane_tpt.plots.parts.canvas import (
    letter,
    new_figure,
)


def with_errors(
    panels: dict[str, pd.DataFrame], value: str, label: str, uncertainty: str, few_storms: int
) -> Figure:
    """Draw a column for each panel: its values, and their uncertainty."""
    error_label = "Propagated error"
    if uncertainty == "bootstrap":
        panels = {
            k: part.assign(error=(part["high"] - part["low"]) / 2) for k, part in panels.items()
        }
        error_label = "Half the 95% bootstrap interval"
    figure = new_figure(5.8, 1.1 + 3.2 * len(panels))
    grid = figure.subplots(2, len(panels), squeeze=False)
    rows = ((value, label, boxes.VALUE_COLOURS), ("error", error_label, boxes.ERROR_COLOURS))
    for row, (column, name, colours) in enumerate(rows):
        scale = boxes.shared_scale(part[column] for part in panels.values())
        for place, (title, part) in enumerate(panels.items()):
            mesh = boxes.draw_boxes(grid[row, place], part, column, scale, colours, few_storms)
            heading = f"{letter(row * len(panels) + place)} {title}"
            grid[row, place].set_title(heading + (": uncertainty" if row else ""))
        figure.colorbar(mesh, ax=grid[row], label=name)
    return figure
