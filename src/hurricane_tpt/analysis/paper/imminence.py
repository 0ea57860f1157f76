"""The paper's statistics of a chain, for bands and for single boxes, as tables."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.study.fixes import Floats
from hurricane_tpt.analysis.study.sections import RI, Section
from hurricane_tpt.analysis.study.uncertainty import (
    Bootstrap,
    binomial_error,
    propagated_error,
    share_interval,
)
from hurricane_tpt.markov import Chain, single_source_cdfs, source_set_cdfs
from hurricane_tpt.tracks.features import STEP_HOURS


def band_cdfs(section: Section, chain: Chain, column: str, steps: int) -> Floats:
    """Return C^AB with each band of a column as the source; shape (bands, steps), NaN if empty."""
    band = section.band_of(column, chain.cells)
    present = np.unique(band[band >= 0])
    cdfs = np.full((len(section.axes[column]), steps), np.nan)
    sources = band == present[:, None]
    cdfs[present] = source_set_cdfs(
        chain.transition_matrix, sources, chain.index(RI), steps, chain.nirvana
    )
    return cdfs


def box_cdfs(section: Section, chain: Chain, steps: Sequence[int]) -> Floats:
    """Return C^AB with each box as the source; shape (boxes, len(steps))."""
    cdfs = single_source_cdfs(chain.transition_matrix, chain.index(RI), max(steps), chain.nirvana)
    return on_boxes(section, chain, cdfs[:, np.subtract(steps, 1)])


def on_boxes(section: Section, chain: Chain, values: Floats) -> Floats:
    """Lay values of the chain's states on all boxes, with NaN for boxes outside the chain."""
    spread = np.full((len(section.labels), *values.shape[1:]), np.nan)
    spread[chain.cells] = values
    return spread[: section.partition.size]


def band_table(
    section: Section, chain: Chain, column: str, hours: int, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate C^AB to `hours` for each band of a column."""
    steps = hours // STEP_HOURS
    sources = pd.DataFrame({"section": section.name, "source": section.axes[column]})
    table = sources.merge(pd.DataFrame({"hours": STEP_HOURS * np.arange(1, steps + 1)}), "cross")
    support = section.support(chain, column).loc[sources.index.repeat(steps)].reset_index(drop=True)
    statistic = partial(band_cdfs, section, column=column, steps=steps)
    columns = _with_uncertainty("cdf", statistic, section, chain, bootstrap, support["storms"])
    # Where nothing has arrived yet there is no variance to go by, but later times give a bound.
    later = np.fmin.accumulate(columns["high"].reshape(-1, steps)[:, ::-1], axis=1)[:, ::-1]
    columns["high"] = np.where(columns["cdf"] == 0, later.ravel(), columns["high"])
    return table.assign(**columns).join(support).assign(axis=column)


def box_table(
    section: Section, chain: Chain, hours: Sequence[int], bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate C^AB at some times for each box."""
    listed = _listed_boxes(section, chain)
    table = listed.merge(pd.DataFrame({"hours": hours}), "cross")

    def cdfs(chain: Chain) -> Floats:
        return box_cdfs(section, chain, [time // STEP_HOURS for time in hours])[listed.index]

    return table.assign(
        **_with_uncertainty("cdf", cdfs, section, chain, bootstrap, table["storms"])
    )


def one_step_table(section: Section, chain: Chain, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate each box's probability of RI at the next fix. Its error is the paper's dP itself."""
    table = _listed_boxes(section, chain)
    steps = table["transitions"]

    def probability(chain: Chain) -> Floats:
        return on_boxes(section, chain, chain.transition_matrix[:, chain.index(RI)])[table.index]

    columns = _with_uncertainty(
        "probability", probability, section, chain, bootstrap, table["storms"], steps
    )
    columns["error"] = binomial_error(columns["probability"] * steps, steps)
    return table.assign(**columns)


def stationary_table(section: Section, chain: Chain) -> pd.DataFrame:
    """Tabulate the stationary distribution over the boxes, then RI and nirvana."""
    pi = chain.stationary_distribution
    boxes = _listed_boxes(section, chain)
    boxes["probability"] = on_boxes(section, chain, pi)[boxes.index]
    rest = pd.DataFrame({"section": section.name, "state": chain.labels, "probability": pi})
    return pd.concat([boxes, rest[chain.cells >= section.ri]], ignore_index=True)


def _listed_boxes(section: Section, chain: Chain) -> pd.DataFrame:
    """Return every box of a plane; of other spaces, only those in the chain."""
    table = section.boxes().join(section.support(chain))
    return table if len(section.columns) == 2 else table[table["transitions"] > 0]


def _with_uncertainty(
    name: str,
    statistic: Callable[[Chain], Floats],
    section: Section,
    chain: Chain,
    bootstrap: Bootstrap,
    storms: pd.Series,
    trials: pd.Series | None = None,
) -> dict[str, Floats]:
    estimate = statistic(chain).ravel()
    draws = bootstrap.draws(
        lambda weights: statistic(section.chain(weights)).ravel(),
        section.study.storms,
        estimate.shape,
    )
    columns = {name: estimate, "error": propagated_error(chain, statistic).ravel()}
    columns["low"], columns["high"] = share_interval(estimate, draws, storms.to_numpy(), trials)
    return {**columns, "resamples_defined": np.isfinite(draws).sum(axis=0)}
