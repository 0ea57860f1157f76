"""Splitting a current into its dominant routes.

The method is that of Metzner, Schütte and Vanden-Eijnden (2009), Multiscale Model. Simul. 7, 1192.
"""

from bisect import insort
from heapq import heappop, heappush

import numpy as np

from hurricane_tpt.markov._checks import Mask, Matrix

ROUNDING = 1e-13  # the share of a flux that is not worth another route

Exits = list[list[tuple[float, int]]]  # for each state, (flux, next state) from weak to strong
Route = list[tuple[int, int]]  # for each step, its state and its place among that state's exits


def dominant_pathways(
    current: Matrix, source: Mask, target: Mask, wanted: float
) -> list[tuple[list[int], float]]:
    """Take the strongest route out of the current, again and again, until they carry `wanted`.

    A route carries the flux of its weakest step. Taking it out uses that step up, so there are at
    most as many routes as steps with current.
    """
    exits = _sorted_exits(current)
    sources, targets = np.flatnonzero(source).tolist(), set(np.flatnonzero(target).tolist())
    pathways, carried = [], 0.0
    while carried < wanted * (1 - ROUNDING) and (route := _strongest(exits, sources, targets)):
        steps = [(state, *exits[state].pop(place)) for state, place in route]
        flux = min(capacity for _, capacity, _ in steps)
        for state, capacity, end in steps:
            if capacity > flux:
                insort(exits[state], (capacity - flux, end))
        pathways.append(([route[0][0], *(end for _, _, end in steps)], flux))
        carried += flux
    return pathways


def _sorted_exits(current: Matrix) -> Exits:
    exits: Exits = [[] for _ in range(current.shape[0])]
    starts, ends = current.nonzero()
    fluxes = current[starts, ends].tolist() if len(starts) else []
    for start, flux, end in zip(starts.tolist(), fluxes, ends.tolist(), strict=True):
        exits[start].append((flux, end))
    return [sorted(steps) for steps in exits]


def _strongest(exits: Exits, sources: list[int], targets: set[int]) -> Route:
    """Return the route whose weakest step is strongest, or an empty one if none is left.

    A tree grows from the sources, always by the strongest step to a new state, until it meets a
    target. It takes a weak step only when no stronger one leads on, so the parts of the route
    before and after its weakest step are themselves the strongest, as the method asks. No state
    joins twice, so cycles in the current do no harm.
    """
    offers: list[tuple[float, int, int]] = []  # a heap of each joined state's best untried exit

    def offer(state: int, place: int) -> None:
        if place >= 0:
            heappush(offers, (-exits[state][place][0], state, place))

    joined_by: dict[int, tuple[int, int] | None] = dict.fromkeys(sources)
    for state in sources:
        offer(state, len(exits[state]) - 1)
    while offers:
        _, state, place = heappop(offers)
        end = exits[state][place][1]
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
