"""The codes that files use for "missing": those that the user lists, or else those guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import extra_names
from hurricane_tpt.tracks.table import number_formats
from hurricane_tpt.tracks.table.renaming import IN_ENTRY

_HUGE = 1e19  # fill values: 1e20, TRACK's 1e25, netCDF's 9.97e36
_ALWAYS = [-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999]
_ALWAYS += [-32767, -32768, -2147483647, -2147483648]
# These may be real: 999 hPa, 99 W, 99 per cent.
_SUSPECT = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999]
_SUSPECT += [-9, -9.9, -9.99, -99, -99.9, -99.99, -999.999, -888, -7777, -8888, -9998, 8888]
_SUSPECT += [9999999, -9999999, -127, 32767, 65535, 2147483647]
_SUSPECT += [-9.99e8, 1e10, -1e10, 1e15]  # of GrADS, Levitus and MERRA
_MOST_FILLS = 3  # a column with more huge values than this is in small units
_OFTEN = 3
_PLAINLY_APART = 5  # times the size of all other values
_NEAR_ORIGIN_DEG = 3
_LIMITS_DEG = {"lat": 90, "lon": 360}
_IN_WINDS = (0, -1, -9, -9.9, -99, 999, 9999)  # no storm is calm: JMA's 0 is "not analysed"
_NINETY_NINE = (99, 99.9)
_SEA_LEVEL_HPA = (850, 1100)
_LONGITUDE = re.compile(r"(^|_)lon(g|gitude)?(_|$)", re.I)
_PRESSURE = re.compile(r"(^|_)(pres(?!en|cr)|m?slp|msl|psl|pmin|minp)", re.I)


@dataclass(frozen=True)
class Codes:
    """The setting ``missing_values``. With `numbers` None, the codes are guessed."""

    numbers: tuple[float, ...] | None = None
    words: frozenset[str] = frozenset()

    @classmethod
    def of(cls, listed: Sequence[float | str] | None) -> Self:
        """Sort a list of codes into numbers, however they are written, and words."""
        if listed is None:
            return cls()
        if isinstance(listed, str | int | float):
            raise InputError(f"missing_values must be a list, such as [{listed!r}]")
        cells = np.array([str(code).strip() for code in listed], dtype=object)
        numbers, is_word = number_formats.convert(cells, number_formats.number, float)
        return cls(tuple(numbers[~np.isnan(numbers)]), frozenset(cells[is_word]))

    def listed_in(self, values: Floats) -> Flags:
        """Tell which values are listed codes, to within single precision."""
        matches = np.isclose(values[:, None], self.numbers or (), rtol=1e-7, atol=0)
        return np.asarray(matches.any(axis=1))

    def in_positions(self, degrees: Floats, axis: str) -> Flags:
        """Tell which latitudes or longitudes are codes. One that can be a position never is."""
        impossible = np.abs(degrees) > _LIMITS_DEG[axis]
        if self.numbers is not None:
            return impossible & self.listed_in(degrees)
        usual = np.isin(_rounded(degrees), _ALWAYS + _SUSPECT) | (np.abs(degrees) >= _HUGE)
        return impossible & usual

    def at_origin(self, lat: Floats, lon: Floats) -> Flags:
        """Tell which rows at 0, 0 are codes: those with no row close by before or after."""
        origin = (lat == 0) & (lon == 0) & (self.numbers is None or 0 in self.numbers)
        close = ~origin & (np.hypot(lat, (lon + 180) % 360 - 180) < _NEAR_ORIGIN_DEG)
        beside = np.pad(close, 1)
        return origin & ~beside[:-2] & ~beside[2:]


def setting(to_join: bool) -> str:
    """Name the setting, as a message should."""
    return f"missing_values{IN_ENTRY}" if to_join else "tracks.missing_values"


def how_to_list(to_join: bool) -> str:
    """Say how to declare a code. A list that held only that one would bring the others back."""
    return (
        f"if it stands for missing, list it in {setting(to_join)}, together with every other code "
        "of the file, since a list ends the guessing"
    )


def is_code(values: Floats, name: str = "") -> Flags:
    """Guess which values of a column stand for "missing".

    A number such as 999 or -99 does if it stands apart from the column's ordinary values: it is
    over twice the size of them all, or a quarter larger and frequent, or negative when none of
    them is. A sea-level pressure of 0 does too.
    """
    rounded = _rounded(values)
    huge = np.abs(values) >= _HUGE
    certain = np.isin(rounded, _ALWAYS) | (huge & (len(np.unique(values[huge])) <= _MOST_FILLS))
    suspect = np.isin(rounded, _SUSPECT)
    if _LONGITUDE.search(name):
        suspect &= np.abs(values) > 360
    if _PRESSURE.search(name):
        suspect &= np.floor(rounded) != 999
        certain |= values < _least_pressure(values[~certain & ~suspect & (values > 1)])
    ordinary = values[~certain & ~suspect & ~np.isnan(values)]
    if not len(ordinary):
        return certain | (suspect & ((values <= -99) | (values >= 999)))
    largest = np.abs(ordinary).max()
    codes, counts = np.unique(rounded[suspect], return_counts=True)
    frequent = np.isin(rounded, codes[counts >= _OFTEN])
    too_large = np.abs(values) > np.where(frequent, 1.25, 2) * largest
    wrong_sign = (values < 0) & (ordinary.min() >= 0)
    return certain | (suspect & (too_large | wrong_sign))


def _least_pressure(values: Floats) -> float:
    """Return the lower limit of sea-level pressures in hPa or Pa; a change or deficit has none."""
    low, high = _SEA_LEVEL_HPA
    for unit in (1, 100):
        if len(values) and np.all((values > low * unit) & (values < high * unit)):
            return low * unit
    return -np.inf


def blank_codes(
    table: pd.DataFrame, codes: Codes, dropped: Counter[str], source: object, to_join: bool
) -> None:
    """Make the codes in a table's extra columns unknown, in place, and count them.

    A guessed code that could be a real value draws a warning.
    """
    doubts = []
    for name in extra_names(table):
        values = table[name].to_numpy(dtype=float)
        found = is_code(values, name) if codes.numbers is None else codes.listed_in(values)
        if codes.numbers is None and len(doubtful := _could_be_real(values[found], values[~found])):
            doubts.append(f"{doubtful[0]:g} in {name}")
        dropped[f"codes for missing in {name}"] += int(found.sum())
        if found.any():
            table.loc[found, name] = np.nan
    if doubts:
        warn(
            f"{source}: {', '.join(doubts)} may be a code for missing, and was read as unknown; to "
            f"keep it, set {setting(to_join)} to the list of your codes, or to [] if there are none"
        )


def _could_be_real(codes: Floats, others: Floats) -> Floats:
    """Return the guessed codes that do not stand plainly apart from a column's other values."""
    others = others[~np.isnan(others)]
    if not len(others):
        return others
    is_fill = np.isin(_rounded(codes), _ALWAYS) | (np.abs(codes) >= _HUGE)
    among_them = (codes > others.min()) & (codes < others.max())
    is_modest = np.abs(codes) < max(99, _PLAINLY_APART * np.abs(others).max())
    return codes[np.where(is_fill, among_them, is_modest)]


def is_wind_code(wind: Floats, unit: str | None) -> Flags:
    """Guess which of a storm's maximum winds stand for "missing".

    99 does in m/s, where it is beyond the record, and among winds that come in steps of 5.
    """
    plain = np.isin(_rounded(wind), _IN_WINDS)
    codes = plain | (is_code(np.where(plain, np.nan, wind)) & ((wind < 0) | (wind > 250)))
    ninety_nine = np.isin(_rounded(wind), _NINETY_NINE)
    others = wind[~codes & ~ninety_nine & ~np.isnan(wind)]
    in_steps = len(np.unique(others)) >= _OFTEN and not np.any(others % 5)
    return codes | (ninety_nine & (unit == "m/s" or in_steps))


def _rounded(values: Floats) -> Floats:
    """Undo single precision, in which -999.9 is -999.90002."""
    values = np.clip(values, -_HUGE, _HUGE)
    return np.where(np.abs(values / 1e15 - 1) < 1e-7, 1e15, values.round(3))
