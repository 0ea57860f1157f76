"""Ten-minute winds as one-minute winds, on which RI and the classes are defined.

The factor is the WMO's for a tropical cyclone's maximum wind at sea: Harper, Kepert and Ginger
(2010), Guidelines for converting between various wind averaging periods in tropical cyclone
conditions, WMO/TD-No. 1555, Table 1.2.

Converted winds are not rounded back to steps of 5 kt, which would make one and the same rise count
as RI at some intensities and not at others.
"""

from collections.abc import Mapping

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import RawFixes

TEN_MINUTE_FACTOR = 0.93  # the ten-minute maximum wind over the one-minute maximum wind
SETTING = "tracks.wind_averaging_minutes"


def to_one_minute(rows: RawFixes, parts: Mapping[str, RawFixes], minutes: int) -> None:
    """Convert in place the winds that the user says are averaged over `minutes`, and note how.

    `parts` are the files whose rows make up `rows`. What they state must not contradict the user.
    """
    stated = {part.wind_minutes: (file, part) for file, part in parts.items()}
    for period, (file, part) in stated.items():
        if period not in (None, minutes):
            _object(file, part, minutes)
    if minutes == 10:
        rows.table["intensity_kt"] /= TEN_MINUTE_FACTOR
        taken = f"10 minutes, divided by {TEN_MINUTE_FACTOR} to give one-minute winds"
    else:
        taken = "1 minute" if set(stated) == {1} else "taken as 1 minute"
    rows.reading["wind averaging"] = taken


def _object(file: str, part: RawFixes, minutes: int) -> None:
    """Refuse to convert winds of another period, and warn of longer ones that are not converted."""
    winds, period = part.reading.get("wind column", part.format), part.wind_minutes
    if minutes == 10:
        raise InputError(
            f"{file}: {winds} gives {period}-minute winds, but {SETTING} is 10; set it to 1. Files "
            "of ten-minute winds need a run of their own"
        )
    advice = f"to convert it, set {SETTING}: 10" if period == 10 else "give those if you have them"
    warn(
        f"{file}: {winds} is averaged over more than a minute ({period}), but RI and the classes "
        f"are defined on one-minute winds, which are stronger. It was used as it is; {advice}"
    )
