"""Ulam's method: from trajectories to a chain."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.errors import InputError
from hurricane_tpt.markov._chain import NIRVANA, Chain, NamedStates
from hurricane_tpt.markov._checks import positive_integer
from hurricane_tpt.markov._counts import GAP, count_lives, count_transitions
from hurricane_tpt.markov._partitions import Grid, Voronoi, as_points

OUTSIDE = "outside"


def ulam(
    trajectories: Iterable[ArrayLike],
    partition: Grid | Voronoi,
    *,
    lag: int = 1,
    marked: Mapping[str, Iterable[ArrayLike]] | None = None,
    reinjection: NamedStates = "data",
    sparse: bool | None = None,
    life_cycle: bool = False,
    ends_at: str | Collection[str] = (),
) -> Chain:
    """Estimate a Markov chain by counting steps between the cells of a partition.

    Parameters
    ----------
    trajectories : sequence of array_like, each of shape (times, dimensions)
        Evenly sampled. One 1-D or 2-D array is one trajectory. A row with NaN is a gap: no pair
        begins or ends there, and `Chain.missing_points` counts it.
    partition : Grid or Voronoi
        Points in none of its cells are in the state ``"nirvana"``, or with `life_cycle` in the
        state ``"outside"``.
    lag : int
        Rows between the two ends of a step.
    marked : mapping of str to boolean arrays, optional
        Extra states. Each value is laid out like `trajectories`, a flag a row; a flagged point is
        in that state wherever it lies. The first name wins, and the chain is built around it.
    reinjection : {"data", "uniform", "stationary"} or collection of str or int
        See `Chain.from_counts`. States are given by their labels or cells.
    sparse : bool, optional
        By default the matrices are sparse above 1,000 cells.
    life_cycle : bool
        Each trajectory is born from nirvana at its first row and dies into it after its last. A
        gap is no death: a step into one counts as survived, and is shared among the places that
        the state's other survivors went to. Nor is leaving the domain: ``"outside"`` is a state
        like any other. A birth or a death within a gap is not counted, so make the last row NaN
        where a record stops before its trajectory does.
    ends_at : "gap", "outside" or both, optional
        With `life_cycle`, what else is a death. What comes after it is a new birth.
    """
    fatal = _causes_of_death(ends_at, life_cycle)
    lag = positive_integer(lag, "lag")
    single = getattr(trajectories, "ndim", 3) < 3
    centres = partition.centres
    given = [np.asarray(trajectories)] if single else trajectories
    pieces = [as_points(x, centres.shape[1]) for x in given]
    lengths = [len(piece) for piece in pieces]
    if max(lengths, default=0) <= lag:
        raise InputError(f"no trajectory is longer than the lag of {lag}; give a list of arrays")
    points = np.concatenate(pieces)
    names = [*partition.labels, NIRVANA, *(marked or {}), *([OUTSIDE] if life_cycle else [])]
    nirvana = partition.size
    outside = len(names) - 1 if life_cycle else nirvana

    states = partition.assign(points)
    states[states < 0] = outside
    for state, (name, marks) in reversed(list(enumerate((marked or {}).items(), nirvana + 1))):
        flags = [np.asarray(x, dtype=bool) for x in ([marks] if single else marks)]
        if [x.shape for x in flags] != [(length,) for length in lengths]:
            raise InputError(f"marked[{name!r}] needs one flag for each row of each trajectory")
        states[np.concatenate(flags)] = state

    known = np.isnan(points).sum(axis=1) == 0
    owner = np.repeat(np.arange(len(pieces), dtype=np.int32), lengths)
    if life_cycle:
        states[~known] = GAP
        dead = np.isin(states, [{"gap": GAP, OUTSIDE: outside}[cause] for cause in fatal])
        life = owner.astype(np.intp) + np.cumsum(dead, dtype=np.intp)
        counts = count_lives(states[~dead], life[~dead], lag, nirvana, len(names), sparse)
    else:
        paired = known[:-lag] & known[lag:] & (owner[:-lag] == owner[lag:])
        counts = count_transitions(
            states[:-lag][paired], states[lag:][paired], len(names), None, sparse
        )
    extra = np.full((len(names) - partition.size, centres.shape[1]), np.nan)
    chain = Chain.from_counts(
        counts,
        labels=names,
        nirvana=nirvana,
        keep=nirvana + 1 if marked else None,
        reinjection=reinjection,
        visits=np.bincount(states[known], minlength=len(names)),
        centres=np.vstack([centres, extra]),
        life_cycle=life_cycle,
    )
    return replace(chain, lag=lag, missing_points=int((~known).sum()))


def _causes_of_death(ends_at: str | Collection[str], life_cycle: bool) -> list[str]:
    causes = [ends_at] if isinstance(ends_at, str) or not np.iterable(ends_at) else list(ends_at)
    if any(cause not in ("gap", OUTSIDE) for cause in causes):
        raise InputError(f"ends_at must be 'gap', 'outside' or a list of them, not {ends_at!r}")
    if causes and not life_cycle:
        raise InputError("ends_at says where trajectories die, so it needs life_cycle=True")
    return causes
