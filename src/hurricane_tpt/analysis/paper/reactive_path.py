"""A simulated path, and its reactive pieces."""

from itertools import pairwise

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.states import RI
from hurricane_tpt.arrays import Indices
from hurricane_tpt.markov import Chain, simulate
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import INTENSITY

_SIMULATED_STEPS = 20_000
_SHOWN_STEPS = 160


def birthplace(section: Section, chain: Chain) -> Indices:
    """Return the chain's states where storms set out.

    That is the weakest band of intensity, or, in a section without one, the box in which most
    storms are first seen.
    """
    if INTENSITY in section.axes:
        band = section.band_of(INTENSITY, chain.cells)
        return np.flatnonzero(band == band[band >= 0].min())
    boxes = chain.cells[chain.cells < section.ri]
    inside = np.isin(section.states, boxes)
    firsts = pd.Series(section.states[inside]).groupby(section.sample.storm[inside]).first()
    return np.flatnonzero(chain.cells == firsts.mode().min())


def simulated_path(section: Section, chain: Chain, seed: int) -> pd.DataFrame:
    """Simulate the chain, and return a stretch that holds three reactive pieces.

    ``reactive`` flags the rows from which the next step belongs to a reactive piece.
    """
    source, target = birthplace(section, chain), chain.index(RI)
    path = simulate(chain.transition_matrix, int(source[0]), _SIMULATED_STEPS, seed)
    stops = np.flatnonzero(np.isin(path, [*source, target, *chain.nirvana]))
    reactive = np.zeros(len(path), dtype=bool)
    pieces = [
        (a, b) for a, b in pairwise(stops.tolist()) if path[a] in source and path[b] == target
    ]
    for start, end in pieces:
        reactive[start:end] = True
    runs = [(pieces[n][0], pieces[n + 2][1]) for n in range(len(pieces) - 2)] or [(0, _SHOWN_STEPS)]
    start, end = min(runs, key=lambda run: abs(run[1] - run[0] - _SHOWN_STEPS))
    stretch = slice(max(start - 6, 0), end + 7)
    shown = path[stretch]
    band = section.band_of(INTENSITY, chain.cells[shown])
    labels = np.array(chain.labels)[shown]
    return pd.DataFrame(
        {
            "section": section.name,
            "hours": STEP_HOURS * np.arange(len(shown)),
            "state": labels,
            "y": np.where(band >= 0, np.array(section.axes[INTENSITY])[band], labels),
            "in_source": np.isin(shown, source),
            "reactive": reactive[stretch],
        }
    )
