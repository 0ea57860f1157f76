"""The picture under the answer: the paper's statistic, and the odds ratios."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hurricane_tpt.plots.parts import canvas, odds
from hurricane_tpt.plots.parts.bands import NULL_COLOUR, SHARE_COLOUR, band_ticks
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, GREY, ORANGE, Tables
from hurricane_tpt.report.findings import by_predictor, tested_trends
from hurricane_tpt.stats.intervals import LEVEL

_WIDTH = 4.6  # inches: beside the text on a wide screen, and legible on a narrow one
_GAP = 1.6  # rows between two predictors
_LOOKS = {
    "intensity": odds.Style("Adjusted for\nintensity alone", GREY, "s"),
    "full": odds.Style("Fully adjusted", BLUE, "o"),
    "variant": odds.Style("Variants of\nthat model", "#56B4E9", "o"),
}


def draw(tables: Tables) -> Figure:
    """Draw the first predictor's bands against the null, over every predictor's odds ratios."""
    rows = _odds_rows(tables)
    lower = 1.0 + 0.085 * max(len(rows), 12) if rows["odds_ratio"].count() else 0.7
    figure = canvas.new_figure(2.45 + lower, _WIDTH)
    soon, readily = figure.subfigures(2, 1, False, height_ratios=[2.2, lower])[:, 0]
    soon.suptitle("How soon RI comes", x=0.01, ha="left", size=9, weight="bold")
    readily.suptitle("How readily RI begins", x=0.01, ha="left", size=9, weight="bold")
    _bands(soon.add_subplot(), _first_bands(tables))
    _odds(readily.add_subplot(), rows, tables)
    note = (
        "Bars are 95% intervals. A hollow circle is not clear after Holm's correction. "
        "fig_robustness names the variants."
    )
    canvas.add_footer(figure, tables, note, odds.seasonless(tables["onset"]))
    return figure


def _first_bands(tables: Tables) -> pd.DataFrame:
    """Return the bands of the first predictor whose trend was tested, or else the classes."""
    tested = tested_trends(tables["trends"])["axis"]
    if tested.empty:
        return tables["classes"]
    return tables["bands"][tables["bands"]["axis"] == tested.iloc[0]]


def _odds_rows(tables: Tables) -> pd.DataFrame:
    """Gather each predictor's variants, after the fit to the same fixes given intensity alone."""
    full = tables["onset"][tables["onset"]["adjustment"] == "full"]
    numbers = {name: full[f"base_{name}"] for name in ("odds_ratio", "low", "high")}
    variants = tables["robustness"].dropna(subset="odds_ratio")
    return odds.by_predictor(
        full.assign(adjustment="intensity", **numbers),
        variants[variants["variant"] == "onset"],
        variants[variants["counted"].astype(bool)].assign(adjustment="variant"),
    )


def _bands(axes: Axes, table: pd.DataFrame) -> None:
    x = band_ticks(axes, table, room=48)
    share = table["transitions"] / max(table["transitions"].sum(), 1)
    dots: dict[str, Any] = {"color": BLUE, "markersize": 5, "zorder": 3}
    tested = table["null_low"].notna()
    axes.plot(x, table["observed"].where(tested), "o", label="Observed", **dots)
    if (untested := table["observed"].mask(tested)).count():
        axes.plot(x, untested, "o", markerfacecolor="white", label="Too few to test", **dots)
    null = "The null: no\neffect on RI"
    axes.plot(x, table["null_mean"], "_-", color=GREY, linewidth=0.9, markersize=8, label=null)
    ranges = table["null_low"], table["null_high"]
    axes.vlines(
        x, *ranges, NULL_COLOUR, linewidth=min(8, 70 / len(x)), zorder=1.5, label="Its range"
    )
    axes.bar(x, share, 0.9, color=SHARE_COLOUR, label="Share of the data")
    axes.set(ylim=(0, 1.03), yticks=[0, 0.5, 1])
    axes.set_ylabel(f"Imminence, {CAB} at {table['hours'].iloc[0]} h")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.8)


def _odds(axes: Axes, rows: pd.DataFrame, tables: Tables) -> None:
    if rows["odds_ratio"].isna().all():
        axes.set_axis_off()
        canvas.say_empty(axes, "No predictor could be tested" if len(rows) else "No predictors")
        return
    rows = rows.assign(place=np.arange(len(rows)) + _GAP * pd.factorize(rows["predictor"])[0])
    odds.draw_odds(axes, rows, rows["place"], _LOOKS)
    unclear = rows[(rows["adjustment"] != "intensity") & (rows["p_adjusted"] >= LEVEL)]
    axes.scatter(np.log(unclear["odds_ratio"]), unclear["place"], 5, "white", lw=0, zorder=3)
    _name_predictors(axes, rows, {x.column for x in by_predictor(tables) if x.uneven_basins})
    axes.set_ylim(rows["place"].max() + (1 + _GAP) / 2, -(1 + _GAP) / 2)
    axes.set_xlabel("Odds ratio that RI begins")

    keys = [Line2D([], [], color=c, marker=m, lw=1, label=name) for name, c, m in _LOOKS.values()]
    if (basins := tables.get("basins")) is not None:
        single = basins[(basins["adjustment"] == "full") & (basins["basin"] != "all")]
        if single.dropna(subset="odds_ratio")["basin"].nunique() > 1:
            keys.append(_mark_basins(axes, rows, single))
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.8)


def _name_predictors(axes: Axes, rows: pd.DataFrame, set_aside: set[str]) -> None:
    """Label each predictor's group of rows, and shade every other group."""
    middles, labels = [], []
    for number, (column, group) in enumerate(rows.groupby("predictor", sort=False)):
        label = odds.step_label(str(column), group["per"].iloc[0]).replace(", per", "\nper")
        labels.append(label + ("\n(basins differ)" if column in set_aside else ""))
        middles.append(middle := group["place"].mean())
        if number % 2 == 0:
            half = (len(group) + _GAP) / 2
            axes.axhspan(middle - half, middle + half, color="#f3f3f3", zorder=0)
        if group["odds_ratio"].isna().all():
            axes.text(0, middle, " not tested", va="center", size=7, color=GREY)
    axes.set_yticks(middles, labels, size=7.5)


def _mark_basins(axes: Axes, rows: pd.DataFrame, single: pd.DataFrame) -> Line2D:
    """Mark each basin's estimate on the fully adjusted rows, and widen the axis to hold them."""
    places = rows[rows["adjustment"] == "full"].set_index("predictor")["place"]
    x, y = np.log(single["odds_ratio"]), single["predictor"].map(places)
    (marks,) = axes.plot(x, y, "|", color=ORANGE, markersize=6, label="Each basin,\nfully adjusted")
    reach = np.fmax(axes.get_xlim()[1], 1.08 * x.abs().max())
    axes.set_xlim(-reach, reach)
    return marks
