"""Ulam's method: from trajectories to a chain."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.errors import InputError
from hurricane_tpt.markov._chain import NIRVANA, Chain
from hurricane_tpt.markov._checks import Matrix, name_states, positive_integer
from hurricane_tpt.markov._partitions import Grid, Voronoi, as_points

SPARSE_ABOVE = 1000  # states
_BATCH = 1_000_000  # steps


def count_transitions(
    origins: ArrayLike,
    destinations: ArrayLike,
    size: int,
    weights: ArrayLike | None = None,
    sparse: bool | None = None,
) -> Matrix:
    """Count the steps from each of `size` states (rows) to each (columns).

    `origins`, `destinations` and any `weights` have an entry a step. The result is sparse if
    `sparse` says so, and by default above 1,000 states.
    """
    start, end = np.asarray(origins), np.asarray(destinations)
    if start.ndim != 1 or start.shape != end.shape:
        raise InputError(f"origins and destinations must match: {start.shape} and {end.shape}")
    for states in (start, end):
        if states.size and (
            states.dtype.kind not in "iu" or states.min() < 0 or states.max() >= size
        ):
            wrong = np.unique(states[~np.isin(states, np.arange(size))])
            detail = name_states(wrong) if wrong.size else f"of type {states.dtype}"
            raise InputError(f"states must be integers from 0 to {size - 1}, not {detail}")
    start, end = start.astype(np.intp, copy=False), end.astype(np.intp, copy=False)
    each = None if weights is None else np.asarray(weights, dtype=float)
    if sparse or (sparse is None and size > SPARSE_ABOVE):
        from scipy.sparse import coo_array, csr_array

        total = csr_array((size, size))
        # Merging repeats takes a sort; batches of a fixed length keep the whole linear.
        for first in range(0, len(start), _BATCH):
            part = slice(first, first + _BATCH)
            values = np.ones(len(start[part])) if each is None else each[part]
            batch = coo_array((values, (start[part], end[part])), shape=(size, size))
            total = total + batch.tocsr()
        return total
    counts = np.bincount(start * size + end, each, minlength=size * size)
    return counts.reshape(size, size).astype(float, copy=False)


def ulam(
    trajectories: Any,
    partition: Grid | Voronoi,
    *,
    lag: int = 1,
    marked: Mapping[str, Any] | None = None,
    reinjection: Any = "data",
    sparse: bool | None = None,
) -> Chain:
    """Estimate a Markov chain by counting steps between the cells of a partition.

    Parameters
    ----------
    trajectories : sequence of array_like, each of shape (times, dimensions)
        Evenly sampled. One 1-D or 2-D array is one trajectory. A row with NaN is a gap: no pair
        begins or ends there, and `Chain.missing_points` counts it.
    partition : Grid or Voronoi
        Points in none of its cells are in the state ``"nirvana"``.
    lag : int
        Rows between the two ends of a step.
    marked : mapping of str to boolean arrays, optional
        Extra states. Each value is laid out like `trajectories`, a flag a row; a flagged point is
        in that state wherever it lies. The first name wins, and the chain is built around it.
    reinjection : {"data", "uniform", "stationary"} or collection of labels or cells
        See `Chain.from_counts`.
    sparse : bool, optional
        By default the matrices are sparse above 1,000 cells.
    """
    lag = positive_integer(lag, "lag")
    single = getattr(trajectories, "ndim", 3) < 3
    centres = partition.centres
    pieces = [as_points(x, centres.shape[1]) for x in ([trajectories] if single else trajectories)]
    lengths = [len(piece) for piece in pieces]
    if max(lengths, default=0) <= lag:
        raise InputError(f"no trajectory is longer than the lag of {lag}; give a list of arrays")
    points = np.concatenate(pieces)
    names = [*partition.labels, NIRVANA, *(marked or {})]

    states = partition.assign(points)
    states[states < 0] = partition.size
    for state, (name, flags) in reversed(
        list(enumerate((marked or {}).items(), partition.size + 1))
    ):
        flags = [np.asarray(x, dtype=bool) for x in ([flags] if single else flags)]
        if [x.shape for x in flags] != [(length,) for length in lengths]:
            raise InputError(f"marked[{name!r}] needs one flag for each row of each trajectory")
        states[np.concatenate(flags)] = state

    known = np.isnan(points).sum(axis=1) == 0
    owner = np.repeat(np.arange(len(pieces), dtype=np.int32), lengths)
    paired = known[:-lag] & known[lag:] & (owner[:-lag] == owner[lag:])
    counts = count_transitions(
        states[:-lag][paired], states[lag:][paired], len(names), None, sparse
    )
    extra = np.full((len(names) - partition.size, centres.shape[1]), np.nan)
    chain = Chain.from_counts(
        counts,
        labels=names,
        nirvana=partition.size,
        keep=partition.size + 1 if marked else None,
        reinjection=reinjection,
        visits=np.bincount(states[known], minlength=len(names)),
        centres=np.vstack([centres, extra]),
    )
    return replace(chain, lag=lag, missing_points=int((~known).sum()))
