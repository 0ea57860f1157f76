"""How reactive paths cross a section on their way to RI."""

from itertools import pairwise

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.imminence import on_boxes
from hurricane_tpt.analysis.sections import INTENSITY, RI, Section
from hurricane_tpt.analysis.study import Indices
from hurricane_tpt.markov import Chain, simulate
from hurricane_tpt.tracks.features import STEP_HOURS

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
    firsts = pd.Series(section.states[inside]).groupby(section.study.storm[inside]).first()
    return np.flatnonzero(chain.cells == firsts.mode().min())


def pathway_tables(section: Section, chain: Chain) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate TPT for each box of a plane, and the currents between states, as shares of the rate.

    Positions count boxes, or for Voronoi cells are their centres. ``current_x`` and ``current_y``
    sum the effective currents that leave a box for other boxes, each times its displacement.
    """
    source = birthplace(section, chain)
    paths = chain.paths(source, RI)
    rate = paths.rate or np.nan
    effective = paths.effective_current / rate

    table = section.boxes()
    place = section.partition.centres
    if section.axes:
        place = np.column_stack([section.band_of(c, table.index) for c in section.columns])
    is_box = chain.cells < section.ri
    between, at = effective[np.ix_(is_box, is_box)], place[chain.cells[is_box]]
    flow = np.full((len(chain.cells), 2), np.nan)
    flow[is_box] = between @ at - between.sum(axis=1)[:, None] * at
    columns = {
        "stationary": paths.stationary_distribution,
        "forward_committor": paths.forward_committor,
        "backward_committor": paths.backward_committor,
        "reactive_density": paths.reactive_density,
        "remaining_hours": paths.remaining_time * STEP_HOURS,
        "current_to_ri": effective[:, chain.index(RI)],
        "current_y": flow[:, 0],
        "current_x": flow[:, 1],
    }
    table = table.assign(
        y_position=place[:, 0],
        x_position=place[:, 1],
        in_source=table.index.isin(chain.cells[source]),
        **{name: on_boxes(section, chain, values) for name, values in columns.items()},
        rate_per_step=paths.rate,
        transition_hours=paths.transition_time * STEP_HOURS,
    )
    start, end = np.nonzero(paths.reactive_current)
    labels = np.array(chain.labels)
    currents = pd.DataFrame(
        {
            "section": section.name,
            "state": labels[start],
            "next_state": labels[end],
            "reactive_current": paths.reactive_current[start, end] / rate,
            "effective_current": effective[start, end],
        }
    )
    return table, currents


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
