"""Wind speeds in knots."""

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError, warn

KNOTS_PER = {"kt": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852, "mph": 1609.344 / 1852}
_LAST_DIGITS = (0.1, 1.0)  # to which people round a converted wind
_TOO_MANY_FOR_CHANCE = 8  # distinct winds that all fit the steps


def to_knots(wind: NDArray[np.float64], unit: str | None, path: object) -> NDArray[np.float64]:
    """Convert winds to knots. With no `unit`, only winds in steps of 5 are taken, as knots.

    Best tracks come in steps of 5 kt, and about half of all RI lies exactly on the threshold. So
    winds that are plainly such steps, converted and rounded, get their steps back: 15.4 m/s is
    30 kt, not 29.9.
    """
    known = np.isfinite(wind)
    if not known.any():
        return wind
    if unit is None:
        advice = "name the column wind_kt or wind_ms, or set tracks.wind_units"
        if np.mean(wind[known] % 5 == 0) < 0.95 or wind[known].max() > 190:
            raise InputError(f"{path} does not give the unit of its winds; {advice}")
        warn(
            f"{path} does not give the unit of its winds. They come in steps of 5, as best tracks "
            f"in knots do, and were read as knots; to be sure, {advice}"
        )
    if unit in (None, "kt"):
        return wind
    knots = wind * KNOTS_PER[str(unit)]
    for digit, step in zip(_LAST_DIGITS, (1, 5), strict=True):
        nearest = np.round(knots / step) * step
        fits = np.abs(knots - nearest) <= 0.5001 * digit * KNOTS_PER[str(unit)]
        if fits[known].all() and len(np.unique(wind[known])) >= _TOO_MANY_FOR_CHANCE:
            return nearest
    return knots.round(3)
