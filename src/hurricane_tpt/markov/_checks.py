"""Checks on transition matrices and sets of states, with errors that name the states."""

import sys
from collections.abc import Iterable, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError

Matrix = Any  # a 2-D numpy array or a scipy.sparse.csr_array
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

ROW_SUM_TOLERANCE = 1e-6  # lets single precision through; rows are then renormalised


def is_sparse(matrix: Any) -> bool:
    """Tell whether a matrix is sparse; none can be until SciPy has been imported."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix)


def as_sparse(*args: Any, **options: Any) -> Matrix:
    """Return `scipy.sparse.csr_array` of the arguments."""
    from scipy.sparse import csr_array

    return csr_array(*args, **options)


def name_states(states: Iterable[Any]) -> str:
    """List up to ten states for a message."""
    names = [str(state) for state in states]
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return ("state " if len(names) == 1 else "states ") + ", ".join(names[:10]) + more


def square_matrix(matrix: Any, what: str) -> Matrix:
    """Return a square, finite, non-negative matrix of floats, dense or CSR as it came."""
    try:
        if is_sparse(matrix):
            matrix = as_sparse(matrix, dtype=float, copy=True)
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
        else:
            matrix = np.asarray(matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {what} is not a square array of numbers: {error}") from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise InputError(
            f"the {what} must be square, a row and a column a state; its shape is {matrix.shape}"
        )
    unfinite = ~np.isfinite(matrix @ np.ones(matrix.shape[0]))
    if unfinite.any():
        raise InputError(
            f"the {what} is not finite in the rows of {name_states(np.flatnonzero(unfinite))}; "
            "remove states without data, as Chain.from_counts does"
        )
    if matrix.min() < 0:
        rows = np.unique((matrix < 0).nonzero()[0])
        raise InputError(f"the {what} has negative entries in the rows of {name_states(rows)}")
    return matrix


def stochastic_matrix(matrix: Any) -> Matrix:
    """Return a checked row-stochastic matrix."""
    matrix = square_matrix(matrix, "transition matrix")
    sums = matrix @ np.ones(matrix.shape[0])
    error = np.abs(sums - 1)
    if error.max() > ROW_SUM_TOLERANCE:
        rows = np.flatnonzero(error > ROW_SUM_TOLERANCE)
        raise InputError(
            f"the transition matrix is not stochastic: the rows of {name_states(rows)} do not sum "
            f"to 1 (row {rows[0]} sums to {sums[rows[0]]:.9g}); divide each row by its sum"
        )
    return scale(matrix, rows=1 / sums) if error.max() > 1e-14 else matrix


def irreducible_matrix(matrix: Any) -> Matrix:
    """Return a checked row-stochastic matrix in which every state can reach every other."""
    matrix = stochastic_matrix(matrix)
    first = np.arange(matrix.shape[0]) == 0
    if not component_of(matrix, first).all():
        apart = np.flatnonzero(~largest_component(matrix))
        raise InputError(
            f"the transition matrix is reducible: {name_states(apart)} cannot both reach and be "
            "reached from the rest; keep one connected component, as Chain.from_counts does"
        )
    return matrix


def state_mask(states: Any, size: int, what: str, *, may_be_empty: bool = False) -> Mask:
    """Turn an index, a collection of indices or a boolean mask into a mask."""
    given = np.atleast_1d(np.asarray(list(states) if isinstance(states, Set) else states))
    mask = np.zeros(size, dtype=bool)
    if given.dtype == bool:
        if given.shape != (size,):
            raise InputError(f"the {what} is a mask of shape {given.shape}, for {size} states")
        mask |= given
    elif given.size:
        if given.dtype.kind not in "iu":
            raise InputError(f"the {what} must be integer indices, not {name_states(given.flat)}")
        unknown = given[(given < 0) | (given >= size)]
        if unknown.size:
            raise InputError(
                f"the {what} holds {name_states(unknown)}, but states run from 0 to {size - 1}"
            )
        mask[given] = True
    if not (may_be_empty or mask.any()):
        raise InputError(f"the {what} is empty; give at least one state")
    return mask


def require_disjoint(first: Mask, first_name: str, second: Mask, second_name: str) -> None:
    """Refuse two sets that share a state."""
    if (shared := first & second).any():
        raise InputError(
            f"the {first_name} and the {second_name} overlap in "
            f"{name_states(np.flatnonzero(shared))}; a state may be in only one of them"
        )


def target_and_avoided(target: Any, avoid: Any, size: int) -> tuple[Mask, Mask]:
    """Return checked masks of a target and of the states to avoid."""
    target = state_mask(target, size, "target")
    avoid = state_mask(avoid, size, "avoided set", may_be_empty=True)
    require_disjoint(target, "target", avoid, "avoided set")
    return target, avoid


def source_mask(source: Any, target: Mask, avoid: Mask) -> Mask:
    """Return a checked mask of a source."""
    source = state_mask(source, len(target), "source")
    require_disjoint(source, "source", target, "target")
    require_disjoint(source, "source", avoid, "avoided set")
    return source


def distribution(values: Any, size: int, what: str) -> Floats:
    """Return a checked probability for each state."""
    try:
        values = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {what} is not an array of numbers: {error}") from error
    if values.shape != (size,):
        raise InputError(
            f"the {what} has shape {values.shape}; give a probability for each of {size} states"
        )
    if (wrong := ~np.isfinite(values) | (values < 0)).any():
        raise InputError(
            f"the {what} is negative or not finite in {name_states(np.flatnonzero(wrong))}"
        )
    if abs(values.sum() - 1) > ROW_SUM_TOLERANCE:
        raise InputError(f"the {what} sums to {values.sum():.9g}, not 1; divide it by its sum")
    return values / values.sum()


def positive_integer(value: Any, what: str) -> int:
    """Refuse anything but 1, 2, 3 and so on."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{what} must be a whole number of at least 1, not {value!r}")
    return int(value)


def read_only(values: Floats) -> Floats:
    """Protect a cached result, from which others are computed."""
    values.flags.writeable = False
    return values


def scale(matrix: Matrix, rows: Floats, columns: Floats | None = None) -> Matrix:
    """Multiply each row, and each column, by a factor."""
    if is_sparse(matrix):
        from scipy import sparse

        scaled = sparse.diags_array(rows) @ matrix
        return sparse.csr_array(scaled if columns is None else scaled @ sparse.diags_array(columns))
    scaled = matrix * rows[:, None]
    if columns is not None:
        scaled *= columns
    return scaled


def submatrix(matrix: Matrix, states: Mask | Indices) -> Matrix:
    """Return the rows and columns of some states."""
    states = np.flatnonzero(states) if states.dtype == bool else states
    if is_sparse(matrix):
        return matrix[states][:, states]
    return matrix.take(states, axis=0).take(states, axis=1)


def reachable(matrix: Matrix, start: Mask, through: Mask | None = None) -> Mask:
    """Return `start` and the states reached from it by steps that land only in `through`."""
    allowed = np.ones(len(start), dtype=bool) if through is None else through
    if is_sparse(matrix):
        from scipy.sparse import csgraph, diags_array

        graph = as_sparse(matrix @ diags_array(allowed.astype(float)))
        graph.eliminate_zeros()
        steps = csgraph.dijkstra(
            graph, indices=np.flatnonzero(start), unweighted=True, min_only=True
        )
        return np.isfinite(steps)
    waiting, frontier = allowed & ~start, start
    while frontier.any() and waiting.any():
        wide = 16 * np.count_nonzero(frontier) > len(frontier)  # then a product beats a gather
        frontier = waiting & (frontier @ matrix > 0 if wide else matrix[frontier].any(axis=0))
        waiting &= ~frontier
    return start | (allowed & ~waiting)


def component_of(matrix: Matrix, state: Mask, through: Mask | None = None) -> Mask:
    """Return the states that both reach a state and are reached from it, within `through`."""
    return reachable(matrix, state, through) & reachable(matrix.T, state, through)


def largest_component(matrix: Matrix) -> Mask:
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
