"""Wind speeds in knots."""

import warnings

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError, InputWarning

KNOTS_PER = {"kt": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852, "mph": 1609.344 / 1852}
MISSING_WINDS = (-1, -99, -999, -9999, 999, 9999)
_LAST_DIGITS = (0.1, 1.0)  # to which people round a converted wind
_TOO_MANY_FOR_CHANCE = 8  # distinct winds that all fit the steps


def to_knots(
    wind: NDArray[np.float64], stated: str | None, setting: str | None, path: object
) -> NDArray[np.float64]:
    """Convert winds from the unit that the file states, or else from that of the setting.

    Best tracks come in steps of 5 kt, and about half of all RI lies exactly on the threshold. So
    winds that are plainly such steps, converted and rounded, get their steps back: 15.4 m/s is
    30 kt, not 29.9.
    """
    wind = np.where(np.isin(wind, MISSING_WINDS), np.nan, wind)
    known = np.isfinite(wind)
    if setting not in (None, *KNOTS_PER):
        raise InputError(f"wind_units must be one of {', '.join(KNOTS_PER)}, not {setting!r}")
    if stated and setting and stated != setting:
        raise InputError(
            f"{path} gives winds in {stated}, but tracks.wind_units is {setting}; unset it"
        )
    unit = stated or setting
    if not known.any():
        return wind
    if unit is None:
        advice = "name the column wind_kt or wind_ms, or set tracks.wind_units"
        if np.mean(wind[known] % 5 == 0) < 0.95 or wind[known].max() > 190:
            raise InputError(f"{path} does not give the unit of its winds; {advice}")
        warnings.warn(
            f"{path} does not give the unit of its winds. They come in steps of 5, as best tracks "
            f"in knots do, and were read as knots; to be sure, {advice}",
            InputWarning,
            stacklevel=2,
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
