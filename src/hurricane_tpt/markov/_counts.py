"""Counting steps between states."""

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov._checks import Matrix, name_states, scale
from hurricane_tpt.markov._graph import component_of

GAP = -1  # the state of a row that was not observed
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


def count_lives(
    states: Indices, life: Indices, lag: int, nirvana: int, size: int, sparse: bool | None
) -> Matrix:
    """Count the steps of whole lives, with a birth out of `nirvana` and a death into it.

    `states` and `life` give each row's state, or `GAP`, and the life that it is part of. At a
    longer lag, the first `lag` rows of a life are births and the last `lag` are deaths. So without
    gaps each row is entered once and left once.
    """
    same_life = life[:-lag] == life[lag:]
    following = np.full(len(states), nirvana)
    following[:-lag][same_life] = states[lag:][same_life]
    born = np.ones(len(states), dtype=bool)
    born[lag:] = ~same_life

    known = states != GAP
    observed, censored = known & (following != GAP), known & (following == GAP)
    first_states = states[known & born]
    counts = count_transitions(
        np.concatenate([np.full(len(first_states), nirvana), states[observed]]),
        np.concatenate([first_states, following[observed]]),
        size,
        sparse=sparse,
    )
    if not censored.any():
        return counts
    into_gaps = np.bincount(states[censored], minlength=size)
    return counts + _censored_steps(counts, into_gaps, np.arange(size) == nirvana, sparse)


def _censored_steps(
    counts: Matrix, into_gaps: Indices, nirvana: Flags, sparse: bool | None
) -> Matrix:
    """Share each state's steps into gaps among the places that its other survivors went to.

    Such a step was survived, and only its end is unknown. Leaving it out would raise the chance of
    death, which no gap hides. Sharing it out gives the maximum-likelihood estimate when gaps do not
    depend on where the step ends. A step into a state that leads only to gaps is treated alike,
    since the chain drops that state. Where no survivor was followed, they all stay put.
    """
    connected = component_of(counts, nirvana)
    living = (connected & ~nirvana).astype(float)
    lost = living * (into_gaps + counts @ (~connected).astype(float))
    followed = counts @ living
    shared = scale(counts, rows=lost / np.maximum(followed, 1), columns=living)
    stay = np.flatnonzero((lost > 0) & (followed == 0))
    return shared + count_transitions(stay, stay, len(living), lost[stay], sparse)
