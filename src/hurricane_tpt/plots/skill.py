"""``fig_skill``: what each predictor adds to a hindcast of RI, and how reliable that is."""

from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, GREY, MARKERS, ORANGE, Tables
from hurricane_tpt.plots.parts.forest import (
    caution_mark,
    forest,
    mark_missing,
    notes_on_predictors,
    stripe,
)

_FEWEST_CASES = 30
_NOTHING = "nothing"  # the `added` of a base alone
_BASE_COLOURS = ("#56B4E9", BLUE, "black", ORANGE)


def draw(tables: Tables) -> Figure:
    """Draw Brier skill, its gain from each added predictor, and reliability."""
    table, reliability = (
        tables[name].astype({"added": str, "base": str}) for name in ("table", "reliability")
    )
    colours = dict(zip(table["base"].unique(), cycle(_BASE_COLOURS)))
    added = list(table["added"].unique())
    # Each predictor's models stand together, so that one sees its gain change as the base grows.
    table = table.sort_values("added", key=lambda names: names.map(added.index), kind="stable")
    heights = [1.2 + 0.125 * len(table), 2.3 + 0.17 * ceil(len(added) / _key_columns(added))]
    figure = canvas.new_figure(sum(heights) + 0.6)
    top, bottom = figure.subfigures(2, 1, height_ratios=heights, squeeze=False).ravel()
    _scores(top, table, colours)
    _reliability(bottom, reliability[reliability["cases"] >= _FEWEST_CASES], colours)
    canvas.add_footer(figure, tables, *_notes(table), *notes_on_predictors(table))
    return figure


def _scores(part: SubFigure, table: pd.DataFrame, colours: dict[str, str]) -> None:
    left, right = part.subplots(1, 2)
    alone, row_colours = table["added"] == _NOTHING, list(table["base"].map(colours))
    gains = table[["gain", "gain_low", "gain_high"]].mask(alone, axis=0)
    forest(left, table[["skill", "skill_low", "skill_high"]], None, row_colours)
    if alone.all():
        right.set(xticks=[], yticks=[], ylim=left.get_ylim())
        canvas.say_empty(right, "No predictor added")
    else:
        forest(right, gains, None, row_colours)
    mark_missing(left, table["skill"])
    left.set(title="(a) Skill in held-out seasons", xlabel="Brier skill score")
    right.set(
        title="(b) Gain over the base", xlabel="Change in Brier skill score, on the same cases"
    )

    sizes = table.groupby("added", sort=False).size()
    edges = np.append(0, sizes.cumsum()) - 0.5
    labels = [_model_label(x) + caution_mark(table[table["added"] == x]) for x in sizes.index]
    left.set_yticks((edges[:-1] + edges[1:]) / 2, labels)
    for axes in (left, right):
        stripe(axes, zip(edges[1::2], edges[2::2], strict=False))
    if _counts(table) is None:
        rows = np.flatnonzero(table["skill"].notna())
        counts = [f"{x.events:,.0f} in {x.cases:,.0f}" for x in table.iloc[rows].itertuples()]
        right.yaxis.tick_right()
        right.set_yticks(rows, counts, size=6)
        right.yaxis.set_label_position("right")
        right.set_ylabel("Cases of RI, in all cases")
    keys = [
        Line2D([], [], color=colour, marker="o", label=canvas.capitalised(base))
        for base, colour in colours.items()
    ]
    part.legend(handles=keys, title="Base model", loc="outside upper center", ncols=len(keys))


def _reliability(part: SubFigure, table: pd.DataFrame, colours: dict[str, str]) -> None:
    highest = table[["predicted", "observed", "high"]].max(axis=None) if len(table) else 1
    most = min(1.05 * highest, 1)
    added = [name for name in table["added"].unique() if name != _NOTHING]
    markers, keys = dict(zip(added, cycle(MARKERS[1:]))), {}
    panels = part.subplots(1, len(colours), squeeze=False)[0]
    for number, (axes, (base, colour)) in enumerate(zip(panels, colours.items(), strict=True)):
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6, linestyle="--")
        curves = table[table["base"] == base]
        for name, curve in curves.groupby("added", sort=False):
            x, y = curve["predicted"], curve["observed"]
            if name == _NOTHING:
                axes.vlines(x, curve["low"], curve["high"], color=colour, linewidth=0.9, zorder=3)
                axes.plot(x, y, "o-", color=colour, zorder=3)
            else:
                (keys[name],) = axes.plot(
                    x, y, color="#999999", marker=markers[name], mfc="white", lw=0.5, ms=3, mew=0.5
                )
        if curves.empty:
            canvas.say_empty(axes)
        axes.set(xlim=(0, most), ylim=(0, most), xlabel="Predicted probability")
        axes.set_ylabel("" if number else "Observed frequency")
        axes.set_title(f"{canvas.letter(2 + number)} Reliability")
        base_name = canvas.fitted(canvas.capitalised(base), 22)
        axes.text(0.04, 0.98, base_name, transform=axes.transAxes, va="top", size=7)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if keys:
        labels, columns = [_model_label(name, lines=1) for name in keys], _key_columns(added)
        part.legend(keys.values(), labels, loc="outside lower center", ncols=columns)


def _key_columns(added: list[str]) -> int:
    """Return how many predictors' names fit across the figure."""
    return 110 // (8 + max(len(_model_label(name, lines=1)) for name in added))


def _model_label(added: str, lines: int = 2) -> str:
    return "Base alone" if added == _NOTHING else canvas.fitted(f"+ {added}", 22, lines)


def _counts(table: pd.DataFrame) -> str | None:
    """Say what the scores rest on, or return None if that differs between the models."""
    scored = table[table["skill"].notna()]
    counts = (scored if len(scored) else table.head(1))[["events", "cases", "seasons"]]
    if len(counts.drop_duplicates()) > 1:
        return None
    events, cases, seasons = counts.fillna(0).iloc[0]
    period = "1 season" if seasons == 1 else f"{seasons:.0f} seasons"
    return f"{events:,.0f} cases of RI in {cases:,.0f}, over {period}."


def _notes(table: pd.DataFrame) -> list[str]:
    notes = [
        "A hindcast from best tracks, not a forecast for real storms.",
        _counts(table) or "Models differ in their cases, so compare gains and not skills.",
        "Bars are 95% intervals from resampling seasons.",
        f"Reliability is in colour for the base alone, and omits bins of under {_FEWEST_CASES} "
        "cases.",
    ]
    if "seasonless" in table and table["seasonless"].any():
        names = ", ".join(table["added"][table["seasonless"] == 1].unique())
        notes.append(f"The ocean's salinity has no seasons, so no gain from {names} is a finding.")
    if "note" in table:
        missing = table[table["skill"].isna() & table["note"].notna() & (table["note"] != "")]
        reasons = [canvas.fitted(why, 120, 1).rstrip(".") for why in missing["note"].unique()]
        if reasons:
            more = "; the table has more" if len(reasons) > 2 else ""
            notes.append(f"No estimate: {'; '.join(reasons[:2])}{more}.")
    return notes
