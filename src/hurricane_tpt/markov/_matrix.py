"""The one linear system behind every statistic, and the stationary distribution."""

import warnings
from typing import Any

import numpy as np

from hurricane_tpt.markov._checks import (
    Floats,
    Mask,
    Matrix,
    irreducible_matrix,
    is_sparse,
    submatrix,
)

# The longest expected stay in a set is the condition number of its system, to a factor of 2.
LONGEST_TRUSTED_STAY = 1e11


class Visits:
    """Products with ``N = inv(I - P[inside, inside])``, from one LU factorisation.

    ``N[i, j]`` is the expected number of visits to j, from i, before the chain leaves `inside`.
    Vectors cover all states; entries outside are ignored going in and are 0 coming out.
    """

    def __init__(self, matrix: Matrix, inside: Mask) -> None:
        self._inside = inside
        self._sparse = is_sparse(matrix)
        if not inside.any():
            return
        block = submatrix(matrix, inside)
        if self._sparse:
            from scipy.sparse import csc_array, eye_array
            from scipy.sparse.linalg import splu

            system = csc_array(eye_array(block.shape[0]) - block)
            # An M-matrix needs no pivoting, which leaves the ordering free to limit fill-in.
            self._lu = splu(
                system,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
        else:
            from scipy.linalg.lapack import dgetrf

            np.negative(block, out=block)
            block[np.diag_indices_from(block)] += 1
            self._lu = dgetrf(block, overwrite_a=True)[:2]

    def right(self, values: Floats) -> Floats:
        """Return ``N @ values``, for a vector or for columns."""
        return self._solve(values, transposed=False)

    def left(self, values: Floats) -> Floats:
        """Return ``values @ N``."""
        return self._solve(values, transposed=True)

    def warn_if_inaccurate(self) -> None:
        """Warn when rounding may leave fewer than about five correct digits."""
        stay = self.right(np.ones(len(self._inside)))[self._inside]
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
        known = np.asarray(values[self._inside], dtype=float)
        if known.size and self._sparse:
            result[self._inside] = self._lu.solve(known, trans="T" if transposed else "N")
        elif known.size:
            from scipy.linalg.lapack import dgetrs

            result[self._inside] = dgetrs(*self._lu, known, trans=int(transposed))[0]
        return result


def stationary_distribution(P: Any) -> Floats:
    """Return the probability vector that an irreducible chain leaves unchanged.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic transition matrix.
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


def net_current(current: Matrix) -> Matrix:
    """Return a current less its reverse, where that is positive."""
    net = current - current.T
    return net.maximum(0) if is_sparse(net) else np.maximum(net, 0, out=net)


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
