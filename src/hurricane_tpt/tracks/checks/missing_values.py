"""The numbers that files use for "missing"."""

import re
from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hurricane_tpt.tracks.raw_fixes import extra_names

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
_NEAR_ORIGIN_DEG = 3
_IN_WINDS = (0, -1, -9, -9.9, -99, 999, 9999)  # no storm is calm: JMA's 0 is "not analysed"
_NINETY_NINE = (99, 99.9)
_SEA_LEVEL_HPA = (850, 1100)
_LONGITUDE = re.compile(r"(^|_)lon(g|gitude)?(_|$)", re.I)
_PRESSURE = re.compile(r"(^|_)(pres(?!en|cr)|m?slp|msl|psl|pmin|minp)", re.I)


def is_code(values: NDArray[np.float64], name: str = "") -> NDArray[np.bool_]:
    """Tell which values of a column stand for "missing".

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


def _least_pressure(values: NDArray[np.float64]) -> float:
    """Return the lower limit of sea-level pressures in hPa or Pa; a change or deficit has none."""
    low, high = _SEA_LEVEL_HPA
    for unit in (1, 100):
        if len(values) and np.all((values > low * unit) & (values < high * unit)):
            return low * unit
    return -np.inf


def blank_codes(table: pd.DataFrame, dropped: Counter[str]) -> None:
    """Make the codes in a table's extra columns unknown, in place, and count them."""
    for name in extra_names(table):
        codes = is_code(table[name].to_numpy(dtype=float), name)
        dropped[f"codes for missing in {name}"] += int(codes.sum())
        table[name] = table[name].mask(codes)


def is_wind_code(wind: NDArray[np.float64], unit: str | None) -> NDArray[np.bool_]:
    """Tell which of a storm's maximum winds stand for "missing".

    99 does in m/s, where it is beyond the record, and among winds that come in steps of 5.
    """
    plain = np.isin(_rounded(wind), _IN_WINDS)
    codes = plain | (is_code(np.where(plain, np.nan, wind)) & ((wind < 0) | (wind > 250)))
    ninety_nine = np.isin(_rounded(wind), _NINETY_NINE)
    others = wind[~codes & ~ninety_nine & ~np.isnan(wind)]
    in_steps = len(np.unique(others)) >= _OFTEN and not np.any(others % 5)
    return codes | (ninety_nine & (unit == "m/s" or in_steps))


def is_blank_origin(lat: NDArray[np.float64], lon: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell which rows at 0, 0 stand for "missing": those with no row close by before or after."""
    origin = (lat == 0) & (lon == 0)
    close = ~origin & (np.hypot(lat, (lon + 180) % 360 - 180) < _NEAR_ORIGIN_DEG)
    beside = np.pad(close, 1)
    return origin & ~beside[:-2] & ~beside[2:]


def is_position_code(degrees: NDArray[np.float64], axis: str) -> NDArray[np.bool_]:
    """Tell which latitudes or longitudes stand for "missing"."""
    codes = _ALWAYS + _SUSPECT
    impossible = np.abs(degrees) > (90 if axis == "lat" else 360)
    return (np.abs(degrees) >= _HUGE) | (impossible & np.isin(_rounded(degrees), codes))


def _rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Undo single precision, in which -999.9 is -999.90002."""
    values = np.clip(values, -_HUGE, _HUGE)
    return np.where(np.abs(values / 1e15 - 1) < 1e-7, 1e15, values.round(3))
