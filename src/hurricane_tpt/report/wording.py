"""The words in which the answer names predictors, their steps and lists of things."""

from collections.abc import Iterable

from hurricane_tpt.variables import variable

# In plain words: a variable, more of it, and less of it.
_WORDS = {
    "blt_m": ("barrier layer thickness", "a thicker barrier layer", "a thinner barrier layer"),
    "ild_m": ("isothermal layer depth", "a deeper thermocline", "a shallower thermocline"),
    "mld_m": ("mixed layer depth", "a deeper mixed layer", "a shallower mixed layer"),
    "sss": ("sea surface salinity", "a saltier sea surface", "a fresher sea surface"),
    "sst_c": ("sea surface temperature", "a warmer sea surface", "a cooler sea surface"),
    "tchp_kj_cm2": ("ocean heat content", "more ocean heat", "less ocean heat"),
    "d26_m": ("the depth of 26 °C", "a deeper 26 °C isotherm", "a shallower 26 °C isotherm"),
    "t100_c": ("the top 100 m's temperature", "a warmer upper ocean", "a cooler upper ocean"),
    "speed_kt": ("forward speed", "faster motion", "slower motion"),
    # A predictor's latitude has its sign, so in the south a higher one is nearer the equator.
    "lat": ("latitude", "a position farther north", "a position farther south"),
    "lon": ("longitude", "a position farther east", "a position farther west"),
    "season": ("year", "a later year", "an earlier year"),
    "day_of_year": ("time of year", "a later day of the year", "an earlier day of the year"),
}


def label(column: str) -> str:
    """Return a column's short name, such as ``BLT``."""
    return variable(column).label


def labels(columns: Iterable[str], conjunction: str = "and") -> str:
    """List the short names of some columns."""
    return listed(map(label, columns), conjunction)


def full_name(column: str) -> str:
    """Name a column in full, with the abbreviation by which it goes afterwards."""
    return _with_abbreviation(_WORDS[column][0], column) if column in _WORDS else label(column)


def more_or_less(column: str, side: int) -> str:
    """Say "a thicker barrier layer (BLT)" for a side of 1, and the opposite for -1."""
    if column not in _WORDS:
        return f"{'higher' if side > 0 else 'lower'} {label(column)}"
    return _with_abbreviation(_WORDS[column][1 if side > 0 else 2], column)


def _with_abbreviation(words: str, column: str) -> str:
    return f"{words} ({label(column)})" if label(column).isupper() else words


def step(column: str, per: float, named: bool = True) -> str:
    """Say "per 10 m of BLT", or "per 10 m"."""
    unit = variable(column).unit or ("unit" if per == 1 else "units")
    space = "" if unit == "°" else "\N{NO-BREAK SPACE}"
    amount = f"per {per:g}{space}{unit}"
    return f"{amount} of {label(column)}" if named else amount


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Join words as "a, b and c"."""
    *others, last = [*words] or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_sentence(text: str) -> str:
    """Return a text up to its first full stop."""
    first, stop, _ = text.partition(". ")
    return first + stop.strip()
