"""The paper's statistics of a chain, for bands and for single boxes, as tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.section_chains import BOXES, NIRVANA, RI, ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats
from hurricane_tpt.markov import Chain
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import binomial_error, bounded_by_later_times, ratio
from hurricane_tpt.tracks.features import STEP_HOURS


def band_table(
    section: Section, chain: Chain, column: str, hours: int, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate C^AB to `hours` for each band of a column."""
    steps = hours // STEP_HOURS
    sources = pd.DataFrame({"section": section.name, "source": section.axes[column]})
    table = sources.merge(pd.DataFrame({"hours": STEP_HOURS * np.arange(1, steps + 1)}), "cross")
    support = section.support(chain.cells, column)
    support = support.loc[sources.index.repeat(steps)].reset_index(drop=True)

    def cdfs(stack: ChainStack) -> Floats:
        return stack.band_cdfs(column, steps)

    columns = _with_uncertainty("cdf", cdfs, section, chain, bootstrap, support["storms"])
    cdf, high = (columns[name].reshape(-1, steps) for name in ("cdf", "high"))
    columns["high"] = bounded_by_later_times(cdf, high).ravel()
    return table.assign(**columns).join(support).assign(axis=column)


def box_table(
    section: Section, chain: Chain, hours: Sequence[int], bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate C^AB at some times for each box."""
    listed, steps = _listed_boxes(section, chain), np.array(hours) // STEP_HOURS
    table = listed.merge(pd.DataFrame({"hours": hours}), "cross")

    def cdfs(stack: ChainStack) -> Floats:
        return stack.on_all_boxes(stack.box_cdfs(steps.max())[..., steps - 1])[:, listed.index]

    return table.assign(
        **_with_uncertainty("cdf", cdfs, section, chain, bootstrap, table["storms"])
    )


def one_step_table(section: Section, chain: Chain, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate each box's probability of RI at the next fix. Its error is the paper's dP itself."""
    table = _listed_boxes(section, chain)
    steps = table["transitions"]

    def probability(stack: ChainStack) -> Floats:
        into_ri = ratio(stack.counts[:, BOXES, RI], stack.transitions)
        return stack.on_all_boxes(into_ri)[:, table.index]

    columns = _with_uncertainty(
        "probability", probability, section, chain, bootstrap, table["storms"], steps
    )
    columns["error"] = binomial_error(columns["probability"] * steps, steps)
    return table.assign(**columns)


def stationary_table(section: Section, chain: Chain) -> pd.DataFrame:
    """Tabulate the stationary distribution over the boxes, then RI and nirvana."""
    pi = chain.stationary_distribution
    boxes = _listed_boxes(section, chain)
    boxes["probability"] = section.on_boxes(chain, pi)[boxes.index]
    rest = pd.DataFrame({"section": section.name, "state": chain.labels, "probability": pi})
    return pd.concat([boxes, rest[chain.cells >= section.ri]], ignore_index=True)


def propagated_error(stack: ChainStack, statistic: Callable[[ChainStack], Floats]) -> Floats:
    """Return half the absolute difference of a statistic between P + dP and P - dP.

    Both are clipped at 0 and their rows renormalised; otherwise they are not transition matrices.
    """
    error = np.nan_to_num(binomial_error(stack.counts, stack.counts.sum(axis=2, keepdims=True)))
    if stack.section.plan["reinjection"] != "data":
        error[:, NIRVANA] = 0
    values = []
    for sign in (1, -1):
        matrices = np.maximum(stack.matrices + sign * error, 0)
        matrices = np.nan_to_num(ratio(matrices, matrices.sum(axis=2, keepdims=True)))
        values.append(statistic(replace(stack, matrices=matrices)))
    return np.abs(values[0] - values[1]) / 2


def _listed_boxes(section: Section, chain: Chain) -> pd.DataFrame:
    """Return every box of a plane; of other spaces, only those in the chain."""
    table = section.boxes().join(section.support(chain.cells))
    return table if len(section.columns) == 2 else table[table["transitions"] > 0]


def _with_uncertainty(
    name: str,
    statistic: Callable[[ChainStack], Floats],
    section: Section,
    chain: Chain,
    bootstrap: Bootstrap,
    storms: pd.Series,
    trials: pd.Series | None = None,
) -> dict[str, Any]:
    stored, counts = ChainStack.of(section, chain), Counts(section)

    def flat(weights: Floats) -> dict[str, Floats]:
        return {name: statistic(counts.stack(weights)).reshape(len(weights), -1)}

    resampled = bootstrap.run(flat, section.sample.storms, counts.entries)[name]
    low, high = resampled.share_interval(storms.to_numpy(), trials)
    return {
        name: statistic(stored).ravel(),
        "error": propagated_error(stored, statistic).ravel(),
        "low": low,
        "high": high,
        "resamples_defined": resampled.defined,
    }
