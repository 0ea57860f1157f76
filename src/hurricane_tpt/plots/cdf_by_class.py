"""``fig_cdf_by_class``: C^AB against time, from each intensity class."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import CLASS_COLOURS, GREY, MARKERS, Tables
from hurricane_tpt.plots.parts.curves import CONDITIONAL, SHADING, dashes_note, draw_curves


def draw(tables: Tables, uncertainty: str, few_storms: int) -> Figure:
    """Draw a curve for each class and a panel for each section."""
    table = tables["table"]
    sections = table.groupby("section", sort=False)
    figure, panels, columns = canvas.panel_grid(len(sections), 2.8, 0.8)
    classes = list(table["source"].unique())
    colours = [CLASS_COLOURS[name] for name in classes]
    for number, (name, part) in enumerate(sections):
        axes = panels[number]
        draw_curves(axes, part, colours, uncertainty, canvas.class_label, few_storms)
        axes.set_title(f"{canvas.letter(number)} {canvas.section_title(name)}")
        if number % columns:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        with_path = set(part["source"][part["cdf"].notna()])
        without = [canvas.class_label(source) for source in classes if source not in with_path]
        if with_path and without:
            text = canvas.fitted(f"No path from {', '.join(without)}", 36)
            axes.text(0.03, 1, text, transform=axes.transAxes, va="top", size=6.5, color=GREY)
    keys = [
        Line2D([], [], color=colour, marker=marker, label=canvas.class_label(name))
        for name, colour, marker in zip(classes, colours, MARKERS, strict=False)
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=7, columnspacing=1)
    canvas.add_footer(
        figure, tables, CONDITIONAL, SHADING[uncertainty], dashes_note(table, few_storms)
    )
    return figure
