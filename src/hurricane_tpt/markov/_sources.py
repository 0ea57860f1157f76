"""Statistics for many sources at once."""

from collections.abc import Iterable, Iterator
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov._checks import Floats, Mask, Matrix, as_sparse, is_sparse
from hurricane_tpt.markov._matrix import Visits, stationary

_DENSE_STATES = 800  # up to here, dense algebra is quicker even for a sparse matrix
_STACKED_STATES = 150  # up to here, one stacked solve beats a factorisation for each source
_THIN = 0.03  # share of entries below which a sparse product beats a dense one
_BLOCK_ENTRIES = 4_000_000  # of the dense columns held at a time for a sparse matrix


def single_source_cdfs(P: Any, target: Any, steps: int, avoid: Any = ()) -> Floats:
    """Return `TransitionPaths.time_cdf` with each state in turn as the source.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic and irreducible.
    target, avoid : int, collection of int, or boolean mask
        As for `TransitionPaths`.
    steps : int
        The longest time; column 0 is one step.

    Returns
    -------
    ndarray, shape (states, steps)
        Rows are NaN for the target, for avoided states and for states with no reactive path.

    Notes
    -----
    Let Q be P among the other states, b the probability of a step into the target and
    ``N = inv(I - Q)``. A path from a to the target is some loops back to a and then one reactive
    path. So the plain arrival probabilities ``(Q^l b)[a]`` are the reactive ones convolved with
    the returns ``Q^k[a, a]``, and the reactive ones sum to ``(N b)[a] / N[a, a]``. One
    factorisation thus serves every source.
    """
    steps = checks.positive_integer(steps, "steps")
    defined, Q, into_target = _toward_target(P, target, avoid)
    cdfs = np.full((len(defined), steps), np.nan)
    if not defined.any():
        return cdfs
    if is_sparse(Q):
        eventually, visits, returns = _sparse_loops(Q, into_target, steps)
    else:
        N = _expected_visits(Q)
        eventually, visits, returns = N @ into_target, N.diagonal(), _dense_returns(Q, steps)
    reactive = np.empty((steps, len(into_target)))
    plain = into_target
    for step in range(steps):
        reactive[step] = plain - np.einsum("ka,ka->a", returns[step:0:-1], reactive[:step])
        plain = Q @ plain
    cumulative = np.cumsum(np.maximum(reactive, 0), axis=0)
    cdfs[defined] = np.minimum(cumulative * (visits / eventually), 1).T
    return cdfs


def single_source_committors(P: Any, target: Any, avoid: Any = ()) -> Floats:
    """Return the forward committor with each state in turn as the source.

    Row a of the dense (states, states) result is the committor for the source ``[a]``; it is NaN
    for the target and for avoided states. Removing one state is a rank-one change, so with N and
    b as in `single_source_cdfs` and ``h = N b``, the row is ``h - N[:, a] h[a] / N[a, a]``.
    """
    defined, Q, into_target = _toward_target(P, target, avoid)
    target, avoid = checks.target_and_avoided(target, avoid, len(defined))
    N = Visits(Q, np.ones(Q.shape[0], dtype=bool)).right(np.eye(Q.shape[0]))
    eventually = N @ into_target
    committors = np.tile(target.astype(float), (len(target), 1))
    committors[:, defined] = eventually
    committors[np.ix_(defined, defined)] -= (N * (eventually / N.diagonal())).T
    np.fill_diagonal(committors, 0)
    committors[target | avoid] = np.nan
    return np.clip(committors, 0, 1)


def source_set_cdfs(
    P: Any, sources: Iterable[Any], target: Any, steps: int, avoid: Any = ()
) -> Floats:
    """Return `TransitionPaths.time_cdf` for several sources, shape (sources, steps).

    The checks and the stationary distribution are shared, which matters for thousands of small
    chains. A row is NaN where its source has no reactive path.
    """
    steps = checks.positive_integer(steps, "steps")
    P = checks.irreducible_matrix(P)
    size = P.shape[0]
    target, avoid = checks.target_and_avoided(target, avoid, size)
    masks = [checks.source_mask(source, target, avoid) for source in sources]
    source = np.array(masks, dtype=bool).reshape(-1, size)
    leading = checks.reachable(P.T, target, ~avoid) & ~target
    between = leading & ~source
    into_target = P @ target.astype(float)

    if size <= _STACKED_STATES and not is_sparse(P):
        systems = np.eye(size) - between[:, :, None] * (P * leading)
        committors = np.linalg.solve(systems, (between * into_target)[:, :, None])[:, :, 0]
    else:
        committors = np.array([Visits(P, inside).right(into_target) for inside in between])
    mass = source * stationary(P)
    rates = ((mass @ P) * (committors.reshape(-1, size) * between + target)).sum(axis=1)
    rates[~(source & leading).any(axis=1)] = np.nan

    arrivals = np.empty((len(source), steps))
    for step in range(steps):
        arrivals[:, step] = mass @ into_target
        mass = (mass @ P) * between
    return np.minimum(np.cumsum(arrivals, axis=1) / rates[:, None], 1)


def hitting_probability(
    P: Any, target: Any, steps: int, avoid: Any = (), survival: ArrayLike = 1.0
) -> Floats:
    """Return the plain probability of entering the target within 1, 2, ... `steps` steps.

    Unlike `TransitionPaths.time_cdf` this is not conditional on arriving, and a path may return
    to where it began.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic; it may be reducible.
    target : int, collection of int, or boolean mask
    steps : int
    avoid : int, collection of int, or boolean mask, optional
        States in which a path is lost.
    survival : float or array_like of shape (states,), optional
        Probability that a path goes on for another step rather than ends: `Chain.survival`.

    Returns
    -------
    ndarray, shape (states, steps)
        A row for each starting state: 1 for the target, 0 for avoided states.
    """
    P = checks.stochastic_matrix(P)
    target, avoid = checks.target_and_avoided(target, avoid, P.shape[0])
    goes_on = np.asarray(survival, dtype=float)
    if goes_on.shape not in ((), target.shape) or not np.all((goes_on >= 0) & (goes_on <= 1)):
        raise InputError(
            f"survival must be one probability, or one for each of {len(target)} states"
        )
    goes_on = goes_on * ~(target | avoid)
    columns = [target.astype(float)]
    for _ in range(checks.positive_integer(steps, "steps")):
        columns.append(goes_on * (P @ columns[-1]) + target)
    return np.minimum(np.column_stack(columns[1:]), 1)


def _toward_target(P: Any, target: Any, avoid: Any) -> tuple[Mask, Matrix, Floats]:
    """Return the states that can reach the target, P among them, and their step into it."""
    P = checks.irreducible_matrix(P)
    if is_sparse(P) and P.shape[0] <= _DENSE_STATES:
        P = P.toarray()
    target, avoid = checks.target_and_avoided(target, avoid, P.shape[0])
    leading = checks.reachable(P.T, target, ~avoid) & ~target
    return leading, checks.submatrix(P, leading), (P @ target.astype(float))[leading]


def _expected_visits(Q: Floats) -> Floats:
    """Return ``inv(I - Q)`` by block elimination.

    Every term is non-negative, so no pivoting is needed, and the work is all matrix products,
    which run about twice as fast as LAPACK's inverse.
    """
    half = len(Q) // 2
    if half < 32:
        return np.asarray(np.linalg.inv(np.eye(len(Q)) - Q), dtype=float)
    one, two = slice(half), slice(half, None)
    first = _expected_visits(Q[one, one])
    onward, back = first @ Q[one, two], Q[two, one] @ first
    N = np.empty(Q.shape)
    N[two, two] = _expected_visits(Q[two, two] + Q[two, one] @ onward)
    np.matmul(onward, N[two, two], out=N[one, two])
    np.matmul(N[two, two], back, out=N[two, one])
    np.add(first, N[one, two] @ back, out=N[one, one])
    return N


def _dense_returns(Q: Floats, steps: int) -> Floats:
    """Return the diagonals of Q^0 ... Q^(steps - 1), with about 2 sqrt(steps) products.

    The diagonal of a product costs only n^2, so each power is split into a short and a long one.
    Trajectories move a few cells a step, so low powers are often mostly zeros.
    """

    def product(left: Matrix, right: Matrix) -> Matrix:
        power = left @ right
        return power.toarray() if is_sparse(power) and power.nnz > 8 * thin else power

    thin = _THIN * Q.size
    returns = np.ones((steps, len(Q)))
    short = [as_sparse(Q) if len(Q) > _STACKED_STATES and (Q > 0).sum() < thin else Q]
    while len(short) < min(isqrt(steps), 8):
        short.append(product(short[-1], short[0]))
    long = None
    for first in range(1, steps, len(short)):
        if first > 1:
            long = short[-1] if long is None else product(short[-1], long)
        for power, factor in zip(range(first, steps), short, strict=False):
            if long is None:
                returns[power] = factor.diagonal()
            elif is_sparse(factor) or is_sparse(long):
                returns[power] = (long * factor.T).sum(axis=1)
            else:
                returns[power] = np.einsum("ij,ji->i", long, factor)
    return returns


def _sparse_loops(Q: Matrix, into_target: Floats, steps: int) -> tuple[Floats, Floats, Floats]:
    """Return N b, the diagonal of N and those of the powers of Q, in bounded memory."""
    size = Q.shape[0]
    solver = Visits(Q, np.ones(size, dtype=bool))
    visits, returns = np.empty(size), np.ones((steps, size))
    for states, columns in _identity_blocks(size):
        own = (states, np.arange(len(states)))
        visits[states] = solver.right(columns)[own]
        for power in range(1, steps):
            columns = Q @ columns
            returns[power, states] = columns[own]
    return solver.right(into_target), visits, returns


def _identity_blocks(size: int) -> Iterator[tuple[checks.Indices, Floats]]:
    width = max(1, _BLOCK_ENTRIES // size)
    for first in range(0, size, width):
        states = np.arange(first, min(first + width, size))
        yield states, np.eye(size, len(states), k=-first)
