"""Other reasonable ways to cut a section into boxes."""

from collections.abc import Callable

import numpy as np

from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats
from hurricane_tpt.settings.types import Plan
from hurricane_tpt.variables import INTENSITY, variable

OPEN = "an open box at each end"


def _middles(edges: Floats) -> Floats:
    finite = edges[np.isfinite(edges)]
    return (finite[:-1] + finite[1:]) / 2


CUTS: dict[str, Callable[[Floats], Floats]] = {
    "boxes half as wide": lambda edges: np.union1d(edges, _middles(edges)),
    "boxes twice as wide": lambda edges: np.append(edges[:-1:2], edges[-1]),
    "edges moved by half a box": lambda edges: np.union1d(edges[[0, -1]], _middles(edges)),
    OPEN: lambda edges: np.union1d(edges, [-np.inf, np.inf]),
}


def recut(section: Section, how: str) -> Section:
    """Return a section with every column but intensity cut in one of the ways of `CUTS`."""
    plan: Plan = {**section.plan, "boxes": dict(section.plan["boxes"])}
    for column in set(section.columns) - {INTENSITY}:
        edges, floor = section.edges(column), variable(column).floor
        lowest = floor if floor is not None and edges[0] >= floor else -np.inf
        plan["boxes"][column] = np.unique(np.maximum(CUTS[how](edges), lowest)).tolist()
    if how == OPEN:
        plan["epsilon"] = plan["outside_fraction"] = None
    if isinstance(plan["reinjection"], list):  # it names boxes that are gone
        plan["reinjection"] = "data"
    return Section(section.name, section.sample, plan)
