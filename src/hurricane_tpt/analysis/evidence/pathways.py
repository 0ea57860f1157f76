"""How reactive paths cross a section on their way to RI."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.reactive_path import birthplace
from hurricane_tpt.analysis.study.sections import RI, Section
from hurricane_tpt.markov import Chain
from hurricane_tpt.tracks.features import STEP_HOURS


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
        **{name: section.on_boxes(chain, values) for name, values in columns.items()},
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
