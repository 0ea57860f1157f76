"""One value a box: single-box C^AB, the first step to RI, the stationary distribution."""

import pandas as pd
from matplotlib.figure import Figure

from hurricane_tpt.plots import boxes
from hurricane_tpt.plots.canvas import CAB, Tables, add_footer, letter, new_figure, section_title


def heatmap(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw C^AB with each box as the source, a column for each time."""
    panels = {f"RI within {hours} h": part for hours, part in tables["table"].groupby("hours")}
    figure = _with_errors(panels, "cdf", f"{CAB}, given that RI follows", uncertainty, few_storms)
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def one_step(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw the probability of RI at the next fix, a column for each section."""
    parts = tables["table"].groupby("section", sort=False)
    panels = {section_title(name): part for name, part in parts}
    figure = _with_errors(
        panels, "probability", "Probability of RI in 6 h", uncertainty, few_storms
    )
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def stationary(tables: Tables, few_storms: int) -> Figure:
    """Draw the stationary distribution, a panel for each section."""
    table = tables["table"]
    figure, is_box = new_figure(3.3), table["x"] != ""
    scale = boxes.shared_scale([table["probability"][is_box]])
    panels = figure.subplots(1, table["section"].nunique(), squeeze=False)[0]
    for number, (name, part) in enumerate(table.groupby("section", sort=False)):
        axes, inside = panels[number], is_box[part.index]
        mesh = boxes.draw_boxes(
            axes, part[inside], "probability", scale, boxes.VALUE_COLOURS, few_storms
        )
        rest = ", ".join(f"{row.state} {row.probability:.2g}" for row in part[~inside].itertuples())
        axes.set_title(f"{letter(number)} {section_title(name)}\nOutside the boxes: {rest}")
    figure.colorbar(mesh, ax=panels, label="Stationary probability")
    add_footer(figure, tables, boxes.EMPTY_NOTE, boxes.few_storms_note(few_storms))
    return figure


def _with_errors(
    panels: dict[str, pd.DataFrame], value: str, label: str, uncertainty: str, few_storms: int
) -> Figure:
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
