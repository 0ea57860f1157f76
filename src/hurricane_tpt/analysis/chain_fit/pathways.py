"""Transition path theory from a storm's birth to its first RI, and the tables of ``fig_pathways``.

The chain is `ri_chances.chain_with_milestones`. It has several states for each box, one for each
set of milestones. The tables add them up, or average them over the box's fixes.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death, route_words
from hurricane_tpt.analysis.chain_fit.ri_chances import NO_RI, Chances, chain_with_milestones
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.states import NIRVANA, RI
from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.markov import TransitionPaths, algebra, count_transitions
from hurricane_tpt.markov.routes import dominant_routes
from hurricane_tpt.markov.stacks import Matrix
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import STEP_HOURS

ROUTES_CARRY = 0.9  # of the flow from birth to RI
ROUTE_COLUMNS = ["section", "rank", "route", "share", "cumulative", "ever_ri", "description"]
CURRENT_COLUMNS = ["section", "state", "next_state", "reactive_current", "effective_current"]
BOX_VALUES = [
    *("stationary", "forward_committor", "backward_committor", "reactive_density"),
    *("remaining_hours", "current_to_ri", "current_y", "current_x", "rate_per_step"),
    "transition_hours",
]


class Pathways:
    """The reactive paths from birth to RI in one section.

    Attributes
    ----------
    section : Section
    model : LifeCycle
    """

    def __init__(self, section: Section) -> None:
        self.section, self.model = section, chain_with_milestones(section)
        chain = self.model.chain()
        self._paths = chain.paths(NIRVANA, RI) if RI in chain.labels else None
        self._pi, self._places = chain.stationary_distribution, self.model.places

    def boxes(self) -> pd.DataFrame:
        """Tabulate the theory for each box of a plane.

        ``forward_committor`` is the chance of RI before the storm ends, and ``remaining_hours`` the
        mean wait for it where it comes. ``backward_committor`` is the share of the box's fixes that
        come before their storm's first RI. The source is birth, so no box is ``in_source``.

        Positions count boxes, or for Voronoi cells are their centres. ``current_x`` and
        ``current_y`` sum the effective currents that leave a box for other boxes, each times its
        displacement. Currents are shares of the rate.
        """
        section, table = self.section, self.section.boxes()
        position: Floats | Indices = section.partition.centres
        if section.axes:
            position = np.column_stack([section.band_of(c, table.index) for c in section.columns])
        values = {"stationary": self._sum(self._pi)}
        if self._paths:
            values |= self._box_values(self._paths) | self._box_currents(position)
        return table.assign(
            y_position=position[:, 0],
            x_position=position[:, 1],
            in_source=False,
            **{name: values.get(name, np.nan) for name in BOX_VALUES},
            storms=self.model.storms_in_box(),
            note="" if self._paths else NO_RI,
        )

    def currents(self) -> pd.DataFrame:
        """Tabulate the currents between places, as shares of the rate. Birth is ``nirvana``."""
        if not self._paths:
            return pd.DataFrame(columns=CURRENT_COLUMNS)
        labels, (start, end) = np.array(self._places.labels), self._gross.nonzero()
        shares = self._gross[start, end], self._net[start, end]
        values = [self.section.name, labels[start], labels[end], *shares]
        return pd.DataFrame(dict(zip(CURRENT_COLUMNS, values, strict=True)))

    def routes(self) -> pd.DataFrame:
        """Tabulate the dominant routes, by their states and in words (``description``).

        ``share`` is of the net flow from birth to RI, and ``ever_ri`` is the share of the storms
        that have RI.
        """
        if not self._paths:
            return pd.DataFrame(columns=ROUTE_COLUMNS)
        places = self._places
        found = dominant_routes(self._net, places.is_nirvana, places.is_ri, ROUTES_CARRY)
        routes = [states[1:] for states, _ in found]  # all begin with birth
        share = np.array([flux for _, flux in found])
        values = [
            *(self.section.name, np.arange(len(found)) + 1),
            [" > ".join(["birth", *(places.labels[x] for x in route)]) for route in routes],
            *(share, share.cumsum(), self._paths.rate / self._pi[self.model.space.nirvana]),
            route_words.describe(self.model, routes),
        ]
        return pd.DataFrame(dict(zip(ROUTE_COLUMNS, values, strict=True)))

    @cached_property
    def _gross(self) -> Matrix:
        """The reactive current between places, as a share of the rate."""
        assert self._paths
        current, place = self._paths.reactive_current, self.model.place
        start, end = current.nonzero()
        share = current[start, end] / self._paths.rate
        return count_transitions(place[start], place[end], len(self._places), share)

    @cached_property
    def _net(self) -> Matrix:
        return algebra.net_current(self._gross)

    def _box_values(self, paths: TransitionPaths) -> dict[str, Floats]:
        bound_for_ri = self._pi * paths.forward_committor
        steps_to_go = self._sum(bound_for_ri * np.nan_to_num(paths.remaining_time))
        return {
            "forward_committor": self._mean(paths.forward_committor),
            "backward_committor": self._mean(paths.backward_committor),
            "reactive_density": self._sum(paths.reactive_density),
            "remaining_hours": STEP_HOURS * ratio(steps_to_go, self._sum(bound_for_ri)),
            "rate_per_step": np.asarray(paths.rate),
            "transition_hours": np.asarray(STEP_HOURS * paths.transition_time),
        }

    def _box_currents(self, position: Floats | Indices) -> dict[str, Floats]:
        start, end = self._net.nonzero()
        share, ri = self._net[start, end], self._places.ri
        into_ri, between = (start < ri) & (end == ri), (start < ri) & (end < ri)
        currents = {"current_to_ri": self._by_box(start[into_ri], share[into_ri])}
        start, end, share = start[between], end[between], share[between]
        for name, along in zip(("current_y", "current_x"), position.T, strict=True):
            moves = share * (along[end] - along[start])
            forth, back = (self._by_box(start, np.maximum(x, 0)) for x in (moves, -moves))
            currents[name] = np.where(np.isclose(forth, back, rtol=1e-12, atol=0), 0, forth - back)
        return currents

    def _by_box(self, box: Indices, values: Floats) -> Floats:
        """Add up values by their boxes; a box that holds no fix has NaN."""
        size = self.section.partition.size
        sums = np.bincount(box, values, size)
        return np.where(np.isin(np.arange(size), self.model.boxes), sums, np.nan)

    def _sum(self, by_state: Floats) -> Floats:
        """Add up a value of the states over each box."""
        return self._by_box(self.model.boxes, by_state[self.model.space.boxes])

    def _mean(self, by_state: Floats) -> Floats:
        """Average it over each box's fixes."""
        return self._sum(self._pi * by_state) / self._sum(self._pi)


def pathway_tables(
    planes: Sequence[Section], main: Section, hours: Sequence[int], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """Return the tables of ``fig_pathways``.

    Parameters
    ----------
    planes : sequence of Section
        The sections of two columns.
    main : Section
        Its fixes, cut by class alone, come first in ``chances``, ``routes`` and ``skill``.
    hours : sequence of int
        The lead times of the chances, in multiples of 6.
    bootstrap : Bootstrap
    """
    by_plane = [Pathways(plane) for plane in planes]
    every = [Pathways(birth_death.class_section(main)), *by_plane]
    chances = [Chances(each.model, hours) for each in every]
    parts = {
        "table": [each.boxes() for each in by_plane],
        "currents": [each.currents() for each in by_plane],
        "chances": [each.table(bootstrap) for each in chances],
        "routes": [each.routes() for each in every],
        "skill": [each.skill(bootstrap) for each in chances],
    }
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
