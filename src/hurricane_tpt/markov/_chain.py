"""A closed, irreducible chain estimated from counts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError, NoReturnError
from hurricane_tpt.files import StrPath
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov import _netcdf, algebra
from hurricane_tpt.markov._checks import Matrix, MatrixLike, States
from hurricane_tpt.markov._graph import component_of, largest_component
from hurricane_tpt.markov._matrix import quasi_stationary, stationary
from hurricane_tpt.markov._paths import TransitionPaths

NIRVANA = "nirvana"
BIRTH = "birth"  # the reinjection of a life-cycle chain

NamedStates = str | Collection[str | int] | States  # by label, by index or as a mask


@dataclass(frozen=True, eq=False, repr=False)
class Chain:
    """A Markov chain with labelled states. Make one with `ulam`, `from_counts` or `load`.

    Attributes
    ----------
    transition_matrix, counts : ndarray or csr_array, shape (states, states)
    labels : tuple of str
    cells : ndarray, shape (states,)
        Each state's index before any were dropped: for `ulam`, its cell in the partition.
    centres : ndarray, shape (states, dimensions)
        NaN for states that are no place, such as nirvana.
    survival : ndarray, shape (states,)
        The share of visits that a counted step follows; see `hitting_probability`. A life-cycle
        chain has its deaths in the matrix, so there it is 1, and 0 in nirvana.
    nirvana : tuple of int
        The nirvana state, or empty if nothing leaves the domain. Pass it as `avoid`.
    reinjection : str
        ``"birth"`` for a life-cycle chain.
    dropped_states : tuple of str
        States that hold data but are not connected both ways with the rest.
    dropped_transitions : tuple of (str, str, float)
        Origin, destination and count of every step left out, nirvana to nirvana included.
    lag, missing_points : int
    attributes : mapping of str to str or number
        Saved with the chain.
    """

    transition_matrix: Matrix
    counts: Matrix
    labels: tuple[str, ...]
    cells: Indices
    centres: Floats
    survival: Floats
    nirvana: tuple[int, ...]
    reinjection: str
    dropped_states: tuple[str, ...]
    dropped_transitions: tuple[tuple[str, str, float], ...]
    lag: int = 1
    missing_points: int = 0
    attributes: Mapping[str, str | float] = field(default_factory=dict)

    @classmethod
    def from_counts(
        cls,
        counts: MatrixLike,
        *,
        labels: Sequence[str] | None = None,
        nirvana: int | None = None,
        keep: int | None = None,
        reinjection: NamedStates = "data",
        visits: ArrayLike | None = None,
        centres: ArrayLike | None = None,
        life_cycle: bool = False,
    ) -> Self:
        """Keep one strongly connected component of the counts and close it with nirvana.

        Parameters
        ----------
        counts : array_like or sparse matrix, shape (states, states)
        labels : sequence of str, optional
        nirvana : int, optional
            The state for everything outside the domain. It does not count toward connectivity,
            its steps to itself are ignored, and it comes last in the chain.
        keep : int, optional
            Keep the component that holds this state, rather than the largest.
        reinjection : {"data", "uniform", "stationary"} or collection of str or int
            Where the chain goes from nirvana: as the data did, evenly to all states, as the open
            chain's quasi-stationary distribution, or evenly to states given by label or index.
        visits : array_like of shape (states,), optional
            Observations in each state, with or without a following step, for `survival`.
        centres : array_like of shape (states, dimensions), optional
        life_cycle : bool
            Nirvana's row counts births and its column deaths. Every state on a path from a birth
            to a death is kept, and each row is divided by its sum. If as many steps enter each
            state as leave it, the stationary distribution is the states' share of the counts.
        """
        counts = checks.square_matrix(counts, "count matrix")
        size = counts.shape[0]
        names = [str(state) for state in range(size)] if labels is None else list(labels)
        if len(names) != size or len(set(names)) != size:
            raise InputError(f"give {size} labels, all different; there are {len(set(names))}")
        outside = checks.state_mask(
            () if nirvana is None else nirvana, size, "nirvana state", may_be_empty=True
        )
        if life_cycle and not (isinstance(reinjection, str) and reinjection == "data"):
            raise InputError("a life-cycle chain leaves nirvana by its births; drop reinjection")
        kept = (_living if life_cycle else _component)(counts, outside, keep, names)
        is_open = bool((counts @ outside.astype(float))[kept].any())
        cells = np.flatnonzero(kept)
        if is_open:
            cells = np.append(cells, np.flatnonzero(outside))

        inner = checks.submatrix(counts, cells)
        if is_open:
            inner = _with_last_row(inner, np.append(_last_row(inner)[:-1], 0))
        steps_out = inner.sum(axis=1)
        matrix = algebra.transition_matrix(inner)
        seen = counts.sum(axis=1) if visits is None else np.asarray(visits, dtype=float)
        survival = steps_out / np.where(seen[cells] > 0, seen[cells], 1)
        rule = reinjection if isinstance(reinjection, str) else "given"
        if isinstance(reinjection, str) and rule not in ("data", "uniform", "stationary"):
            raise InputError(
                f"reinjection must be data, uniform, stationary or a list of states, not {rule!r}"
            )
        if is_open:
            weights = _reinjection(matrix, reinjection, cells[:-1], names)
            matrix = _with_last_row(matrix, np.append(weights / weights.sum(), 0))
            survival[-1] *= rule == "data"  # any other way back is a device, not an observation
        if life_cycle:
            rule, survival = BIRTH, np.append(np.ones(len(cells) - 1), 0)

        in_chain = kept | (outside & is_open)
        origin, end = counts.nonzero()
        lost = ~(in_chain[origin] & in_chain[end]) | (outside[origin] & outside[end])
        origin, end = origin[lost], end[lost]
        amounts = counts[origin, end].tolist() if len(origin) else []
        has_data = (seen > 0) | (counts.sum(axis=0) > 0)
        places = np.empty((size, 0)) if centres is None else np.asarray(centres, dtype=float)
        return cls(
            transition_matrix=matrix,
            counts=inner,
            labels=tuple(names[cell] for cell in cells),
            cells=cells,
            centres=places[cells],
            survival=survival,
            nirvana=(len(cells) - 1,) if is_open else (),
            reinjection=rule,
            dropped_states=tuple(names[cell] for cell in np.flatnonzero(has_data & ~in_chain)),
            dropped_transitions=tuple(
                (names[i], names[j], n) for i, j, n in zip(origin, end, amounts, strict=True)
            ),
        )

    @cached_property
    def stationary_distribution(self) -> Floats:
        """The chain's invariant probabilities, shape (states,)."""
        return stationary(self.transition_matrix)

    @property
    def mean_life(self) -> float:
        """Mean number of steps spent alive in a life-cycle chain; NaN for any other chain."""
        if self.reinjection != BIRTH:
            return np.nan
        nirvana = checks.state_mask(self.nirvana, len(self.labels), "nirvana state")
        return float(algebra.mean_life(self.transition_matrix, nirvana))

    def index(self, label: str) -> int:
        """Return the state that has a label."""
        if label not in self.labels:
            why = "was dropped as not connected" if label in self.dropped_states else "is unknown"
            raise InputError(
                f"state {label!r} {why}; the chain has {checks.name_states(self.labels)}"
            )
        return self.labels.index(label)

    def paths(self, source: NamedStates, target: NamedStates) -> TransitionPaths:
        """Return the transition paths that avoid nirvana; states by index, mask or label.

        In a life-cycle chain nirvana may be in the source, for paths from birth, or in the target.
        """
        start, end = (self._indices(states) for states in (source, target))
        avoid = self.nirvana
        if self.reinjection == BIRTH:
            ends = checks.state_mask(start, len(self.labels), "source")
            ends |= checks.state_mask(end, len(self.labels), "target")
            avoid = tuple(state for state in avoid if not ends[state])
        return TransitionPaths(self.transition_matrix, start, end, avoid)

    def save(self, path: StrPath) -> None:
        """Write the chain to a netCDF file, atomically."""
        _netcdf.write_chain(self, path)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a chain written by `save`."""
        return cls(**_netcdf.read_chain(path))

    def __repr__(self) -> str:
        lost = sum(count for _, _, count in self.dropped_transitions)
        return (
            f"<Chain of {len(self.labels)} states from {self.counts.sum():g} transitions; dropped "
            f"{len(self.dropped_states)} states, {lost:g} transitions, "
            f"{self.missing_points} points>"
        )

    def _indices(self, states: NamedStates) -> list[int]:
        given = [states] if isinstance(states, str | int | np.integer) else states
        return [self.index(state) if isinstance(state, str) else state for state in given]


def _component(counts: Matrix, outside: Flags, keep: int | None, names: list[str]) -> Flags:
    """Return the strongly connected component to keep, nirvana apart."""
    if keep is None:
        kept = np.zeros(len(outside), dtype=bool)
        kept[~outside] = largest_component(checks.submatrix(counts, ~outside))
    else:
        anchor = checks.state_mask(keep, len(outside), "state to keep")
        checks.require_disjoint(anchor, "state to keep", outside, "nirvana state")
        kept = component_of(counts, anchor, ~outside)
    if not (counts @ kept.astype(float))[kept].any():
        which = "any state" if keep is None else f"state {names[keep]!r}"
        raise InputError(
            f"the data hold no path from {which} back to itself inside the domain, so there is no "
            "chain; use more data or larger cells"
        )
    return kept


def _living(counts: Matrix, nirvana: Flags, keep: int | None, names: list[str]) -> Flags:
    """Return the states on a path from a birth to a death."""
    if nirvana.sum() != 1:
        raise InputError("a life-cycle chain needs nirvana, the one state of births and deaths")
    kept = component_of(counts, nirvana) & ~nirvana
    if not kept.any():
        raise InputError(
            "the data hold no path from a birth to a death, so there is no life-cycle chain; count "
            "both in nirvana's row and column, or if every trajectory begins or ends in a gap, cut "
            "those rows off"
        )
    if keep is not None and not kept[checks.state_mask(keep, len(kept), "state to keep")].all():
        raise InputError(
            f"the data hold no path from a birth through state {names[keep]!r} to a death; use "
            "more data or larger cells"
        )
    return kept


def _reinjection(matrix: Matrix, rule: NamedStates, cells: Indices, names: list[str]) -> Floats:
    """Return the weight of each state but the last, nirvana, as a place to come back to."""
    if not isinstance(rule, str):
        state_of: dict[object, int] = {key: i for i, c in enumerate(cells) for key in (c, names[c])}
        given = list(rule) if np.iterable(rule) else [rule]
        unknown = [repr(state) for state in given if state not in state_of]
        if unknown or not given:
            raise InputError(
                f"cannot reinject at {checks.name_states(unknown or ['(none)'])}: the chain has "
                f"{checks.name_states(repr(names[cell]) for cell in cells)}"
            )
        return np.isin(np.arange(len(cells)), [state_of[state] for state in given]).astype(float)
    if rule == "uniform":
        return np.ones(len(cells))
    if rule == "stationary":
        return quasi_stationary(matrix[:-1, :-1])
    observed = _last_row(matrix)[:-1]
    if not observed.any():
        raise NoReturnError(
            "trajectories leave the domain but none comes back, so the data give no reinjection; "
            "set reinjection to uniform, stationary or a list of states"
        )
    return observed


def _last_row(matrix: Matrix) -> Floats:
    return matrix[-1:].toarray()[0] if checks.is_sparse(matrix) else matrix[-1]


def _with_last_row(matrix: Matrix, row: Floats) -> Matrix:
    if checks.is_sparse(matrix):
        from scipy.sparse import csr_array, vstack

        return vstack([matrix[:-1], csr_array(row[None])], format="csr")
    return np.vstack([matrix[:-1], row])
