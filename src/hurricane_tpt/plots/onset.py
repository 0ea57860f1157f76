"""``fig_onset``: the odds that RI begins, and the plain chance of a rapid rise."""

from collections.abc import Hashable
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas, forest, odds
from hurricane_tpt.plots.parts.bands import band_ticks
from hurricane_tpt.plots.parts.canvas import BLUE, GREY, Tables
from hurricane_tpt.report.wording import range_label

_FEWEST_STORMS = 10  # in a band, for its interval to set the scale
_CONTRADICTED = "\N{DOUBLE DAGGER}"


def draw(tables: Tables) -> Figure:
    """Draw the odds ratios, and under them the chance by class and by band."""
    table, trends = _odds_rows(tables), tables["chance_trends"].set_index("axis")
    panels = [part for _, part in tables["chance"].groupby("axis", sort=False)]
    rows, top = ceil(len(panels) / 3), 0.9 + 0.18 * max(len(table), 2)
    figure = canvas.new_figure(0.8 + top + 1.8 * rows)
    upper, lower = figure.subfigures(2, 1, False, height_ratios=[top, 1.8 * rows + 0.3])[:, 0]
    _odds(upper.add_subplot(upper.add_gridspec(1, 2, width_ratios=[1.12, 1])[0]), table)
    keys = odds.keys(table)
    upper.legend(handles=keys, loc="outside upper center", ncols=4 if len(keys) <= 4 else 3)

    solid = tables["chance"][tables["chance"]["storms"] >= _FEWEST_STORMS]
    highest = np.fmax(2 * solid["chance"].max(), 1.05 * tables["chance"]["chance"].max())
    grid = lower.add_gridspec(rows, 3)
    for number, part in enumerate(panels):
        axes, column = lower.add_subplot(grid[number]), part["axis"].iloc[0]
        _chance(axes, part, min(highest, 1) if highest > 0 else 1)
        p = trends["p_adjusted"].get(column, np.nan)
        tested = "Trend not tested" if np.isnan(p) else f"Trend within class: {odds.p_label(p)}"
        axes.set_title(f"{canvas.letter(number + 1)} {tested if number else 'By class'}")
        if number % 3 == 0:
            axes.set_ylabel(f"Chance of RI in {part['hours'].iloc[0]} h")
    lower.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    notes = (
        odds.full_adjustment(table),
        "The columns that we compute use only what is known at the fix. Bars are 95% intervals "
        "that allow for fixes coming from the same storms, and an arrow marks one that goes on. "
        "P-values have Holm's correction for the number of predictors. “Could miss” is the factor, "
        "either way, that is found 80% of the time before that correction.",
        _note_on_bands(table),
        odds.pooling(table),
        odds.seasonless(table),
        *forest.notes_on_predictors(table),
    )
    canvas.add_footer(figure, tables, *notes)
    return figure


def _odds_rows(tables: Tables) -> pd.DataFrame:
    """Gather each predictor's rows, with a ``label`` for each set of them.

    Those of its anomaly and mean are there only if the run has them. Its bands follow, if it is BLT
    or if they contradict its slope.
    """
    anomaly, bands = tables["anomaly"], tables["bands"]
    slopes = odds.by_predictor(tables["table"], tables["given"], anomaly[anomaly["cases"] > 0])
    against = set(
        bands.loc[bands["against_slope"] == 1, ["predictor", "adjustment"]].itertuples(False)
    )
    rows = []
    for column, own in slopes.groupby("predictor", sort=False):
        marked = [(column, name) in against for name in own["adjustment"]]
        label = _predictor_label(str(column), own)
        rows += own.assign(label=label, contradicted=marked).to_dict("records")
        if column == "blt_m" or any(marked):
            rows += _band_rows(str(column), bands[bands["predictor"] == column])
    return pd.DataFrame(rows, columns=[*slopes.columns, "band", "label", "contradicted"])


def _band_rows(column: str, bands: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """Return the rows of each band but the lowest, which their labels name."""
    names, rows = bands["band"].unique(), []
    for name in names[1:]:
        band, lowest = (range_label(column, each) for each in (name, names[0]))
        label = f"{odds.short_name(column)} {band}\nagainst {lowest}"
        rows += (
            bands[bands["band"] == name].assign(label=label, contradicted=False).to_dict("records")
        )
    return rows


def _note_on_bands(table: pd.DataFrame) -> str:
    if table["band"].isna().all():
        return ""
    mark = f" {_CONTRADICTED} The bands contradict this slope, so read them in its place."
    corrected = "A band's p-value is corrected for the bands of all predictors."
    return corrected + (mark if table["contradicted"].any() else "")


def _odds(axes: Axes, table: pd.DataFrame) -> None:
    axes.set(title="(a) The odds that RI begins", xlabel="Odds ratio")
    if table.empty:
        canvas.say_empty(axes, "No predictors")
        return
    sets = table.groupby(["predictor", "label"], sort=False).ngroup().to_numpy()
    places = np.arange(len(table)) + 0.7 * sets
    odds.draw_odds(axes, table, places)
    labelled = table.assign(place=places).groupby(sets).agg({"place": "mean", "label": "first"})
    axes.set_yticks(labelled["place"], labelled["label"], size=8)
    axes.set_ylim(places[-1] + 0.7, -0.7)
    for place, row in zip(places, table.to_dict("records"), strict=True):
        cells = [odds.NO_ESTIMATE]
        if pd.notna(row["odds_ratio"]):
            missed = f"could miss \N{MULTIPLICATION SIGN}{row['detectable']:.1f}"
            mark = forest.caution_mark(pd.DataFrame([row]))
            ratio = odds.interval_label(row) + (f" {_CONTRADICTED}" if row["contradicted"] else "")
            cells = [ratio, odds.p_label(row["p_adjusted"]), missed + mark]
        for left, text in zip((1.03, 1.37, 1.61), cells, strict=False):
            forest.write_beside(axes, left, place, text)


def _predictor_label(column: str, rows: pd.DataFrame) -> str:
    """Name a predictor and its step, and its storms if it lacks a tenth of them or more."""
    full = rows[rows["adjustment"] == "full"].iloc[0]
    label = odds.step_label(column, full["per"])
    if full["storms"] <= 0.9 * full["sample_storms"]:
        label += f"\n({full['storms']:,} of {full['sample_storms']:,.0f} storms)"
    return label


def _chance(axes: Axes, table: pd.DataFrame, top: float) -> None:
    x = band_ticks(axes, table)
    if table["axis"].iloc[0] != "intensity_kt":
        label = "What the band's mix of classes would give"
        axes.plot(x, table["expected"], "_-", color=GREY, linewidth=0.8, markersize=7, label=label)
    axes.vlines(x, table["low"], table["high"].clip(upper=0.97 * top), BLUE, linewidth=0.9)
    axes.plot(x, table["chance"], "o", color=BLUE, label="Counted in the tracks")
    goes_on = x[table["high"] > 0.97 * top]
    axes.plot(goes_on, np.full(len(goes_on), 0.97 * top), "^", color=BLUE, markersize=3)
    axes.set_ylim(-0.03 * top, top)
    axes.locator_params(axis="y", nbins=4)
