"""Checks on transition matrices and sets of states, with errors that name the states."""

import sys
from collections.abc import Collection, Iterable, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError

# SciPy's sparse matrices have no type that can be named without importing it.
Matrix = Any  # a numpy array or a scipy.sparse.csr_array
MatrixLike = Any  # what a user may give for one: any array_like or sparse matrix
States = int | Collection[int] | NDArray[np.intp] | NDArray[np.bool_]  # indices, or a mask
Seed = int | np.random.SeedSequence | np.random.Generator | None

ROW_SUM_TOLERANCE = 1e-6  # lets single precision through; rows are then renormalised


def is_sparse(matrix: object) -> bool:
    """Tell whether a matrix is sparse; none can be until SciPy has been imported."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix)


def as_sparse(*args: Any, **options: Any) -> Matrix:
    """Return `scipy.sparse.csr_array` of the arguments."""
    from scipy.sparse import csr_array

    return csr_array(*args, **options)


def name_states(states: Iterable[object]) -> str:
    """List up to ten states for a message."""
    names = [str(state) for state in states]
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return ("state " if len(names) == 1 else "states ") + ", ".join(names[:10]) + more


def square_matrix(matrix: MatrixLike, what: str) -> Matrix:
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


def stochastic_matrix(matrix: MatrixLike) -> Matrix:
    """Return a checked row-stochastic matrix."""
    matrix = square_matrix(matrix, "transition matrix")
    sums = matrix @ np.ones(matrix.shape[0])
    error = np.abs(sums - 1)
    if error.max() > ROW_SUM_TOLERANCE:
        rows = np.flatnonzero(error > ROW_SUM_TOLERANCE)
        advice = "divide each row by its sum"
        if np.abs(np.ones(len(sums)) @ matrix - 1).max() <= ROW_SUM_TOLERANCE:
            advice = "its columns do, so transpose it, to make each row the steps out of a state"
        raise InputError(
            f"the transition matrix is not stochastic: the rows of {name_states(rows)} do not sum "
            f"to 1 (row {rows[0]} sums to {sums[rows[0]]:.9g}); {advice}"
        )
    return scale(matrix, rows=1 / sums) if error.max() > 1e-14 else matrix


def state_mask(states: States, size: int, what: str, *, may_be_empty: bool = False) -> Flags:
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


def require_disjoint(first: Flags, first_name: str, second: Flags, second_name: str) -> None:
    """Refuse two sets that share a state."""
    if (shared := first & second).any():
        raise InputError(
            f"the {first_name} and the {second_name} overlap in "
            f"{name_states(np.flatnonzero(shared))}; a state may be in only one of them"
        )


def target_and_avoided(target: States, avoid: States, size: int) -> tuple[Flags, Flags]:
    """Return checked masks of a target and of the states to avoid."""
    wanted = state_mask(target, size, "target")
    avoided = state_mask(avoid, size, "avoided set", may_be_empty=True)
    require_disjoint(wanted, "target", avoided, "avoided set")
    return wanted, avoided


def source_mask(source: States, target: Flags, avoid: Flags) -> Flags:
    """Return a checked mask of a source."""
    mask = state_mask(source, len(target), "source")
    require_disjoint(mask, "source", target, "target")
    require_disjoint(mask, "source", avoid, "avoided set")
    return mask


def distribution(given: ArrayLike, size: int, what: str) -> Floats:
    """Return a checked probability for each state."""
    try:
        values = np.asarray(given, dtype=float)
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


def positive_integer(value: object, what: str) -> int:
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
    scaled = matrix * rows[..., None]
    if columns is not None:
        scaled *= columns
    return scaled


def submatrix(matrix: Matrix, states: Flags | Indices) -> Matrix:
    """Return the rows and columns of some states."""
    states = np.flatnonzero(states) if states.dtype == bool else states
    if is_sparse(matrix):
        return matrix[states][:, states]
    return matrix.take(states, axis=-2).take(states, axis=-1)
