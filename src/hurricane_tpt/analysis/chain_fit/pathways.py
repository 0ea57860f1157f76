"""The chance of RI before a storm ends, and the routes from birth to RI."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, ri_milestone
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.states import RI
from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.markov import algebra, hitting_probability
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.intervals import Resampled, ratio
from hurricane_tpt.tracks.features import STEP_HOURS

ROUTES_CARRY = 0.9  # of the flow from birth to RI
ROUTE_COLUMNS = ["section", "rank", "route", "share", "cumulative", "ever_ri"]
CURRENT_COLUMNS = ["section", "state", "next_state", "reactive_current", "effective_current"]
BOX_VALUES = [
    *("stationary", "forward_committor", "backward_committor", "reactive_density"),
    *("remaining_hours", "current_to_ri", "current_y", "current_x", "rate_per_step"),
    "transition_hours",
]
_MOST_RESAMPLED = 500  # states; the time to resample a chain grows with their cube
_NO_RI = "No fix of this section is in RI."
_TOO_LARGE = f"The chain has over {_MOST_RESAMPLED} states, too many to resample."


class Pathways:
    """Transition path theory from birth to a storm's first RI, on a section's life-cycle chain."""

    def __init__(self, section: Section) -> None:
        self.section, self._lives = section, LifeCycle(section, ri_milestone(section))
        self._chain = chain = self._lives.chain()
        self._paths = chain.paths("nirvana", RI) if RI in chain.labels else None
        self._box: Indices = self._lives.boxes  # of each of the chain's first states
        self._pi = chain.stationary_distribution

    def boxes(self) -> pd.DataFrame:
        """Tabulate the theory for each box of a plane, with currents as shares of the rate.

        The source is birth, so no box is ``in_source``. Positions count boxes, or for Voronoi cells
        are their centres. ``current_x`` and ``current_y`` sum the effective currents that leave a
        box for other boxes, each times its displacement.
        """
        section, table = self.section, self.section.boxes()
        place: Any
        if section.axes:
            place = np.column_stack([section.band_of(c, table.index) for c in section.columns])
        else:
            place = section.partition.centres
        return table.assign(
            y_position=place[:, 0],
            x_position=place[:, 1],
            in_source=False,
            **dict.fromkeys(BOX_VALUES, np.nan) | self._box_values(place),
            storms=self._lives.storms_in_box(),
            note="" if self._paths else _NO_RI,
        )

    def currents(self) -> pd.DataFrame:
        """Tabulate the currents between states, as shares of the rate. Birth is ``nirvana``."""
        if not self._paths:
            return pd.DataFrame(columns=CURRENT_COLUMNS)
        labels, gross = np.array(self._chain.labels), self._paths.reactive_current
        start, end = gross.nonzero()
        shares = [x[start, end] / self._paths.rate for x in (gross, self._paths.effective_current)]
        values = [self.section.name, labels[start], labels[end], *shares]
        return pd.DataFrame(dict(zip(CURRENT_COLUMNS, values, strict=True)))

    def routes(self) -> pd.DataFrame:
        """Tabulate the dominant routes, and ``ever_ri``, the share of storms that all carry."""
        if not self._paths:
            return pd.DataFrame(columns=ROUTE_COLUMNS)
        names, found = [*self._chain.labels[:-1], "birth"], self._paths.pathways(ROUTES_CARRY)
        share = np.array([flux for _, flux in found]) / self._paths.rate
        values = [
            *(self.section.name, np.arange(len(found)) + 1),
            [" > ".join(names[state] for state in states) for states, _ in found],
            *(share, share.cumsum(), self._paths.rate / self._pi[-1]),
        ]
        return pd.DataFrame(dict(zip(ROUTE_COLUMNS, values, strict=True)))

    def chances(self, hours: Sequence[int], bootstrap: Bootstrap) -> pd.DataFrame:
        """Tabulate each box's chance of RI within some hours, and at all, which is ``inf`` hours.

        ``chain`` is the chain's, and ``observed`` the share of the box's fixes that RI did follow.
        """
        section, held, times = self.section, np.unique(self._box), [*hours, np.inf]
        storms = self._lives.storms_in_box()[held]
        table = pd.DataFrame({"section": section.name, "state": np.array(section.labels)[held]})
        table = table.assign(storms=storms).merge(pd.DataFrame({"hours": times}), "cross")
        is_small = len(self._lives.space) <= _MOST_RESAMPLED
        chain = np.full((len(held), len(times)), np.nan)
        draws = np.empty((0, *chain.shape))
        if self._paths:
            within = [self._mean(self._within(h // STEP_HOURS)) for h in hours]
            chain = np.column_stack([*within, self._mean(self._paths.forward_committor)])[held]
            draws = self._resampled(hours, bootstrap).draws if is_small else draws
        for name, found in (
            ("chain", Resampled(chain, draws)),
            ("observed", self._observed(times, bootstrap)),
        ):
            table[name] = found.estimate.ravel()
            ends = (
                found.share_interval(storms[:, None]) if len(found.draws) else [chain * np.nan] * 2
            )
            table[f"{name}_low"], table[f"{name}_high"] = (end.ravel() for end in ends)
        return table.assign(note=_NO_RI if not self._paths else "" if is_small else _TOO_LARGE)

    def _box_values(self, place: Floats) -> dict[str, Any]:
        stationary = {"stationary": self._sum(self._pi)}
        if not (paths := self._paths):
            return stationary
        start, end = paths.effective_current.nonzero()
        share = paths.effective_current[start, end] / paths.rate
        states, into_ri = len(self._pi), end == self._chain.index(RI)
        between = (start < len(self._box)) & (end < len(self._box))
        moved = place[self._box[end[between]]] - place[self._box[start[between]]]
        flow_y, flow_x = (np.bincount(start[between], share[between] * x, states) for x in moved.T)
        bound_for_ri = self._pi * paths.forward_committor
        steps_to_go = self._sum(bound_for_ri * np.nan_to_num(paths.remaining_time))
        return stationary | {
            "forward_committor": self._mean(paths.forward_committor),
            "backward_committor": self._mean(paths.backward_committor),
            "reactive_density": self._sum(paths.reactive_density),
            "remaining_hours": STEP_HOURS * ratio(steps_to_go, self._sum(bound_for_ri)),
            "current_to_ri": self._sum(np.bincount(start[into_ri], share[into_ri], states)),
            "current_y": self._sum(flow_y),
            "current_x": self._sum(flow_x),
            "rate_per_step": paths.rate,
            "transition_hours": STEP_HOURS * paths.transition_time,
        }

    def _sum(self, values: Any) -> Floats:
        """Add a box's values before and after RI; a box that holds no fix has NaN."""
        size = self.section.partition.size
        sums = np.bincount(self._box, values[: len(self._box)], size)
        return np.where(np.isin(np.arange(size), self._box), sums, np.nan)

    def _mean(self, values: Floats) -> Floats:
        """Average them likewise, over the box's fixes."""
        return self._sum(self._pi * values) / self._sum(self._pi)

    def _within(self, steps: int) -> Floats:
        """Return each state's chance of RI within some steps, and before death."""
        P, death, ri = self._chain.transition_matrix, self._chain.nirvana, self._chain.index(RI)
        return hitting_probability(P, ri, steps, death)[:, -1]

    def _resampled(self, hours: Sequence[int], bootstrap: Bootstrap) -> Resampled:
        in_box = 1.0 * (np.unique(self._box)[:, None] == self._box)

        def chances(weights: Floats) -> Floats:
            counts = self._lives.counts(weights)
            P, space = algebra.transition_matrix(counts), self._lives.space
            fixes, steps = counts.sum(axis=2)[:, space.boxes, None], np.array(hours) // STEP_HOURS
            within = algebra.chance_within([P] * steps.max(), space.is_ri, ~space.is_nirvana)
            each = np.dstack([within[..., steps], self._lives.chance_before_death(P)])
            each = each[:, space.boxes]
            return ratio(in_box @ (fixes * each), in_box @ fixes)

        return bootstrap.one(chances, self.section.sample.storms, self._lives.entries)

    def _observed(self, times: Sequence[float], bootstrap: Bootstrap) -> Resampled:
        section, sample = self.section, self.section.sample
        time, in_box = sample.fixes["time"], np.isin(section.states, self._box)
        next_ri = time.where(section.states == section.ri).groupby(sample.storm).bfill()
        wait = ((next_ri - time) / pd.Timedelta(hours=1)).to_numpy()[in_box]
        held, box = np.unique(section.states[in_box], return_inverse=True)
        fixes, *followed = (
            Tally(sample.storm[in_box], sample.storms, box, len(held), flags)
            for flags in (None, *(wait <= hours for hours in times))
        )

        def shares(weights: Floats) -> Floats:
            hits = np.stack([tally.totals(weights) for tally in followed], axis=2)
            return ratio(hits, fixes.totals(weights)[..., None])

        return bootstrap.one(shares, sample.storms, len(held) * len(times))


def pathway_tables(
    planes: Sequence[Section], main: Section, hours: Sequence[int], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """Return the tables of ``fig_pathways``. Chances and routes begin with the classes alone."""
    by_plane = [Pathways(plane) for plane in planes]
    every = [Pathways(birth_death.class_section(main)), *by_plane]
    parts = {
        "table": [each.boxes() for each in by_plane],
        "currents": [each.currents() for each in by_plane],
        "chances": [each.chances(hours, bootstrap) for each in every],
        "routes": [each.routes() for each in every],
    }
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
