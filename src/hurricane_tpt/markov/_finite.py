"""Transition path theory over a finite window of time."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov._checks import Matrix, MatrixLike, States, read_only
from hurricane_tpt.markov.algebra import chance_within, net_current


class FiniteTimePaths:
    """Statistics of the reactive paths that both begin and end within a window of time.

    A path is reactive as in `TransitionPaths`, but the chain need not be stationary, irreducible
    or the same at each step. Times run from 0 to the number of steps, and step n leads from time n
    to time n + 1. Each statistic is computed on first use.

    Parameters
    ----------
    matrices : sequence of array_like or sparse matrix, each of shape (states, states)
        A row-stochastic matrix for each step: ``[P] * steps`` if they are all the same.
    initial : array_like, shape (states,)
        The probability of each state at time 0.
    source, target, avoid : int, collection of int, or boolean mask
        As for `TransitionPaths`.

    References
    ----------
    Helfmann, Ribera Borrell, Schütte and Koltai (2020), arXiv:2002.07474.
    """

    def __init__(
        self,
        matrices: Iterable[MatrixLike],
        initial: ArrayLike,
        source: States,
        target: States,
        avoid: States = (),
    ) -> None:
        self._matrices = _checked_matrices(matrices)
        size = self._matrices[0].shape[0]
        self._initial = checks.distribution(initial, size, "initial distribution")
        self._target, avoided = checks.target_and_avoided(target, avoid, size)
        self._source = checks.source_mask(source, self._target, avoided)
        self._between = ~(self._source | self._target | avoided)

    @cached_property
    def density(self) -> Floats:
        """The plain probability of each state at each time, shape (steps + 1, states)."""
        rows = [self._initial]
        for P in self._matrices:
            rows.append(rows[-1] @ P)
        return read_only(np.array(rows))

    @cached_property
    def forward_committor(self) -> Floats:
        """Probability of entering the target in time, before the source or an avoided state.

        The shape is (steps + 1, states).
        """
        by_steps_left = chance_within(self._matrices[::-1], self._target, self._between)
        return read_only(by_steps_left.T[::-1].copy())

    @cached_property
    def backward_committor(self) -> Floats:
        """Probability of having left the source since time 0, and no other of the sets since then.

        The shape is (steps + 1, states). It is 1 in the source, and otherwise 0 wherever the chain
        cannot be at that time.
        """
        committor = self._from_source / np.where(self.density > 0, self.density, 1)
        return read_only(np.where(self._source, 1, np.minimum(committor, 1)))

    @cached_property
    def reactive_density(self) -> Floats:
        """Probability of being in a state and on a reactive path, shape (steps + 1, states)."""
        return read_only(self._from_source * self.forward_committor)

    @cached_property
    def reactive_current(self) -> Floats | list[Matrix]:
        """Probability that each step goes from row to column and is on a reactive path.

        The shape is (steps, states, states). With sparse matrices it is a list, a matrix a step.
        """
        steps = zip(self._matrices, self._from_source[:-1], self.forward_committor[1:], strict=True)
        return self._stacked(checks.scale(P, before, after) for P, before, after in steps)

    @cached_property
    def effective_current(self) -> Floats | list[Matrix]:
        """The reactive current of each step less its reverse, where that is positive."""
        return self._stacked(map(net_current, self.reactive_current))

    @cached_property
    def rate(self) -> Floats:
        """Probability that a reactive path begins with each step, shape (steps,).

        Its sum is the expected number of reactive paths in the window.
        """
        steps = zip(self._matrices, self.density[:-1], self.forward_committor[1:], strict=True)
        return read_only(np.array([(mass * self._source) @ (P @ q) for P, mass, q in steps]))

    @cached_property
    def arrival_rate(self) -> Floats:
        """Probability that a reactive path ends with each step, shape (steps,)."""
        steps = zip(self._matrices, self._from_source[:-1], strict=True)
        return read_only(np.array([(mass @ P)[self._target].sum() for P, mass in steps]))

    @cached_property
    def transition_time(self) -> float:
        """Mean steps that a reactive path spends between source and target; NaN without one."""
        return float(self.reactive_density.sum() / (self.rate.sum() or np.nan))

    @cached_property
    def _from_source(self) -> Floats:
        """The density times the backward committor, found with no division by a small density."""
        rows = [self._initial * self._source]
        for P, density in zip(self._matrices, self.density[1:], strict=True):
            rows.append((rows[-1] @ P) * self._between + density * self._source)
        return np.array(rows)

    def _stacked(self, currents: Iterable[Matrix]) -> Floats | list[Matrix]:
        if any(map(checks.is_sparse, self._matrices)):
            return list(currents)
        return np.fromiter(currents, (float, self._matrices[0].shape), len(self._matrices))


def _checked_matrices(matrices: Iterable[MatrixLike]) -> list[Matrix]:
    """Return a checked copy of each step's matrix; one that is given again is shared."""
    single = getattr(matrices, "ndim", None) == 2 or not np.iterable(matrices)
    given = [] if single else list(matrices)
    if not given:
        raise InputError("give a list with a transition matrix for each step, such as [P] * steps")
    checked: dict[int, Matrix] = {}
    for step, matrix in enumerate(given):
        if id(matrix) in checked:
            continue
        try:
            checked[id(matrix)] = checks.stochastic_matrix(matrix).copy()
        except InputError as error:
            raise InputError(f"step {step}: {error}") from error
        size, first_size = checked[id(matrix)].shape[0], checked[id(given[0])].shape[0]
        if size != first_size:
            raise InputError(
                f"step {step}: the transition matrix has {size} states, but that of step 0 has "
                f"{first_size}; use the same states at every step"
            )
    return [checked[id(matrix)] for matrix in given]
