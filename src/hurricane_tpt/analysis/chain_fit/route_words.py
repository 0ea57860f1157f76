"""Routes from birth to RI in plain words, such as "formed as TD, then TS, then RI"."""

from collections.abc import Sequence

import numpy as np

from hurricane_tpt.analysis.chain_fit.birth_death import AWAY, NOT_YET_IN, UNSEEN, LifeCycle
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.tracks.features import CLASSES
from hurricane_tpt.variables import variable

_OUTSIDE = "outside the domain"


def describe(model: LifeCycle, routes: Sequence[Sequence[int]]) -> list[str]:
    """Describe some routes, each given by its places from the first after birth to RI."""
    places, sample = model.places, model.section.sample
    first_fix = np.unique(sample.storm, return_index=True)[1]
    born_in = model.place[model.state_of_fix[first_fix]]
    # A storm is also "not yet in" while its fixes in the domain have no box.
    is_late = born_in == places.labels.index(NOT_YET_IN)
    not_yet_in = (
        f"{_OUTSIDE} or without data" if sample.in_domain[first_fix[is_late]].any() else _OUTSIDE
    )
    elsewhere = {NOT_YET_IN: not_yet_in, AWAY: _OUTSIDE, UNSEEN: "without data"}

    def words(place: int) -> str:
        label = places.labels[place]
        return _box(model.section, place) if place < places.ri else elsewhere.get(label, label)

    def birth(place: int) -> str:
        if place > places.ri:
            return "formed"
        if place == places.ri or not model.section.axes:
            return "formed in"
        return "formed as" if words(place).startswith(("TD", "TS", "Cat ")) else "formed with"

    return [f"{birth(route[0])} {', then '.join(map(words, route))}" for route in routes]


def _box(section: Section, box: int) -> str:
    """Name a box by its class, if it has one, and then by its other bands."""
    classes, others = [], []
    for column, names in section.axes.items():
        band = names[section.band_of(column, np.asarray(box))]
        if band in CLASSES:
            classes.append(f"Cat {band}" if band.isdigit() else band)
        else:
            others.append(_band(column, band))
    return " with ".join(filter(None, [*classes, " and ".join(others)])) or section.labels[box]


def _band(column: str, band: str) -> str:
    record, (low, high) = variable(column), band.split(" to ")
    span = f"below {high}" if low == "-inf" else f"from {low}" if high == "inf" else band
    return f"{record.label} {span} {record.unit}".strip()
