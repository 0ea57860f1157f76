"""``fig_life_cycle``."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, CAB, GREY, ORANGE, Tables
from hurricane_tpt.plots.parts.curves import CONDITIONAL
from hurricane_tpt.plots.parts.forest import forest, stripe
from hurricane_tpt.settings.types import RISettings

_CHAINS = {  # each one's name, colour and line
    "paper": ("The paper's chain", GREY, "--"),
    "life_cycle": ("With birth and death", BLUE, "-"),
    "memory": ("With memory too", ORANGE, "-"),
}
_SCORES = {
    "log_likelihood": ("Next class or RI", "Gain in log-likelihood a step"),
    "skill": ("A rapid rise in the next {window_hours} h", "Gain in Brier skill"),
}
_MOST_ACROSS = 4


def draw(tables: Tables, ri: RISettings, few_storms: int) -> Figure:
    """Draw C^AB by each chain and as counted, a panel a class, above the held-out scores."""
    table, scores = tables["table"], tables["scores"]
    counted = table[table["model"] == "tracks"].groupby("source", sort=False)["storms"].first()
    shown = list(counted.index[counted >= max(few_storms, 1)]) or ["TD", "TS"]
    heights = [0.35 + 1.95 * ceil(len(shown) / _MOST_ACROSS), 0.85 + 0.19 * len(scores)]
    figure = canvas.new_figure(sum(heights) + 0.75)
    top, bottom = figure.subfigures(2, 1, height_ratios=heights, squeeze=False).ravel()
    _classes(top, table, shown)
    _scores(bottom, scores, len(shown), ri)
    left_out = f"From each other class, fewer than {few_storms} storms reach RI; see the table."
    canvas.add_footer(
        figure,
        tables,
        CONDITIONAL,
        left_out if len(shown) < len(counted) else "",
        _lives_note(tables["lives"]),
        "Each gain is over the row above; a predictor's is over the chain with memory, on the "
        "fixes that have it. More states cost likelihood even if the predictor is noise.",
        "Shading and bars are 95% intervals, from resampling storms above and seasons below.",
        *(canvas.fitted(note, 120, 1) for note in scores["note"].unique()[:3] if note),
    )
    return figure


def _classes(part: SubFigure, table: pd.DataFrame, shown: list[str]) -> None:
    rows = ceil(len(shown) / _MOST_ACROSS)
    grid = part.add_gridspec(rows, columns := ceil(len(shown) / rows))
    for number, source in enumerate(shown):
        axes, curves = part.add_subplot(grid[number]), table[table["source"] == source]
        _curves(axes, curves)
        storms = curves["storms"][curves["model"] == "tracks"].iloc[0]
        name = f"{canvas.class_label(source)}, {storms:,} storm{'' if storms == 1 else 's'}"
        axes.set_title(f"{canvas.letter(number)} {name}")
        if number % columns:
            axes.set_yticks([])
        else:
            axes.set_ylabel(f"{CAB}, given that RI follows")
    part.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)


def _curves(axes: Axes, table: pd.DataFrame) -> None:
    for model, (name, colour, line) in _CHAINS.items():
        curve = table[table["model"] == model]
        hours, cdf, low, high = curve[["hours", "cdf", "low", "high"]].to_numpy(dtype=float).T
        axes.plot(hours, cdf, line, color=colour, label=name, marker="" if len(hours) > 1 else "_")
        axes.fill_between(hours, low, high, color=colour, alpha=0.14, linewidth=0)
    counted = table[table["model"] == "tracks"]
    counted = counted[:: len(counted) // 16 + 1]
    axes.vlines(counted["hours"], counted["low"], counted["high"], color="black", linewidth=0.6)
    axes.plot(counted["hours"], counted["cdf"], "ko", markersize=2.8, label="Counted in the tracks")
    last = table["hours"].max()
    axes.set(xlim=(0, 1.04 * last), ylim=(0, 1.03), xlabel="Time (h)")
    axes.set_xticks(range(0, last + 1, 6 if last <= 24 else 24 * ceil(last / 96)))
    if table["cdf"].isna().all():
        canvas.say_empty(axes, "No path to RI")


def _scores(part: SubFigure, table: pd.DataFrame, first_letter: int, ri: RISettings) -> None:
    alone = table["predictor"].fillna("") == ""
    names = [
        _CHAINS[model][0] if is_alone else canvas.fitted(f"Memory + {added}", 26, 1)
        for model, added, is_alone in zip(table["model"], table["added"], alone, strict=True)
    ]
    colours = list(np.where(alone, [_CHAINS[model][1] for model in table["model"]], "black"))
    for number, axes in enumerate(part.subplots(1, 2)):
        score, (title, label) = list(_SCORES.items())[number]
        gains = table[[f"{score}_gain{end}" for end in ("", "_low", "_high")]]
        forest(axes, gains, None if number else names, colours)
        stripe(axes, [(alone.sum() - 0.5, len(table) - 0.5)])
        axes.set(title=f"{canvas.letter(first_letter + number)} {title.format(**ri)}", xlabel=label)
        # Predictors are scored on fixes of their own, so only their gains can be compared.
        beside: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center"}
        for row, value in enumerate(table[score]):
            text = "none" if np.isnan(value) else f"{value:.3f}" if alone.iloc[row] else ""
            axes.text(1.02, row, text.replace("-", "\u2212"), size=7, **beside)
        axes.text(1.02, -0.9, "Score", size=7, color=GREY, **beside)


def _lives_note(table: pd.DataFrame) -> str:
    counted = table[table["model"] == "tracks"].set_index("quantity")["estimate"]
    return (
        f"Of the storms, {counted['ever_ri']:.0%} have RI, and their mean life is "
        f"{counted['life_hours'] / 24:.1f} days; the chains with birth and death match both by "
        "construction."
    )
