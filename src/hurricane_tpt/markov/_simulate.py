"""Random paths of a chain."""

import numpy as np

from hurricane_tpt.arrays import Indices
from hurricane_tpt.markov import _checks as checks


def simulate(P: checks.MatrixLike, start: int, steps: int, seed: checks.Seed = None) -> Indices:
    """Return the states of one random path, `start` included, shape (steps + 1,).

    `seed` is anything that `numpy.random.default_rng` takes.
    """
    rows = checks.as_sparse(checks.stochastic_matrix(P))
    path = [int(np.argmax(checks.state_mask(start, rows.shape[0], "start")))]
    for draw in np.random.default_rng(seed).random(checks.positive_integer(steps, "steps")):
        row = slice(rows.indptr[path[-1]], rows.indptr[path[-1] + 1])
        choice = np.searchsorted(np.cumsum(rows.data[row])[:-1], draw, side="right")
        path.append(rows.indices[row][choice])
    return np.array(path, dtype=np.intp)
