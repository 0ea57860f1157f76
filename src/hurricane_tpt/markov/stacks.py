"""Stacks of dense chains on the same states: closing them, and C^AB from many sources at once.

`hurricane_tpt.markov.algebra` says what a stack is, and holds the formula of C^AB.
"""

from functools import cached_property

import numpy as np

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.markov import algebra
from hurricane_tpt.markov._checks import Matrix as Matrix
from hurricane_tpt.markov._checks import as_sparse
from hurricane_tpt.markov._graph import component_of
from hurricane_tpt.markov._matrix import Visits


def connected_states(counts: Floats, keep: Flags, nirvana: Flags) -> Flags:
    """Flag the states that `Chain.from_counts` would keep of each matrix of counts.

    They are those that lead to the state `keep` and are reached from it, without passing nirvana,
    and nirvana if one of them leads there. Where `keep` would be alone, there are none.

    The shape of `counts` is (..., states, states), and that of the result (..., states).
    """
    kept = component_of(counts, keep, ~nirvana)
    kept &= (kept & ~keep).any(axis=-1, keepdims=True)
    leaks = (kept & (counts[..., nirvana] > 0).any(axis=-1)).any(axis=-1, keepdims=True)
    return np.asarray(kept | (nirvana & leaks))


def close_chains(counts: Floats, kept: Flags, nirvana: int, uniform: bool) -> Floats:
    """Clear, in place, the counts of states that are not `kept`; return the transition matrices.

    The shape of `counts` is (chains, states, states), and they hold no step from nirvana to itself.
    From nirvana a chain goes where the data did. It goes evenly to its other states if `uniform`
    says so, or if the data never come back.
    """
    chain, dropped = np.nonzero(~kept)
    counts[chain, dropped, :] = counts[chain, :, dropped] = 0
    P = algebra.transition_matrix(counts)
    evenly = kept[:, nirvana] & (uniform | ~counts[:, nirvana].any(axis=1))
    others = kept[evenly] & (np.arange(kept.shape[1]) != nirvana)
    P[evenly, nirvana] = others / others.sum(axis=1, keepdims=True)
    return P


def side_by_side(counts: Floats, before: Indices, after: Indices, states: int) -> Matrix:
    """Return one sparse matrix that has the counts of each chain of a stack on its diagonal.

    No step leads from one chain to another, so solving it solves them all. `counts` has the shape
    (chains, pairs), and `before` and `after` give the two states of each pair.
    """
    chain, pair = counts.nonzero()
    first, size = chain * states, len(counts) * states
    return as_sparse(
        (counts[chain, pair], (first + before[pair], first + after[pair])), (size, size)
    )


class ManySources:
    """C^AB from many sources to one target, with one matrix inverse for them all.

    Parameters
    ----------
    P : ndarray, shape (..., states, states)
    target, avoid : ndarray of bool, shape (states,)
        The other states are the *inner* ones, and sources are made of them.

    Notes
    -----
    Let ``N = inv(I - Q)``, where Q is P among the inner states, and let h be the chance of entering
    the target before an avoided state. A path from a source A to the target is some loops back to
    A and then one reactive path. So r, the chance that a reactive path begins at each state of A,
    solves ``N[A, A] r = h[A]``, and no source needs a committor of its own.
    """

    def __init__(self, P: Floats, target: Flags, avoid: Flags) -> None:
        self._P, self._target, self._avoid = P, target, avoid
        self._inner = np.flatnonzero(~(target | avoid))

    def state_cdfs(self, steps: int) -> Floats:
        """Return C^AB from each inner state alone, shape (..., inner states, steps)."""
        sources = np.eye(len(self._inner), dtype=bool)
        reactive = self._eventually / self._visits.diagonal(axis1=-2, axis2=-1)
        return self._cdfs(sources, sources.astype(float), reactive, steps)

    def set_cdfs(self, sources: Flags, steps: int) -> Floats:
        """Return C^AB from sets of inner states, each entered by the stationary distribution.

        The shape of `sources` is (sets, inner states), and that of the result (..., sets, steps).
        The target and the avoided set must be one state each.
        """
        start = sources * self._stationary[..., None, :]
        reactive = np.zeros(start.shape[:-1])
        for number, members in enumerate(map(np.flatnonzero, sources)):
            loops = self._visits[..., members[:, None], members]
            directly = np.linalg.solve(loops, self._eventually[..., members, None])[..., 0]
            reactive[..., number] = (start[..., number, members] * directly).sum(axis=-1)
        return self._cdfs(sources, start, reactive, steps)

    def _cdfs(self, sources: Flags, start: Floats, reactive: Floats, steps: int) -> Floats:
        size = len(self._target)
        mass, between = np.zeros((*start.shape[:-1], size)), np.zeros((len(sources), size), bool)
        mass[..., self._inner], between[:, self._inner] = start, ~sources
        return algebra.reactive_time_cdf(self._P, mass, between, self._target, reactive, steps)

    @cached_property
    def _visits(self) -> Floats:
        """N, shape (..., inner states, inner states)."""
        return Visits(self._P, ~(self._target | self._avoid)).matrix

    @cached_property
    def _eventually(self) -> Floats:
        """h, shape (..., inner states)."""
        into_target = self._P[..., self._target].sum(axis=-1)
        return algebra.mean_after_step(self._visits, into_target[..., self._inner])

    @cached_property
    def _stationary(self) -> Floats:
        """The stationary distribution of the inner states, up to a factor.

        Watched only while it is in the target or the avoided state, the chain has two states, and
        the flows between them balance. Each inner state weighs as its visits after those two.
        """
        P, inner = self._P, self._inner
        ends = np.flatnonzero(self._target).item(), np.flatnonzero(self._avoid).item()
        from_ends = P[..., ends, :]
        visits_after = from_ends[..., inner] @ self._visits
        watched = from_ends[..., ends] + visits_after @ P[..., ends][..., inner, :]
        out, back = watched[..., 0, 1], watched[..., 1, 0]
        avoided_per_target = np.divide(out, back, out=np.zeros(out.shape), where=back > 0)
        after_target, after_avoided = visits_after[..., 0, :], visits_after[..., 1, :]
        return np.asarray(after_target + avoided_per_target[..., None] * after_avoided)
