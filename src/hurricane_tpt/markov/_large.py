"""A faster way to C^AB from every single state of a large chain.

It gives the numbers of `algebra.reactive_time_cdf`, which would need a product of two whole
matrices for each step. The workflow does not use it.
"""

from collections.abc import Iterator
from math import isqrt

import numpy as np

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.markov._checks import Matrix, as_sparse, is_sparse
from hurricane_tpt.markov._matrix import Visits

_THIN = 0.03  # share of entries below which a sparse product beats a dense one
_BLOCK_ENTRIES = 4_000_000  # of the dense columns held at a time for a sparse matrix


def cdfs_by_renewal(Q: Matrix, into_target: Floats, steps: int) -> Floats:
    """Return C^AB from each state, shape (states, steps).

    `Q` is the transition matrix among states that can all reach the target, and `into_target` is
    b, their chance of a step into it. A path from a to the target is some loops back to a and then
    one reactive path. So the plain arrival probabilities ``(Q^l b)[a]`` are the reactive ones
    convolved with the returns ``Q^k[a, a]``. With ``N = inv(I - Q)``, the reactive ones sum to
    ``(N b)[a] / N[a, a]``.
    """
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
    return np.asarray(np.minimum(cumulative * (visits / eventually), 1).T)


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
    short = [as_sparse(Q) if (Q > 0).sum() < thin else Q]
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


def _identity_blocks(size: int) -> Iterator[tuple[Indices, Floats]]:
    width = max(1, _BLOCK_ENTRIES // size)
    for first in range(0, size, width):
        states = np.arange(first, min(first + width, size))
        yield states, np.eye(size, len(states), k=-first)
