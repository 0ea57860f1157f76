"""Which states lead to which: for one matrix, dense or sparse, or for a stack of dense ones."""

import numpy as np

from hurricane_tpt.arrays import Flags
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov._checks import Matrix, MatrixLike, is_sparse


def reverse(matrix: Matrix) -> Matrix:
    """Turn every step around."""
    return matrix.T if is_sparse(matrix) else matrix.swapaxes(-1, -2)


def reachable(matrix: Matrix, start: Flags, through: Flags | None = None) -> Flags:
    """Return `start` and the states reached from it by steps that land only in `through`.

    For a stack the result has a row for each chain.
    """
    allowed = np.ones(start.shape, dtype=bool) if through is None else through
    if is_sparse(matrix):
        from scipy.sparse import csgraph, diags_array

        graph = checks.as_sparse(matrix @ diags_array(allowed.astype(float)))
        graph.eliminate_zeros()
        steps = csgraph.dijkstra(
            graph, indices=np.flatnonzero(start), unweighted=True, min_only=True
        )
        return np.isfinite(steps)
    reached = newest = np.broadcast_to(start, matrix.shape[:-1])
    while newest.any() and (allowed & ~reached).any():
        newest = _one_step_from(matrix, newest) & allowed & ~reached
        reached = reached | newest
    return reached.copy()


def _one_step_from(matrix: Matrix, states: Flags) -> Flags:
    if matrix.ndim == 2 and 16 * np.count_nonzero(states) < len(states):  # read only their rows
        return np.asarray(matrix[states].any(axis=0))
    return np.asarray((states[..., None, :].astype(float) @ matrix)[..., 0, :] > 0)


def component_of(matrix: Matrix, state: Flags, through: Flags | None = None) -> Flags:
    """Return the states that both reach a state and are reached from it, within `through`."""
    return reachable(matrix, state, through) & reachable(reverse(matrix), state, through)


def largest_component(matrix: Matrix) -> Flags:
    """Return the largest strongly connected component; of equals, the one with most weight."""
    if not is_sparse(matrix):
        traffic = matrix.sum(axis=0) + matrix.sum(axis=1)
        busiest = component_of(matrix, np.arange(len(traffic)) == traffic.argmax())
        if 2 * busiest.sum() > np.count_nonzero(traffic):  # a majority, so none is larger
            return busiest

    from scipy.sparse import coo_array, csgraph

    graph = coo_array(matrix)
    count, component = csgraph.connected_components(graph, connection="strong")
    inside = component[graph.row] == component[graph.col]
    weight = np.bincount(component[graph.row[inside]], graph.data[inside], minlength=count)
    return component == np.lexsort((weight, np.bincount(component)))[-1]


def irreducible_matrix(given: MatrixLike) -> Matrix:
    """Return a checked row-stochastic matrix in which every state can reach every other."""
    matrix = checks.stochastic_matrix(given)
    first = np.arange(matrix.shape[0]) == 0
    if not component_of(matrix, first).all():
        apart = checks.name_states(np.flatnonzero(~largest_component(matrix)))
        raise InputError(
            f"the transition matrix is reducible: {apart} cannot both reach and be reached from "
            "the rest; keep one connected component, as Chain.from_counts does"
        )
    return matrix
