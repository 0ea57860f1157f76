"""The formulas behind every published number of a chain, each written once.

The public functions of `hurricane_tpt.markov` check their input and then call these. The workflow
calls them directly, on a *stack*: an array of shape (chains, states, states) that holds a chain for
each resample. Unless it says otherwise, a function takes a stack or one matrix, dense or sparse;
``...`` in a shape is ``chains`` or nothing. Sets of states are boolean masks of shape (states,).

Nothing is checked here. A row may sum to less than 1, and what it lacks is lost. A state that one
chain of a stack does not have is a row and a column of zeros.

References
----------
Beron-Vera, Bonner, Olascoaga, Dong and Lopez (2026), arXiv:2603.16031, appendices A and C.
"""

from collections.abc import Sequence

import numpy as np

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.markov._checks import Matrix, is_sparse, scale
from hurricane_tpt.markov._graph import reachable, reverse
from hurricane_tpt.markov._matrix import Visits

_ROUNDING = 1e-12  # two currents that differ by less than this share of their size are equal


def transition_matrix(counts: Matrix, visits: Floats | None = None) -> Matrix:
    """Return the maximum-likelihood transition matrix, ``P[i, j] = counts[i, j] / visits[i]``.

    Parameters
    ----------
    counts : shape (..., states, states)
        The steps counted from each state (rows) to each (columns).
    visits : ndarray, shape (..., states), optional
        By default the sums of the rows. If it also counts the visits that no step follows, each
        row of P lacks the share of the trajectories that end there.
    """
    visits = counts.sum(axis=-1) if visits is None else visits
    return scale(counts, rows=1 / np.where(visits > 0, visits, 1))


def mean_after_step(P: Matrix, values: Floats) -> Floats:
    """Return ``P values``: from each state, the mean value of the next, shape (..., states)."""
    return np.asarray(P @ values if P.ndim == 2 else (P @ values[..., None])[..., 0])


def distributions(P: Matrix, start: Floats, steps: int) -> Floats:
    """Return ``start P^n`` for n from 0 to `steps`, along a new first axis.

    `start` has shape (states,) or (..., starts, states).
    """
    masses = [start]
    for _ in range(steps):
        masses.append(masses[-1] @ P)
    return np.array(masses)


def chance_within(matrices: Sequence[Matrix], target: Flags, goes_on: Floats | Flags) -> Floats:
    """Return the chance of entering the target within 0, 1, 2, ... steps.

    Parameters
    ----------
    matrices : sequence, each of shape (..., states, states)
        One for each step, the last step first: ``[P] * steps`` if they are all the same.
    target : ndarray of bool, shape (states,)
    goes_on : ndarray, shape (states,)
        The chance that a path in each state takes another step; 0 where paths are lost.

    Returns
    -------
    ndarray, shape (..., states, steps + 1)
        It is 1 in the target. Elsewhere ``u_0 = 0`` and ``u_n = goes_on * (P u_(n-1))``.
    """
    chances = [np.broadcast_to(target.astype(float), matrices[0].shape[:-1])]
    for P in matrices:
        chances.append(np.where(target, 1, goes_on * mean_after_step(P, chances[-1])))
    return np.minimum(np.stack(chances, axis=-1), 1)


def forward_committor(P: Matrix, target: Flags, between: Visits) -> Floats:
    """Return the chance of entering the target, at any time, straight from the states between.

    It solves ``q = P q`` on the states ``between.inside``, with q = 1 in the target and q = 0 in
    all other states. The shape is (..., states). It is exactly 0 where no path leads to the target.
    """
    committor = between.right(mean_after_step(P, target.astype(float)))
    has_path = reachable(reverse(P), target, between.inside)
    return np.where(has_path, np.clip(committor, 0, 1), 0) + target


def chance_eventually(P: Matrix, target: Flags, avoid: Flags) -> Floats:
    """Return the chance of entering the target before an avoided state, shape (..., states)."""
    return forward_committor(P, target, Visits(P, ~(target | avoid)))


def reactive_time_cdf(
    P: Matrix, start: Floats, between: Flags, target: Flags, reactive: Floats, steps: int
) -> Floats:
    """Return C^AB: the chance that a reactive path has arrived after 1, 2, ... `steps` steps.

    A path from a source A to the target B is reactive if it meets neither A nor an avoided state
    on its way. With D the diagonal matrix of `between`, and b = P 1_B the chance of a step into B,

    ``C^AB(n) = sum over k < n of start (P D)^k b / reactive``.

    Parameters
    ----------
    P : shape (..., states, states)
    start : ndarray, shape (..., sources, states)
        Each source's mass on its own states; in the paper, the stationary distribution there.
    between : ndarray of bool, shape (sources, states)
        For each source, the states that its paths may cross.
    target : ndarray of bool, shape (states,)
    reactive : ndarray, shape (..., sources)
        How much of `start` leaves on a reactive path. This is the limit of the sum, ``start P q``,
        where q is that source's `forward_committor`.
    steps : int

    Returns
    -------
    ndarray, shape (..., sources, steps)
        NaN for a source with no reactive path.
    """
    into_target = mean_after_step(P, target.astype(float))[..., None]
    may_cross = between.astype(float)
    mass, arrivals = start, [start @ into_target]
    for _ in range(steps - 1):
        mass = (mass @ P) * may_cross
        arrivals.append(mass @ into_target)
    arrived = np.concatenate(arrivals, axis=-1).cumsum(axis=-1)
    return np.asarray(np.minimum(arrived / np.where(reactive > 0, reactive, np.nan)[..., None], 1))


def mean_life(P: Matrix, nirvana: Flags) -> Floats:
    """Return the mean number of states visited between a birth from nirvana and a death into it.

    That is ``sum over j of P[nirvana, j] (N 1)[j]``, with N as in `Visits`. The shape is (...).
    """
    to_live = Visits(P, ~nirvana).right(np.ones(P.shape[:-1]))
    return np.asarray(mean_after_step(P, to_live) @ nirvana)


def net_current(current: Matrix) -> Matrix:
    """Return one matrix of currents less its reverse, where that is positive beyond rounding."""
    net = current - current.T
    is_real = net > _ROUNDING * current
    return net * is_real if is_sparse(net) else np.where(is_real, net, 0)
