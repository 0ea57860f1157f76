"""The plain chance of RI within a time: by the chain, and as counted in the tracks."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.imminence import band_cdfs
from hurricane_tpt.analysis.study.fixes import Floats
from hurricane_tpt.analysis.study.sections import RI, Section
from hurricane_tpt.analysis.study.uncertainty import Bootstrap, ratio, share_interval
from hurricane_tpt.markov import Chain, hitting_probability
from hurricane_tpt.tracks.features import STEP_HOURS, shifted

HOURS = (24, 48)


def probability_table(
    section: Section, chain: Chain, column: str, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Tabulate, for the fixes of each band that are not in RI, how often RI follows within `HOURS`.

    The chain starts from those same fixes and loses a storm when its usable fixes end. The count
    follows the storm's whole track.
    """
    study, steps = section.study, np.array(HOURS) // STEP_HOURS
    names = section.axes[column]
    boxes = chain.cells[chain.cells < section.ri]
    rows = np.flatnonzero(np.isin(section.states, boxes))
    band = section.band_of(column, section.states[rows])
    ahead = [
        shifted(study.ri, study.stretch, step)[rows] == 1 for step in range(1, steps.max() + 1)
    ]
    followed = np.logical_or.accumulate(ahead)[steps - 1]

    def both(weights: Floats) -> Floats:
        fitted = section.chain(weights)
        chance = np.zeros((len(section.labels), len(steps)))
        chance[fitted.cells] = hitting_probability(
            fitted.transition_matrix, fitted.index(RI), steps.max(), survival=fitted.survival
        )[:, steps - 1]
        each = weights[study.storm[rows]]
        outcomes = [*chance[section.states[rows]].T, *followed]
        sums = np.array([np.bincount(band, each * x, minlength=len(names)) for x in outcomes])
        return ratio(sums, np.bincount(band, each, minlength=len(names))).reshape(2, -1)

    estimate = both(np.ones(study.storms))
    storms = np.tile(section.support(chain, column)["storms"], len(HOURS))
    low, high = share_interval(
        estimate, bootstrap.draws(both, study.storms, estimate.shape), storms
    )
    table = pd.DataFrame(
        {
            "section": section.name,
            "axis": column,
            "source": names * len(HOURS),
            "hours": np.repeat(HOURS, len(names)),
            "fixes": np.tile(np.bincount(band, minlength=len(names)), len(HOURS)),
        }
    )
    for number, name in enumerate(("chain", "observed")):
        table[name], table[f"{name}_low"], table[f"{name}_high"] = (
            x[number] for x in (estimate, low, high)
        )
    return table.assign(cdf=band_cdfs(section, chain, column, steps.max())[:, steps - 1].T.ravel())
