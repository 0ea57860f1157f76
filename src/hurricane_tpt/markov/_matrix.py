"""The one linear system behind every statistic, and the stationary distribution."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.markov._checks import Matrix, MatrixLike, is_sparse, submatrix
from hurricane_tpt.markov._graph import irreducible_matrix

# The longest expected stay in a set is the condition number of its system, to a factor of 2.
LONGEST_TRUSTED_STAY = 1e11


class Visits:
    """Products with the fundamental matrix ``N = inv(I - P[inside, inside])``.

    ``N[i, j]`` is the expected number of visits to j, from i, before the chain leaves `inside`.
    Vectors cover all states; entries outside are ignored going in and are 0 coming out. `P` is
    one matrix, which is factorised once, or a stack of dense ones, with a vector for each.
    """

    def __init__(self, P: Matrix, inside: Flags) -> None:
        self.inside = inside
        block = submatrix(P, inside)
        if is_sparse(block):
            from scipy.sparse import csc_array, eye_array

            self._system = csc_array(eye_array(block.shape[0]) - block)
        else:
            self._system = np.subtract(np.eye(block.shape[-1]), block, out=block)

    @property
    def matrix(self) -> Floats:
        """N itself, over the states inside alone, for dense chains."""
        return np.asarray(np.linalg.inv(self._system), dtype=float)

    def right(self, values: Floats) -> Floats:
        """Return ``N @ values``, for a vector or, with one matrix, for columns."""
        return self._solve(values, transposed=False)

    def left(self, values: Floats) -> Floats:
        """Return ``values @ N``."""
        return self._solve(values, transposed=True)

    def warn_if_inaccurate(self) -> None:
        """Warn when rounding may leave fewer than about five correct digits."""
        stay = self.right(np.ones(len(self.inside)))[self.inside]
        if not np.all((stay > 0) & (stay < LONGEST_TRUSTED_STAY)):
            warnings.warn(
                "the chain is nearly reducible: leaving some states takes over "
                f"{LONGEST_TRUSTED_STAY:.0e} steps, so rounding may spoil the results; "
                "merge those states or use a longer lag",
                RuntimeWarning,
                stacklevel=4,
            )

    def _solve(self, values: Floats, transposed: bool) -> Floats:
        result = np.zeros(values.shape)
        if not (self.inside.any() and values.size):
            return result
        if self._system.ndim == 3:
            systems = self._system.swapaxes(1, 2) if transposed else self._system
            result[:, self.inside] = np.linalg.solve(systems, values[:, self.inside, None])[..., 0]
            return result
        known = np.asarray(values[self.inside], dtype=float)
        if is_sparse(self._system):
            result[self.inside] = self._factors.solve(known, trans="T" if transposed else "N")
        else:
            from scipy.linalg.lapack import dgetrs

            result[self.inside] = dgetrs(*self._factors, known, trans=int(transposed))[0]
        return result

    @cached_property
    def _factors(self) -> Any:
        """The LU factorisation of one matrix, in SciPy's form."""
        if not is_sparse(self._system):
            from scipy.linalg.lapack import dgetrf

            return dgetrf(self._system)[:2]
        from scipy.sparse.linalg import splu

        # An M-matrix needs no pivoting, which leaves the ordering free to limit fill-in.
        return splu(
            self._system,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )


def stationary_distribution(P: MatrixLike) -> Floats:
    """Return the probability vector that an irreducible chain leaves unchanged.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic transition matrix.

    Returns
    -------
    ndarray, shape (states,)
        The solution of ``pi P = pi`` that sums to 1.
    """
    return stationary(irreducible_matrix(P))


def stationary(matrix: Matrix) -> Floats:
    """Solve for the stationary distribution of a matrix that has been checked.

    It is proportional to the visits made between two returns to any one state. That system is
    well conditioned only if the state is a likely one, so a poor first choice is replaced.
    """
    size = matrix.shape[0]
    weights = np.ones(size)
    for _ in range(4):
        weights = weights + weights @ matrix
    for _ in range(3):
        anchor = np.arange(size) == np.argmax(np.abs(weights))
        visits = Visits(matrix, ~anchor)
        weights = visits.left(anchor.astype(float) @ matrix) + anchor
        if weights.min() >= 0 and weights.max() < 1e3:
            break
    visits.warn_if_inaccurate()
    weights = np.maximum(weights, 0)
    return weights / weights.sum()


def quasi_stationary(matrix: Matrix) -> Floats:
    """Return the dominant left eigenvector of an irreducible, leaking matrix, summing to 1."""
    if matrix.shape[0] <= 200:
        from scipy.linalg import eig

        values, vectors = eig((matrix.toarray() if is_sparse(matrix) else matrix).T)
    else:
        from scipy.sparse.linalg import eigs

        values, vectors = eigs(matrix.T, k=1, sigma=1, v0=np.ones(matrix.shape[0]))
    vector = np.abs(vectors[:, np.argmax(values.real)])
    return vector / vector.sum()
