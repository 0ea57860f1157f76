"""What imminence the mere spread of the data gives: the pooled-onset null.

The chain stays as counted, but every box of a class gets that class's probability of entering RI.
What differences of C^AB remain come from where storms spend their time. The real chain's excess
over this one is tested by resampling storms. That shows a link with the onset of RI, not a cause.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import HOURS, STEPS, trend, trend_name, trend_support
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Resampled, Test, ratio
from hurricane_tpt.stats.multiple_tests import holm
from hurricane_tpt.variables import INTENSITY

FEWEST_ONSETS = 5  # that the null expects from a source; with fewer, resamples miss the spread
_TESTED = ["observed", "null_mean", "null_low", "null_high", "p", "p_adjusted"]
_EXCESS = ["excess", "excess_low", "excess_high"]
BAND_COLUMNS = [
    *("section", "axis", "source", *_TESTED, "transitions", "storms", "hours"),
    *("smallest_p_adjusted", *_EXCESS, "note"),
]
TREND_COLUMNS = ["section", "axis", *_TESTED, "trend", "per", *_EXCESS, "note"]

Row = dict[str, object]


def pooled_onset(stack: ChainStack, within_class: bool = True) -> ChainStack:
    """Return the null's chains: each box gets the chance of RI of its group of boxes.

    For a box i of the group G, ``P[i, RI]`` is the steps from G into RI over all steps from G. The
    rest of row i keeps its proportions, and is rescaled so that the row sums to 1.

    Parameters
    ----------
    stack : ChainStack
    within_class : bool
        Whether the groups are the bands of intensity. Otherwise, or if the section has none, all
        boxes are one group.
    """
    space, groups = stack.space, np.ones((1, len(stack.boxes)))
    if within_class and INTENSITY in stack.section.axes:
        groups = stack.membership(INTENSITY)
    chance = np.nan_to_num(ratio(stack.onsets @ groups.T, stack.transitions @ groups.T)) @ groups

    others = stack.counts[:, space.boxes].copy()
    others[:, :, space.ri] = 0
    # A box from which every step entered RI has no other steps, so it takes its group's.
    chain, box = np.nonzero((stack.onsets > 0) & (stack.onsets == stack.transitions))
    same_group = groups.T @ groups
    others[chain, box] = np.einsum("nb,nbs->ns", same_group[box], others[chain])

    matrices = stack.matrices.copy()
    rescaling = np.nan_to_num(ratio(1 - chance, others.sum(axis=2)))
    matrices[:, space.boxes] = others * rescaling[:, :, None]
    matrices[:, space.boxes, space.ri] = chance * (stack.transitions > 0)
    return replace(stack, matrices=matrices)


def null_tables(
    sample: Sample, plans: Mapping[str, NamedPlan], bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compare C^AB at 24 h of each predictor's bands, and its trend, with the null.

    Parameters
    ----------
    sample : Sample
    plans : mapping of str to (str, Plan)
        For each predictor, the name and the settings of its section with the classes.
    bootstrap : Bootstrap

    Returns
    -------
    bands, trends : DataFrame
        A row for each band, and for each predictor. ``observed`` is the real chain's C^AB, or its
        change for ``per`` units of the predictor, and ``null_mean`` is that of `pooled_onset`.
        ``p`` is from Student's t for their difference, ``excess``, with the bootstrap's standard
        error. ``p_adjusted`` is Holm's: the bands are one family, and the trends another.
    """
    bands: list[Row] = []
    trends: list[Row] = []
    for column, section in screening.sections(sample, plans).items():
        per = screening.step(sample, column)
        row: Row = {"section": plans[column][0], "axis": column}
        row |= {"trend": trend_name(column), "per": per}
        reason = section if isinstance(section, str) else _why_untestable(section, column)
        if isinstance(section, str) or reason:
            trends.append({**row, "note": f"Not tested: {reason}."})
            continue
        own_bands, own_trend = _test_column(section, column, per, bootstrap)
        bands += own_bands
        trends.append(row | own_trend)
    return _family(sample, bands, BAND_COLUMNS), _family(sample, trends, TREND_COLUMNS)


def class_table(section: Section, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare C^AB at 24 h of each class with a chain in which all have one chance of RI.

    The columns are those of the bands of `null_tables`, and the classes are one family.
    """
    counts = Counts(section)

    def both(weights: Floats) -> dict[str, Floats]:
        real = counts.stack(weights)
        stacks = {"real": real, "null": pooled_onset(real, within_class=False)}
        return {name: x.band_cdfs(INTENSITY, STEPS)[..., -1] for name, x in stacks.items()}

    found = bootstrap.run(both, section.sample.storms, counts.entries, counts.title)
    rows = _band_rows(counts, INTENSITY, found["real"], found["null"])
    return _family(section.sample, rows, BAND_COLUMNS)


def _why_untestable(section: Section, column: str) -> str:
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
) -> tuple[list[Row], Row]:
    counts = Counts(section)

    def both(weights: Floats) -> dict[str, Floats]:
        real, found = counts.stack(weights), {}
        for name, stack in (("real", real), ("null", pooled_onset(real))):
            found[name] = stack.band_cdfs(column, STEPS)[..., -1]
            found[f"{name} trend"] = per * trend(stack, column, found[name])
        return found

    found = bootstrap.run(both, section.sample.storms, counts.entries, counts.title)
    storms = trend_support(counts, column)
    real, null = found["real trend"], found["null trend"]
    tested = _comparison(real, null, (real - null).test(storms), storms >= FEWEST_STORMS)
    row = {name: value.item() for name, value in tested.items()}
    return _band_rows(counts, column, found["real"], found["null"]), row


def _band_rows(counts: Counts, column: str, real: Resampled, null: Resampled) -> list[Row]:
    """Test each band. The onsets that the null expects from it give t its degrees of freedom."""
    section = counts.section
    support = section.support(counts.states, column)
    pooled = pooled_onset(counts.whole, within_class=column != INTENSITY)
    pooled_chance = pooled.matrices[:, pooled.space.boxes, pooled.space.ri]
    expected = pooled.membership(column) @ (pooled.transitions * pooled_chance)[0]
    enough = (support["storms"].to_numpy() >= FEWEST_STORMS) & (expected >= FEWEST_ONSETS)
    # A count's variance grows with its mean. So where chance gave a band fewer onsets than the
    # null expects, its resamples vary too little; and that spread rests on the onsets alone.
    onsets = pooled.membership(column) @ pooled.onsets[0]
    inflation = np.maximum(expected / np.maximum(onsets, 1), 1)
    test = (real - null).test(expected, inflation)
    table = pd.DataFrame(_comparison(real, null, test, enough)).join(support)
    table[["null_low", "null_high"]] = table[["null_low", "null_high"]].clip(0, 1)
    names = {"section": section.name, "axis": column, "source": section.axes[column]}
    # The p-values are not counts of draws, so nothing keeps them from 0.
    return list(table.assign(**names, hours=HOURS, smallest_p_adjusted=0.0).to_dict("records"))


def _comparison(
    real: Resampled, null: Resampled, test: Test, enough: Flags | bool
) -> dict[str, np.ndarray]:
    """Lay out a test of the excess. The null's range holds the values that would pass it."""
    low, high, p = (np.where(enough, x, np.nan) for x in test)
    return {
        "observed": real.estimate,
        "null_mean": null.estimate,
        "null_low": null.estimate - (high - low) / 2,
        "null_high": null.estimate + (high - low) / 2,
        "p": p,
        "excess": (real - null).estimate,
        "excess_low": low,
        "excess_high": high,
        "note": np.where(np.isnan(p), "Not tested: too few storms or onsets.", ""),
    }


def _family(sample: Sample, rows: list[Row], columns: list[str]) -> pd.DataFrame:
    """Adjust the p-values of some tests together, and add the run's cautions to their notes."""
    table = pd.DataFrame(rows, columns=columns)
    notes = [f"{row['note']} {sample.context.note(str(row['axis']))}".strip() for row in rows]
    return table.assign(p_adjusted=holm(table["p"]), note=notes)
