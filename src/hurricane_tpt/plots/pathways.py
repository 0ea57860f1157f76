"""``fig_pathways``."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import PercentFormatter

from hurricane_tpt.plots.parts import boxes, canvas
from hurricane_tpt.plots.parts.canvas import BLUE, ORANGE, Tables
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.variables import INTENSITY

_CLASSES = "classes alone"  # the section of the top row
_MOST_ROUTES = 5
_MOST_ACROSS, _MOST_UP = 8, 8  # boxes that leave room for two numbers in each
_FAILED = "Not coloured: on held-out\nseasons, this chance is no\nbetter than a constant"
_UNCHECKED = "Not coloured: too few\nseasons with RI to\ncheck this chance"


def draw(tables: Tables, ri: RISettings, few_storms: int) -> Figure:
    """Draw the chance of RI and the routes to it by class, and then that chance over each plane."""
    chances, routes, skill = tables["chances"], tables["routes"], tables["skill"]
    lead = chances["hours"].min()
    table = _checked_chances(tables, lead)
    to_the_end = skill[np.isinf(skill["hours"])].set_index("section")
    heights = [2.65, 2.7 * ceil(table["section"].nunique() / 2)]
    figure = canvas.new_figure(sum(heights) + 1)
    top, bottom = figure.subfigures(2, 1, height_ratios=heights, squeeze=False).ravel()
    left, right = top.subplots(1, 2)
    _by_class(left, chances[chances["section"] == _CLASSES], lead)
    _heading(left, "(a) Chance of RI: chain and tracks", _class_skill(to_the_end.loc[_CLASSES]))
    _routes(right, routes[routes["section"] == _CLASSES])
    _planes(bottom, table, to_the_end, lead, few_storms)
    shown_routes = " ".join(routes.loc[routes["section"] == _CLASSES, "description"])
    ahead = canvas.hours_ahead(ri)
    canvas.add_footer(
        figure,
        tables,
        "Chances are of being flagged RI, from a fix that is not.",
        f"The flag looks {ahead:g} h ahead." if ahead else "",
        "The chain remembers whether a storm has had RI, has weakened, and has left the tropics; "
        "bars and boxes average over that.",
        "Skill is the Brier skill score of the chance before the end, on held-out seasons: 0 is no "
        "better than a constant, and 1 is perfect. A box shows only chances with a skill above 0.",
        "Lines and ranges are 95% intervals. Routes split the net flow, so they have no loops.",
        '"Without data" is a fix that is in no box.' if "without data" in shown_routes else "",
        boxes.few_storms_note(few_storms),
        boxes.EMPTY_NOTE,
    )
    return figure


def _checked_chances(tables: Tables, lead: float) -> pd.DataFrame:
    """Give each box the chances ``ever`` and ``soon``, or NaN for one that has not passed."""
    checked = tables["chances"].merge(tables["skill"].query("passed == 1")[["section", "hours"]])
    table = tables["table"]
    for name, hours in (("ever", np.inf), ("soon", lead)):
        rows = checked.loc[checked["hours"] == hours, ["section", "state", "chain"]]
        table = table.merge(rows.rename(columns={"chain": name}), "left", ["section", "state"])
    return table


def _heading(axes: Axes, title: str, note: str) -> None:
    """Write a title, and a small line under it."""
    axes.set_title(title, pad=13)
    axes.annotate(
        note, (0, 1), (0, 3.5), "axes fraction", "offset points", size=6.5, color="#444444"
    )


def _score(row: pd.Series, name: str) -> str:
    text = "{:.3f} ({:.3f} to {:.3f})".format(*row[[name, f"{name}_low", f"{name}_high"]])
    return text.replace("-", "\N{MINUS SIGN}")


def _box_skill(row: pd.Series) -> str:
    """Give the skill of the boxes, unless only that of the chain has failed."""
    if row["skill"] <= 0 < row["box_skill"]:
        return f"Skill of the chain: {_score(row, 'skill')}"
    return f"Skill of the boxes: {_score(row, 'box_skill')}"


def _class_skill(row: pd.Series) -> str:
    if pd.isna(row["skill"]):
        return "Too few seasons with RI to check the chain; trust the counts"
    means = f"{row['box_skill']:.3f}".replace("-", "\N{MINUS SIGN}")
    more = f"of the bars: {means}" if row["skill"] > 0 else "trust the counts"
    return f"Skill of the chain: {_score(row, 'skill')}; {more}"


def _by_class(axes: Axes, table: pd.DataFrame, lead: float) -> None:
    classes = list(table["state"].unique())
    times = ((lead, f"Within {lead:g} h", ORANGE, -0.2), (np.inf, "Before the end", BLUE, 0.2))
    for hours, name, colour, shift in times:
        rows = table[table["hours"] == hours]
        places = np.arange(len(rows)) + shift
        axes.bar(places, rows["chain"], 0.38, color=colour, alpha=0.55, label=name)
        axes.vlines(places, rows["observed_low"], rows["observed_high"], "black", linewidth=0.7)
        (counted,) = axes.plot(places, rows["observed"], "ko", markersize=2.8, clip_on=False)
    counted.set_label("Counted")
    highest = np.fmax.reduce(table[["chain", "observed_high"]].to_numpy(float), None, initial=0.01)
    axes.set_xticks(range(len(classes)), classes)
    axes.set_xlabel(canvas.axis_label(INTENSITY, ["TS"]))
    axes.set_ylim(0, 1.2 * highest)
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= min(1.1 * highest, 1)])
    axes.legend(loc="upper center", ncols=3, borderaxespad=0, handlelength=1, columnspacing=1)


def _routes(axes: Axes, table: pd.DataFrame) -> None:
    share = f"{table['ever_ri'].iloc[0]:.0%} of the storms have RI" if len(table) else ""
    _heading(axes, "(b) Routes to RI", share)
    axes.set_xlabel("Share of the flow from birth to RI")
    table = table.head(_MOST_ROUTES)
    axes.barh(np.arange(len(table)) + 0.2, table["share"], 0.34, color=BLUE)
    for row, (route, part) in enumerate(table[["description", "share"]].to_numpy()):
        words = canvas.fitted(canvas.capitalised(route), 72, 1)
        axes.annotate(words, (0, row), (3, 2), textcoords="offset points", size=6.5)
        axes.text(part + 0.01, row + 0.2, f"{part:.0%}", va="center", size=7)
    axes.set(xlim=(0, 1.08), ylim=(_MOST_ROUTES - 0.4, -0.5), yticks=[])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if table.empty:
        canvas.say_empty(axes, "No path to RI")


def _planes(
    part: SubFigure, table: pd.DataFrame, skill: pd.DataFrame, lead: float, few_storms: int
) -> None:
    sections = table.groupby("section", sort=False)
    grid = part.add_gridspec(ceil(len(sections) / 2), min(len(sections), 2))
    scale, has_brackets = boxes.supported_scale(table, "ever", few_storms), False
    for number, (name, plane) in enumerate(sections):
        axes, check = part.add_subplot(grid[number]), skill.loc[name]
        is_scored = pd.notna(check["box_skill"])
        note = _box_skill(check) if is_scored else ""
        _heading(axes, f"{canvas.letter(2 + number)} {canvas.section_title(str(name))}", note)
        if not plane["x"].iloc[0]:
            colours: QuadMesh | PathCollection = _on_centres(axes, plane, scale, few_storms)
        else:
            colours = mesh = boxes.draw_boxes(
                axes, plane, "ever", scale, boxes.VALUE_COLOURS, few_storms
            )
            if plane["x"].nunique() <= _MOST_ACROSS and plane["y"].nunique() <= _MOST_UP:
                written = plane[plane["storms"] >= few_storms].dropna(subset="ever")
                _write_chances(axes, mesh, written)
                has_brackets |= bool(written["soon"].notna().any())
        if plane["forward_committor"].isna().all():
            canvas.say_empty(axes, "No path to RI")
        elif not check["passed"]:
            canvas.say_empty(axes, _FAILED if is_scored else _UNCHECKED)
    if table["ever"].notna().any():
        label = "Chance of RI before the storm ends"
        label += f"\n(in brackets, within {lead:g} h)" if has_brackets else ""
        where = {"ax": part.axes, "pad": 0.02, "shrink": 1 / grid.nrows, "aspect": 22}
        boxes.add_colour_bar(colours, table["ever"], label, **where)


def _write_chances(axes: Axes, mesh: QuadMesh, table: pd.DataFrame) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "in_layout": False}
    for x, y, ever, soon in table[["x_position", "y_position", "ever", "soon"]].to_numpy():
        text = f"{ever:.2f}" if np.isnan(soon) else f"{ever:.2f}\n({soon:.2f})"
        axes.text(x, y, text, color=boxes.ink_on(mesh, ever), linespacing=1, **style)


def _on_centres(
    axes: Axes, table: pd.DataFrame, scale: Normalize, few_storms: int
) -> PathCollection:
    axes.set(
        xlabel=canvas.axis_label(table["x_axis"].iloc[0]),
        ylabel=canvas.axis_label(table["y_axis"].iloc[0]),
    )
    size = min(150, 5000 / len(table))
    table = table.dropna(subset="ever")
    x, y, few = table["x_position"], table["y_position"], table["storms"] < few_storms
    axes.plot(x[few], y[few], "o", mfc="white", mec="black", mew=0.4, ms=size**0.5 / 4)
    axes.margins(0.07)
    return axes.scatter(x, y, size, table["ever"], norm=scale, cmap=boxes.VALUE_COLOURS)
