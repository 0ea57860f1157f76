"""The chance of being flagged RI within a time: by the chain, and as counted in the tracks.

It is among fixes not yet flagged, and a centred flag looks ahead; `predictors.rise_frequency` has
the plain rise.
"""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.markov import algebra
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import STEP_HOURS, shifted

HOURS = (24, 48)
_STEPS = np.array(HOURS) // STEP_HOURS


def probability_table(section: Section, column: str, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate, for the fixes of each band that are not in RI, how often RI follows within `HOURS`.

    The chain starts from those same fixes and loses a storm when its usable fixes end. The count
    follows the storm's whole track.

    Returns
    -------
    DataFrame
        A row for each band (``source``) and time, with the chance by the ``chain`` and as
        ``observed``, each with a 95% interval. ``cdf`` is the band's C^AB, for comparison.
    """
    sample, counts, names = section.sample, Counts(section), section.axes[column]
    rows = np.flatnonzero(np.isin(section.states, counts.states))
    state = np.searchsorted(counts.states, section.states[rows])

    def tally(values: Flags | None = None) -> Tally:
        return Tally(sample.storm[rows], sample.storms, state, len(counts.states), values)

    ahead = [shifted(sample.ri, sample.stretch, n + 1)[rows] == 1 for n in range(_STEPS.max())]
    followed = [tally(np.any(ahead[:steps], axis=0)) for steps in _STEPS]
    fixes = tally()
    in_band = 1.0 * (section.band_of(column, counts.states)[:, None] == np.arange(len(names)))

    def chances(weights: Floats) -> dict[str, Floats]:
        stack, visits = counts.stack(weights), fixes.totals(weights)
        events = {
            "chain": visits[:, None] * _chance_of_ri(stack, visits),
            "observed": np.stack([times.totals(weights) for times in followed], axis=1),
        }
        return {k: ratio(n @ in_band, (visits @ in_band)[:, None]) for k, n in events.items()}

    band = section.band_of(column, section.states[rows])
    table = pd.DataFrame(
        {
            "section": section.name,
            "axis": column,
            "source": names * len(HOURS),
            "hours": np.repeat(HOURS, len(names)),
            "fixes": np.tile(np.bincount(band[band >= 0], minlength=len(names)), len(HOURS)),
        }
    )
    storms = section.support(counts.states, column)["storms"].to_numpy()
    for name, chance in bootstrap.run(chances, sample.storms, counts.entries, counts.title).items():
        low, high = chance.share_interval(storms)
        table[name] = chance.estimate.ravel()
        table[f"{name}_low"], table[f"{name}_high"] = low.ravel(), high.ravel()
    cdfs = counts.whole.band_cdfs(column, _STEPS.max())[0]
    return table.assign(cdf=cdfs[:, _STEPS - 1].T.ravel())


def _chance_of_ri(stack: ChainStack, visits: Floats) -> Floats:
    """Return each state's chance of RI within `HOURS`, shape (chains, hours, states)."""
    # Per visit and not per step, so that what is missing from a row is the storms that end there.
    P = algebra.transition_matrix(stack.counts, visits)
    goes_on = np.ones(len(stack.space))
    if stack.section.plan["reinjection"] != "data":
        goes_on[stack.space.nirvana] = 0  # any other way back is a device, not an observation
    chances = algebra.chance_within([P] * _STEPS.max(), stack.space.is_ri, goes_on)
    return chances[..., _STEPS].swapaxes(1, 2)
