"""For each season, a chain of classes and RI that is counted on the other seasons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.states import StateSpace
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.markov.smoothing import Level, SmoothedChains
from hurricane_tpt.stats.cross_validation import Folds
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import CLASSES

CATEGORIES = StateSpace(CLASSES)  # what is predicted of a fix: its class, or RI
_OUTSIDE = 2 * len(birth_death.ELSEWHERE) + 1  # states: those before and after RI, and nirvana


class Axis(NamedTuple):
    """One more way to tell fixes apart.

    Attributes
    ----------
    band : ndarray of int, shape (fixes,)
    prior_steps : int
        The weight of a Dirichlet prior that is centred on the chain without this axis. Without it,
        a step that no other season took would be impossible.
    """

    band: Indices
    prior_steps: int


class HeldOutChain:
    """One chain for each season, which has seen none of that season's storms.

    Parameters
    ----------
    sample : Sample
    axes : sequence of Axis
        A state is a band on each. The first holds the `CATEGORIES`, and its prior is uniform.
    inside : ndarray of bool, shape (fixes,)
        The fixes that have such a state.
    had_ri : ndarray of bool, shape (fixes,), or None
        With it, this is a life-cycle chain. Without, only the steps that stay inside are counted.
    """

    def __init__(
        self, sample: Sample, axes: Sequence[Axis], inside: Flags, had_ri: Flags | None
    ) -> None:
        seasons = Folds.by(sample.season).held_together()
        self._season = seasons.fold
        self._state, self._category, levels = _states(axes, inside)
        size = len(self._category)
        nirvana = size - 1

        fix, elsewhere = birth_death.timeline(sample, inside)
        outside = size - _OUTSIDE + 2 * elsewhere + (0 if had_ri is None else had_ri[fix])
        state = np.where(elsewhere < 0, self._state[fix], outside)
        storm, before, after = birth_death.life_steps(sample.storm[fix], state, nirvana)
        stays_inside = (self._category[before] >= 0) & (self._category[after] >= 0)
        counted = stays_inside if had_ri is None else before != nirvana  # the dead stay dead

        pair, pairs = pd.factorize((before * size + after)[counted], sort=True)
        season = self._season[np.searchsorted(sample.storm, storm[counted])]
        steps = np.bincount(season * len(pairs) + pair, minlength=seasons.count * len(pairs))
        by_season: Floats = steps.reshape(seasons.count, len(pairs)).astype(float)
        other_seasons = by_season.sum(axis=0) - by_season
        self._chains = SmoothedChains(other_seasons, pairs // size, pairs % size, levels)

    def chance_of_next(self, fixes: Indices, categories: Indices) -> Floats:
        """Return the chance of a category at the fix after each of `fixes`, if that is inside."""
        every = range(CATEGORIES.ri + 1)
        chances = np.array(
            [self._ahead(self._category == x, fixes, 1, prior_mean=1 / len(every)) for x in every]
        )
        return np.asarray(chances[categories, np.arange(len(fixes))] / chances.sum(axis=0))

    def chance_in_ri(self, fixes: Indices, steps: int) -> Floats:
        """Return the chance of being in RI some steps after each of `fixes`, if inside then.

        It is NaN where the other seasons hold no path that lasts so long.
        """
        in_ri, inside = self._category == CATEGORIES.ri, self._category >= 0
        return ratio(self._ahead(in_ri, fixes, steps), self._ahead(inside, fixes, steps))

    def _ahead(self, states: Flags, fixes: Indices, steps: int, prior_mean: float = 0) -> Floats:
        """Return the chance of being in some states, by the chain of each fix's season."""
        chances = self._chains.mean_after(states.astype(float), steps, prior_mean)
        return np.asarray(chances[self._season[fixes], self._state[fixes]])


def _states(axes: Sequence[Axis], inside: Flags) -> tuple[Indices, Indices, list[Level]]:
    """Return each fix's state, each state's category, and its group by one, two, ... axes.

    The last states are those outside. They have the category -1, and a group each.
    """
    group, groups = np.zeros(inside.sum(), dtype=np.intp), []
    for axis in axes:
        group = pd.factorize(group * (axis.band.max() + 1) + axis.band[inside], sort=True)[0]
        groups.append(group)
    state = np.full(len(inside), -1)
    state[inside] = group
    example = np.unique(group, return_index=True)[1]  # a fix in each state
    category = np.append(axes[0].band[inside][example], np.full(_OUTSIDE, -1))
    levels = [
        Level(np.append(x[example], x.max() + 1 + np.arange(_OUTSIDE)), axis.prior_steps)
        for x, axis in zip(groups, axes, strict=True)
    ]
    return state, category, levels
