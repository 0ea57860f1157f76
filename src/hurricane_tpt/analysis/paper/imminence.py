"""The paper's statistics of a chain, for bands and for single boxes, as tables.

Imminence is C^AB(t): of the paths that go from a source A straight to RI, the share that arrive
within the time t. `hurricane_tpt.markov.algebra.reactive_time_cdf` has the formula.

Beside each estimate, ``error`` is the paper's `propagated_error`, ``low`` and ``high`` are a 95%
interval from resampling whole storms, and ``resamples_defined`` counts the resamples that have a
value. ``transitions`` and ``storms`` count the steps out of the source, and the storms behind them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats
from hurricane_tpt.markov import Chain, algebra
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import binomial_error, bounded_by_later_times, ratio
from hurricane_tpt.tracks.features import STEP_HOURS


def band_table(
    section: Section, chain: Chain, column: str, hours: int, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate C^AB with each band of a column as the source.

    Parameters
    ----------
    section : Section
    chain : Chain
        The section's chain.
    column : str
    hours : int
        The longest time, a multiple of 6.
    bootstrap : Bootstrap

    Returns
    -------
    DataFrame
        A row for each band (``source``) and every 6 ``hours``. ``cdf`` is C^AB, or NaN if the band
        has no path to RI.
    """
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
    """Tabulate C^AB with each box as the source.

    Parameters
    ----------
    section : Section
    chain : Chain
        The section's chain.
    hours : sequence of int
        The times, in multiples of 6.
    bootstrap : Bootstrap

    Returns
    -------
    DataFrame
        A row for each box (``state``) and time. ``cdf`` is C^AB, or NaN if the box is not in the
        chain. A section of two columns lists all its boxes, and any other only those in the chain.
    """
    listed, steps = _listed_boxes(section, chain), np.array(hours) // STEP_HOURS
    table = listed.merge(pd.DataFrame({"hours": hours}), "cross")

    def cdfs(stack: ChainStack) -> Floats:
        return stack.on_all_boxes(stack.box_cdfs(steps.max())[..., steps - 1])[:, listed.index]

    return table.assign(
        **_with_uncertainty("cdf", cdfs, section, chain, bootstrap, table["storms"])
    )


def one_step_table(section: Section, chain: Chain, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate each box's ``probability`` of RI at the next fix.

    It is n / N, where n of the N steps out of the box enter RI. Its ``error`` is the paper's dP
    itself, ``sqrt(n (N - n) / N^3)``.
    """
    table = _listed_boxes(section, chain)
    steps = table["transitions"]

    def probability(stack: ChainStack) -> Floats:
        into_ri = ratio(stack.onsets, stack.transitions)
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

    dP is each entry's binomial error, ``sqrt(n (N - n) / N^3)`` for n of a row's N steps. Both
    matrices are clipped at 0 and their rows renormalised, to make them transition matrices.
    """
    error = np.nan_to_num(binomial_error(stack.counts, stack.counts.sum(axis=2, keepdims=True)))
    if stack.section.plan["reinjection"] != "data":
        error[:, stack.space.nirvana] = 0
    values = []
    for sign in (1, -1):
        matrices = algebra.transition_matrix(np.maximum(stack.matrices + sign * error, 0))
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
) -> dict[str, np.ndarray]:
    stored, counts = ChainStack.of(section, chain), Counts(section)

    def flat(weights: Floats) -> dict[str, Floats]:
        return {name: statistic(counts.stack(weights)).reshape(len(weights), -1)}

    resampled = bootstrap.run(flat, section.sample.storms, counts.entries, counts.title)[name]
    low, high = resampled.share_interval(storms.to_numpy(), trials)
    return {
        name: statistic(stored).ravel(),
        "error": propagated_error(stored, statistic).ravel(),
        "low": low,
        "high": high,
        "resamples_defined": resampled.defined,
    }
