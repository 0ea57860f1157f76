"""Splitting a current into its dominant routes.

The method is that of Metzner, Schütte and Vanden-Eijnden (2009), Multiscale Model. Simul. 7, 1192.

Currents that come from counts are often equal, and rounding error must not choose among them. So
steps are compared by their *strength*, a whole number of small units, and then by their states.
"""

from bisect import insort
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from hurricane_tpt.arrays import Flags
from hurricane_tpt.markov._checks import Matrix

_UNIT = 1e-10  # of strength, as a share of the flux out of the source; far above rounding error


class _Exit(NamedTuple):
    """A step out of a state. Exits sort from weak to strong."""

    strength: int
    end: int
    flux: float


_Route = list[tuple[int, int]]  # for each step, its state and its place among that state's exits


def dominant_routes(
    current: Matrix, source: Flags, target: Flags, fraction: float
) -> list[tuple[list[int], float]]:
    """Take the strongest route out of a current, again and again.

    A route carries the flux of its weakest step. Taking it out uses that step up, so there are at
    most as many routes as steps with current.

    Parameters
    ----------
    current : ndarray or csr_array, shape (states, states)
        The effective current from the source to the target.
    source, target : ndarray of bool, shape (states,)
    fraction : float
        Stop when the routes carry this share of the flux out of the source.

    Returns
    -------
    list of (list of int, float)
        Each route's states and flux, the largest first.
    """
    total = float(current.sum(axis=1)[source].sum())
    if not total:
        return []
    exits: list[list[_Exit]] = [[] for _ in source]

    def add_exit(state: int, end: int, flux: float) -> None:
        if strength := round(flux / total / _UNIT):
            insort(exits[state], _Exit(strength, end, flux))

    starts, ends = current.nonzero()
    for step in zip(starts.tolist(), ends.tolist(), current[starts, ends].tolist(), strict=True):
        add_exit(*step)

    sources, targets = np.flatnonzero(source).tolist(), set(np.flatnonzero(target).tolist())
    routes, carried = [], 0.0
    while carried / total < fraction * (1 - _UNIT) and (
        route := _strongest(exits, sources, targets)
    ):
        steps = {state: exits[state].pop(place) for state, place in route}
        flux = min(step.flux for step in steps.values())
        for state, step in steps.items():
            add_exit(state, step.end, step.flux - flux)
        routes.append(([route[0][0], *(step.end for step in steps.values())], flux))
        carried += flux
    return routes


def _strongest(exits: list[list[_Exit]], sources: list[int], targets: set[int]) -> _Route:
    """Return the route whose weakest step is strongest, or an empty one if none is left.

    A tree grows from the sources, always by the strongest step to a new state, until it meets a
    target. It takes a weak step only when no stronger one leads on, so the parts of the route
    before and after its weakest step are themselves the strongest, as the method asks. No state
    joins twice, so cycles in the current do no harm.
    """
    offers: list[tuple[int, int, int]] = []  # a heap of each joined state's best untried exit

    def offer(state: int, place: int) -> None:
        if place >= 0:
            heappush(offers, (-exits[state][place].strength, state, place))

    joined_by: dict[int, tuple[int, int] | None] = dict.fromkeys(sources)
    for state in sources:
        offer(state, len(exits[state]) - 1)
    while offers:
        _, state, place = heappop(offers)
        end = exits[state][place].end
        if end in targets:
            route = [(state, place)]
            while step := joined_by[route[-1][0]]:
                route.append(step)
            return route[::-1]
        offer(state, place - 1)
        if end not in joined_by:
            joined_by[end] = (state, place)
            offer(end, len(exits[end]) - 1)
    return []
