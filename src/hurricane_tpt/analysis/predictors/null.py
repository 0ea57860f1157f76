"""What imminence the mere spread of the data gives: the pooled-onset null.

The chain stays as counted, but every box of a class gets that class's probability of entering RI.
What differences of C^AB remain come from where storms spend their time. The real chain's excess
over this one is tested by resampling storms. That shows a link with the onset of RI, not a cause.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import BOXES, RI, ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import HOURS, STEPS, trend, trend_name, trend_support
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Floats
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Resampled, Test, holm, ratio
from hurricane_tpt.variables import INTENSITY

FEWEST_ONSETS = 5  # that the null expects from a source; with fewer, resamples miss the spread
_TESTED = ["observed", "null_mean", "null_low", "null_high", "p", "p_adjusted"]
_EXCESS = ["excess", "excess_low", "excess_high"]
BAND_COLUMNS = [
    *("section", "axis", "source", *_TESTED, "transitions", "storms", "hours"),
    *("smallest_p_adjusted", *_EXCESS, "note"),
]
TREND_COLUMNS = ["section", "axis", *_TESTED, "trend", "per", *_EXCESS, "note"]


def pooled_onset(stack: ChainStack, within_class: bool = True) -> ChainStack:
    """Give each box the chance of RI of its class, or of all boxes; rescale the rest of its row."""
    groups = np.ones((1, len(stack.boxes)))
    if within_class and INTENSITY in stack.section.axes:
        groups = stack.membership(INTENSITY)
    onsets = stack.counts[:, BOXES, RI]
    chance = np.nan_to_num(ratio(onsets @ groups.T, stack.transitions @ groups.T)) @ groups

    others = stack.counts[:, BOXES].copy()
    others[:, :, RI] = 0
    # A box from which every step entered RI has no other steps, so it takes its group's.
    chain, box = np.nonzero((onsets > 0) & (onsets == stack.transitions))
    others[chain, box] = np.einsum("nb,nbs->ns", (groups.T @ groups)[box], others[chain])

    matrices = stack.matrices.copy()
    matrices[:, BOXES] = others * np.nan_to_num(ratio(1 - chance, others.sum(axis=2)))[:, :, None]
    matrices[:, BOXES, RI] = chance * (stack.transitions > 0)
    return replace(stack, matrices=matrices)


def null_tables(
    sample: Sample, plans: Mapping[str, NamedPlan], bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compare C^AB at 24 h of each predictor's bands, and its trend, with the null.

    Bands are one family for Holm's correction, and trends another.
    """
    bands, trends = [], []
    for column, section in screening.sections(sample, plans).items():
        row: dict[str, Any] = {"section": plans[column][0], "axis": column}
        row |= {"trend": trend_name(column), "per": screening.step(sample, column)}
        reason = section if isinstance(section, str) else _obstacle(section, column)
        if isinstance(section, str) or reason:
            trends.append({**row, "note": f"Not tested: {reason}."})
            continue
        table, tested_trend = _test_column(section, column, row["per"], bootstrap)
        bands += table.to_dict("records")
        trends.append(row | tested_trend)
    return _family(bands, BAND_COLUMNS), _family(trends, TREND_COLUMNS)


def class_table(section: Section, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare C^AB at 24 h of each class with a chain in which all have one chance of RI."""
    counts = Counts(section)

    def both(weights: Floats) -> dict[str, Floats]:
        real = counts.stack(weights)
        stacks = {"real": real, "null": pooled_onset(real, within_class=False)}
        return {name: x.band_cdfs(INTENSITY, STEPS)[..., -1] for name, x in stacks.items()}

    found = bootstrap.run(both, section.sample.storms, counts.entries)
    table = _band_rows(counts, INTENSITY, found["real"], found["null"])
    return _family(table.to_dict("records"), BAND_COLUMNS)


def _obstacle(section: Section, column: str) -> str:
    """Say why the null cannot test a column that has a section, or return nothing if it can."""
    if _storms_changing_band(section, column) < FEWEST_STORMS:
        return f"fewer than {FEWEST_STORMS} storms move between its bands, so C^AB says nothing"
    seasonal = screening.is_seasonal(section.sample, section.sample.values(column), section.known)
    return screening.SEASONAL if seasonal else ""


def _storms_changing_band(section: Section, column: str) -> int:
    """Count the storms that step between two bands, as any path of more than one step must."""
    before, after = (section.band_of(column, section.states[section.steps + n]) for n in (0, 1))
    moves = (before != after) & (before >= 0) & (after >= 0)
    return section.sample.storms_among(section.steps[moves])


def _test_column(
    section: Section, column: str, per: float, bootstrap: Bootstrap
) -> tuple[pd.DataFrame, dict[str, Any]]:
    counts = Counts(section)

    def both(weights: Floats) -> dict[str, Floats]:
        real, found = counts.stack(weights), {}
        for name, stack in (("real", real), ("null", pooled_onset(real))):
            found[name] = stack.band_cdfs(column, STEPS)[..., -1]
            found[f"{name} trend"] = per * trend(stack, column, found[name])
        return found

    found = bootstrap.run(both, section.sample.storms, counts.entries)
    storms = trend_support(counts, column)
    real, null = found["real trend"], found["null trend"]
    tested = _comparison(real, null, (real - null).test(storms), storms >= FEWEST_STORMS)
    row = {name: value.item() for name, value in tested.items()}
    return _band_rows(counts, column, found["real"], found["null"]), row


def _band_rows(counts: Counts, column: str, real: Resampled, null: Resampled) -> pd.DataFrame:
    section = counts.section
    support = section.support(counts.states, column)
    pooled = pooled_onset(counts.whole, within_class=column != INTENSITY)
    expected = pooled.membership(column) @ (pooled.transitions * pooled.matrices[:, BOXES, RI])[0]
    enough = (support["storms"].to_numpy() >= FEWEST_STORMS) & (expected >= FEWEST_ONSETS)
    # A count's variance grows with its mean. So where chance gave a band fewer onsets than the
    # null expects, its resamples vary too little; and that spread rests on the onsets alone.
    onsets = pooled.membership(column) @ pooled.counts[0, BOXES, RI]
    inflation = np.maximum(expected / np.maximum(onsets, 1), 1)
    test = (real - null).test(expected, inflation)
    table = pd.DataFrame(_comparison(real, null, test, enough)).join(support)
    table[["null_low", "null_high"]] = table[["null_low", "null_high"]].clip(0, 1)
    names = {"section": section.name, "axis": column, "source": section.axes[column]}
    # The p-values are not counts of draws, so nothing keeps them from 0.
    return table.assign(**names, hours=HOURS, smallest_p_adjusted=0.0)


def _comparison(real: Resampled, null: Resampled, test: Test, enough: Any) -> dict[str, Any]:
    """Lay out a test of the excess. The null's range holds the values that would pass it."""
    low, high, p = (np.where(enough, x, np.nan) for x in test)
    return {
        "observed": real.estimate,
        "null_mean": null.estimate,
        "null_low": null.estimate - (high - low) / 2,
        "null_high": null.estimate + (high - low) / 2,
        "p": p,
        "excess": real.estimate - null.estimate,
        "excess_low": low,
        "excess_high": high,
        "note": np.where(np.isnan(p), "Not tested: too few storms or onsets.", ""),
    }


def _family(rows: list[Any], columns: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(p_adjusted=holm(table["p"]))
