"""Odds ratios with their intervals, on a logarithmic axis."""

from collections.abc import Hashable, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from hurricane_tpt.plots.parts.canvas import BLUE, GREY, ORANGE
from hurricane_tpt.variables import variable

NO_ESTIMATE = "no estimate: see the table's note"


class Style(NamedTuple):
    """How an adjustment is named and drawn."""

    label: str
    colour: str
    marker: str


FULL = Style("Fully adjusted", BLUE, "o")
_STYLES = {
    "intensity": Style("Given intensity", GREY, "s"),
    "full": FULL,
    "anomaly": Style("Anomaly before the storm", ORANGE, "^"),
    "mean": Style("Mean for the place and month", "#E69F00", "v"),
}
_GIVEN_MORE = (("#009E73", "D"), ("#CC79A7", "P"), ("#56B4E9", "X"), ("black", "*"))


def styles(table: pd.DataFrame) -> dict[str, Style]:
    """Return the style of each adjustment in a table."""
    found, looks = {}, cycle(_GIVEN_MORE)
    for name in table["adjustment"].unique():
        _, *columns = name.split(" and ")  # as in "full and sst_c and ild_m"
        others = " and ".join(variable(column).label for column in columns)
        found[name] = _STYLES.get(name) or Style(f"Given {others} too", *next(looks))
    return found


def by_predictor(first: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """Gather each predictor's rows from some onset tables, in the order of the first."""
    rows = [row for table in (first, *others) for row in table.to_dict("records")]
    order = list(first["predictor"])
    rows.sort(key=lambda row: order.index(row["predictor"]))
    return pd.DataFrame(rows, columns=first.columns)


def draw_odds(
    axes: Axes,
    table: pd.DataFrame,
    places: ArrayLike,
    looks: Mapping[str, Style] | None = None,
    most_ticks: int = 5,
) -> None:
    """Draw each row at its place, and scale the axis to hold them and 1.

    Panels that share a legend share `looks`, which are otherwise the table's own `styles`.
    """
    looks = looks or styles(table)
    for name, rows in table.assign(place=places).groupby("adjustment", sort=False):
        _, colour, marker = looks[str(name)]
        axes.hlines(rows["place"], np.log(rows["low"]), np.log(rows["high"]), colour, linewidth=1)
        axes.plot(np.log(rows["odds_ratio"]), rows["place"], marker, color=colour)
    axes.axvline(0, color="black", linewidth=0.6)
    ends = np.log(table[["low", "high"]].to_numpy(dtype=float))
    reach = 1.08 * np.max(np.abs(ends), initial=np.log(1.5), where=np.isfinite(ends))
    factor = next((x for x in (1.5, 2, 3, 5, 10) if np.log(x) > reach / (most_ticks / 2)), 100)
    powers = np.arange(-int(reach / np.log(factor)), int(reach / np.log(factor)) + 1)
    labels = [f"{x:.2g}" if x < 1 else f"{x:.5g}" for x in float(factor) ** powers]
    axes.set_xticks(powers * np.log(factor), labels)
    axes.set_xlim(-reach, reach)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def keys(table: pd.DataFrame, looks: Mapping[str, Style] | None = None) -> list[Line2D]:
    """Return a legend entry for each adjustment."""
    each = (looks or styles(table)).values()
    return [Line2D([], [], color=c, marker=m, linewidth=1, label=name) for name, c, m in each]


def short_name(column: str) -> str:
    """Name a column without its unit, in at most 24 characters."""
    record = variable(column)
    label = record.title.removesuffix(f" ({record.unit})")
    return label if len(label) <= 24 else f"{label[:23]}…"


def step_label(column: str, per: float) -> str:
    """Name a predictor with the step that its effect is given for."""
    return f"{short_name(column)}, per {per:g} {variable(column).unit}".strip()


def full_adjustment(table: pd.DataFrame) -> str:
    """Say what "fully adjusted" means in a run."""
    lists = table["adjusted_for"][table["adjustment"] == "full"].dropna()
    columns = dict.fromkeys(name for text in lists for name in str(text).split(", ") if name)
    names = ", ".join(variable(column).label for column in columns)
    itself = ", but no predictor is given itself" if set(columns) & set(table["predictor"]) else ""
    return f"Fully adjusted is given {names or 'nothing else'}{itself}." if len(table) else ""


def pooling(table: pd.DataFrame) -> str:
    """Warn of ratios that pool several basins."""
    if (table["pooled_basins"] > 1).any():
        return (
            "These ratios pool several basins, and mislead where fig_basins finds those to differ."
        )
    return ""


def seasonless(table: pd.DataFrame) -> str:
    """Say which of a table's predictors rest on salinity that has no seasons."""
    if "seasonless" not in table or not table["seasonless"].any():
        return ""
    rows = table[table["seasonless"] == 1]
    names = ", ".join(variable(column).label for column in rows["predictor"].unique())
    return f"The ocean's salinity has no seasons, so no ratio for {names} is a finding."


def interval_label(row: Mapping[Hashable, Any]) -> str:
    """Write a row's odds ratio with its interval."""
    return f"{row['odds_ratio']:.2f} ({row['low']:.2f}\N{EN DASH}{row['high']:.2f})"


def p_label(p: float) -> str:
    """Write a p-value to two figures, or as a bound."""
    if p > 0.995:
        return "p > 0.99"
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
