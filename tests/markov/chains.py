"""Generated chains for tests and benchmarks."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import sparse


def random_chain(size, seed, density=0.3):
    """Non-reversible, and irreducible through a cycle over all states."""
    rng = np.random.default_rng(seed)
    weights = rng.random((size, size)) * (rng.random((size, size)) < density)
    order = rng.permutation(size)
    weights[order, np.roll(order, 1)] += 0.3
    return weights / weights.sum(axis=1, keepdims=True)


def birth_death(size, up, down):
    P = np.diag(np.full(size - 1, up), 1) + np.diag(np.full(size - 1, down), -1)
    return P + np.diag(1 - P.sum(axis=1))


def lattice_chain(rows, columns, seed=0):
    """A sparse, non-reversible walk on a 2-D grid."""
    index = np.arange(rows * columns).reshape(rows, columns)
    start = np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()])
    end = np.concatenate([index[1:].ravel(), index[:, 1:].ravel()])
    start, end = np.concatenate([start, end]), np.concatenate([end, start])
    weights = sparse.csr_array((np.random.default_rng(seed).uniform(1, 2, len(end)), (start, end)))
    return sparse.csr_array(sparse.diags_array(1 / weights.sum(axis=1)) @ weights)


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def close(actual, expected, tolerance=1e-10):
    assert_allclose(dense(actual), dense(expected), rtol=0, atol=tolerance)


def walkers(matrices, initial, count, seed):
    """The states of many independent paths, shape (count, steps + 1)."""
    rng = np.random.default_rng(seed)
    states = [rng.choice(len(initial), count, p=initial)]
    for P in matrices:
        states.append((rng.random((count, 1)) > P.cumsum(axis=1)[states[-1], :-1]).sum(axis=1))
    return np.column_stack(states)
