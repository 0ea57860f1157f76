"""Odds ratios with their intervals, on a logarithmic axis."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hurricane_tpt.plots.parts.canvas import BLUE, GREY, ORANGE
from hurricane_tpt.variables import variable

_GREEN = "#009E73"


def adjustment_style(row: Any) -> tuple[str, str, str]:
    """Return the name, colour and marker of a row's adjustment."""
    if row.adjustment == "intensity":
        return "Given intensity", GREY, "s"
    if row.adjustment == "full":
        return "Fully adjusted", BLUE, "o"
    if row.adjustment == "anomaly":
        return "Anomaly before the storm", ORANGE, "^"
    other = variable(row.adjustment.removeprefix("full and ")).label
    return f"Fully adjusted, and given {other}", _GREEN, "D"


def by_predictor(first: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """Gather each predictor's rows from some onset tables, in the order of the first."""
    rows = [row for table in (first, *others) for row in table.to_dict("records")]
    order = list(first["predictor"])
    rows.sort(key=lambda row: order.index(row["predictor"]))
    return pd.DataFrame(rows, columns=first.columns)


def draw_odds(axes: Axes, table: pd.DataFrame, places: Any) -> None:
    """Draw each row at its place, from the top down, and scale the axis to hold them and 1."""
    for _, rows in table.assign(place=places).groupby("adjustment", sort=False):
        _, colour, marker = adjustment_style(next(rows.itertuples()))
        axes.hlines(rows["place"], np.log(rows["low"]), np.log(rows["high"]), colour, linewidth=1)
        axes.plot(np.log(rows["odds_ratio"]), rows["place"], marker, color=colour)
    axes.axvline(0, color="black", linewidth=0.6)
    ends = np.log(table[["low", "high"]].to_numpy(dtype=float))
    reach = 1.08 * np.max(np.abs(ends), initial=np.log(1.5), where=np.isfinite(ends))
    factor = next((x for x in (1.5, 2, 3, 5, 10) if np.log(x) > reach / 2.5), 100)
    powers = np.arange(-int(reach / np.log(factor)), int(reach / np.log(factor)) + 1)
    labels = [f"{x:.2g}" if x < 1 else f"{x:.5g}" for x in float(factor) ** powers]
    axes.set_xticks(powers * np.log(factor), labels)
    axes.set_xlim(-reach, reach)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def keys(table: pd.DataFrame) -> list[Line2D]:
    """Return a legend entry for each adjustment."""
    styles = dict.fromkeys(map(adjustment_style, table.itertuples()))
    return [Line2D([], [], color=c, marker=m, linewidth=1, label=name) for name, c, m in styles]


def step_label(column: str, per: float) -> str:
    """Name a predictor with the step that its effect is given for."""
    record = variable(column)
    label = record.title.removesuffix(f" ({record.unit})")
    label = label if len(label) <= 24 else f"{label[:23]}…"
    return f"{label}, per {per:g} {record.unit}".strip()


def full_adjustment(table: pd.DataFrame) -> str:
    """Say what "fully adjusted" means in a run."""
    lists = table["adjusted_for"][table["adjustment"] == "full"].dropna()
    columns = dict.fromkeys(name for text in lists for name in str(text).split(", ") if name)
    names = ", ".join(variable(column).label for column in columns)
    itself = ", but no predictor is given itself" if set(columns) & set(table["predictor"]) else ""
    return f"Fully adjusted is given {names or 'nothing else'}{itself}." if len(table) else ""


def p_label(p: float) -> str:
    """Write a p-value to two figures, or as a bound."""
    if p > 0.995:
        return "p > 0.99"
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
