"""Transition path theory for one source and one target."""

from functools import cached_property
from numbers import Real
from typing import Literal

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov import algebra
from hurricane_tpt.markov._checks import Matrix, MatrixLike, States, read_only
from hurricane_tpt.markov._graph import irreducible_matrix, reachable
from hurricane_tpt.markov._matrix import Visits, stationary
from hurricane_tpt.markov.routes import dominant_routes

Start = Literal["stationary", "uniform"]


class TransitionPaths:
    """Statistics of the paths that go from a source to a target without detours.

    A *reactive* path leaves the source and enters the target with no visit, on the way, to the
    source or to an avoided state. It may be a single step. The chain is stationary and need not
    be reversible. Times are in steps. Each statistic is computed on first use. Where no reactive
    path exists, `rate` is 0 and whatever is conditional on such a path is NaN.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic and irreducible. Currents are sparse if `P` is.
    source, target : int, collection of int, or boolean mask
        Disjoint, non-empty sets of states.
    avoid : int, collection of int, or boolean mask, optional
        States that reactive paths may not touch, such as the nirvana state of an open chain.

    References
    ----------
    Beron-Vera, Bonner, Olascoaga, Dong and Lopez (2026), arXiv:2603.16031, appendices A and C.
    """

    def __init__(self, P: MatrixLike, source: States, target: States, avoid: States = ()) -> None:
        # A copy, because results are computed later and the caller may reuse the array.
        self._P = irreducible_matrix(P).copy()
        self._target, avoided = checks.target_and_avoided(target, avoid, self._P.shape[0])
        self._source = checks.source_mask(source, self._target, avoided)
        self._between = ~(self._source | self._target | avoided)

    @cached_property
    def stationary_distribution(self) -> Floats:
        """The chain's invariant probabilities, shape (states,)."""
        return read_only(stationary(self._P))

    @cached_property
    def forward_committor(self) -> Floats:
        """Probability of entering the target before the source or an avoided state."""
        return read_only(algebra.forward_committor(self._P, self._target, self._visits))

    @cached_property
    def backward_committor(self) -> Floats:
        """Probability of having left the source later than the target or an avoided state."""
        pi = self.stationary_distribution
        mass = self._visits.left((pi * self._source) @ self._P)
        reached = reachable(self._P, self._source, self._between) & (pi > 0)
        committor = np.divide(mass, pi, out=np.zeros_like(pi), where=reached)
        return read_only(np.clip(committor, 0, 1) + self._source)

    @cached_property
    def reactive_density(self) -> Floats:
        """Probability of being in each state and on a reactive path; not normalised."""
        return read_only(self._from_source * self.forward_committor)

    @cached_property
    def reactive_current(self) -> Matrix:
        """Probability of a step from row to column that is on a reactive path."""
        return checks.scale(self._P, rows=self._from_source, columns=self.forward_committor)

    @cached_property
    def effective_current(self) -> Matrix:
        """The reactive current less its reverse, where that is positive."""
        return algebra.net_current(self.reactive_current)

    @cached_property
    def rate(self) -> float:
        """Reactive paths begun per step, which is the reactive current out of the source."""
        return float((self.stationary_distribution * self._source) @ self._next_committor)

    @cached_property
    def transition_time(self) -> float:
        """Mean number of steps that a reactive path spends between source and target."""
        return float(self.reactive_density.sum() / self.rate) if self.rate else np.nan

    @cached_property
    def remaining_time(self) -> Floats:
        """Mean steps from each state to the target, given that the path goes there directly.

        It is 0 in the target and NaN where no such path exists. For a source of one state it is
        ``transition_time + 1`` there.
        """
        weighted = self._P @ self._visits.right(self.forward_committor)
        return read_only(np.where(self._target, 0, 1 + self._given_reactive(weighted)))

    @cached_property
    def hitting_distribution(self) -> Floats:
        """Probability that a reactive path ends in each state, shape (states,)."""
        arrivals = (self._from_source @ self._P) * self._target
        return read_only(arrivals / (self.rate or np.nan))

    @cached_property
    def hitting_distribution_by_state(self) -> Floats:
        """Where a path from each state ends, given that it goes to the target directly.

        The shape is (states, target states), the columns in increasing order of state. Rows are
        NaN where no such path exists.
        """
        ends = np.flatnonzero(self._target)
        arrived = np.zeros((len(self._target), len(ends)))
        arrived[ends, np.arange(len(ends))] = 1
        eventually = self._visits.right(self._P @ arrived) + arrived
        result = self._given_reactive((self._P @ eventually).T).T
        result[ends] = arrived[ends]
        return read_only(result)

    def pathways(self, fraction: float = 0.9) -> list[tuple[list[int], float]]:
        """Split the effective current into routes, until they carry `fraction` of `rate`.

        Each is ``(states, flux)``, from a source state to a target state, and the largest comes
        first. No route visits a state twice: a path's loops, and current that only circulates, are
        in none. So a flux is a share of the net flow, not the chance of that exact sequence of
        states. Fluxes that agree to 1e-10 of the rate count as equal, so that rounding error does
        not choose the routes or their order. The list is empty where no reactive path exists.
        """
        if not (isinstance(fraction, Real) and 0 < float(fraction) <= 1):
            raise InputError(f"fraction must be above 0 and at most 1, not {fraction!r}")
        return dominant_routes(self.effective_current, self._source, self._target, float(fraction))

    def time_cdf(self, steps: int) -> Floats:
        """Return the probability that a reactive path takes at most 1, 2, ... `steps` steps.

        This is the paper's C^AB, with shape (steps,). It is conditional on the path being
        reactive, so it rises to 1. Its mean is ``transition_time + 1``.
        """
        steps = checks.positive_integer(steps, "steps")
        start, between = self._start("stationary")[None], self._between[None]
        reactive = start @ self._next_committor
        return algebra.reactive_time_cdf(self._P, start, between, self._target, reactive, steps)[0]

    def density_over_time(self, steps: int, start: Start = "stationary") -> Floats:
        """Return the plain distribution 0, 1, ... `steps` steps after a start in the source.

        The start is the stationary distribution within the source, or uniform over it. The shape
        is (steps + 1, states).
        """
        steps = checks.positive_integer(steps, "steps")
        return algebra.distributions(self._P, self._start(start), steps)

    def reactive_density_over_time(self, steps: int, start: Start = "stationary") -> Floats:
        """Return the same as `density_over_time`, given that the path is reactive.

        Paths rest where they enter the target, so each row sums to 1. From the stationary start,
        the target's share of rows 1 to `steps` is `time_cdf`.
        """
        mass = self._start(start)
        rows = [mass * self._next_committor]
        for _ in range(checks.positive_integer(steps, "steps")):
            mass = mass @ self._P
            rows.append(mass * self.forward_committor + rows[-1] * self._target)
            mass = mass * self._between
        return np.array(rows) / (rows[0].sum() or np.nan)

    @cached_property
    def _visits(self) -> Visits:
        visits = Visits(self._P, self._between)
        visits.warn_if_inaccurate()
        return visits

    @cached_property
    def _next_committor(self) -> Floats:
        return self._P @ self.forward_committor

    @cached_property
    def _from_source(self) -> Floats:
        return self.backward_committor * self.stationary_distribution

    def _given_reactive(self, values: Floats) -> Floats:
        return values / np.where(self._next_committor > 0, self._next_committor, np.nan)

    def _start(self, start: Start) -> Floats:
        if start not in ("stationary", "uniform"):
            raise InputError(f"start must be 'stationary' or 'uniform', not {start!r}")
        weighted = start == "stationary" and self._source.sum() > 1
        mass = self._source * (self.stationary_distribution if weighted else 1.0)
        return mass / mass.sum()
