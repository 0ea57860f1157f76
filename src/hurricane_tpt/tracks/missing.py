"""The numbers that files use for "missing"."""

import re
from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hurricane_tpt.tracks.rows import extra_names

_HUGE = 1e19  # fill values: 1e20, TRACK's 1e25, netCDF's 9.97e36
_ALWAYS = [-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999]
_ALWAYS += [-32767, -32768, -2147483647, -2147483648]
# These may be real: 999 hPa, 99 W, 99 per cent.
_SUSPECT = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999]
_SUSPECT += [-99, -99.9, -99.99, -888, -8888, 32767, 65535]
_IN_WINDS = (0, -1, -9, -9.9, -99, 999, 9999)  # no storm is calm: JMA's 0 is "not analysed"
_LONGITUDE = re.compile(r"(^|_)lon(g|gitude)?(_|$)", re.I)
_PRESSURE = re.compile(r"(^|_)(pres|m?slp|msl|psl|pmin|minp)", re.I)


def is_code(values: NDArray[np.float64], name: str = "") -> NDArray[np.bool_]:
    """Tell which values of a column stand for "missing".

    A number such as 999 or -99 does if it is over twice the size of all the column's ordinary
    values, or negative when none of them is. A pressure of 0 does too.
    """
    rounded = _rounded(values)
    certain = (np.abs(values) >= _HUGE) | np.isin(rounded, _ALWAYS)
    suspect = np.isin(rounded, _SUSPECT)
    if _LONGITUDE.search(name):
        suspect &= np.abs(values) > 360
    if _PRESSURE.search(name) and (real := (values > 850) & (np.floor(rounded) != 9999)).any():
        if not ((values > 0) & (values <= 850) & ~suspect).any():  # so not a change or a deficit
            in_pascals = (values[real & ~suspect & ~certain] > 85_000).any()
            certain |= values < (85_000 if in_pascals else 850)
        suspect &= np.floor(rounded) != 999
    ordinary = values[~certain & ~suspect & ~np.isnan(values)]
    if not len(ordinary):
        return certain | (suspect & ((values < 0) | (values >= 999)))
    too_large = np.abs(values) > 2 * np.abs(ordinary).max()
    wrong_sign = (values < 0) & (ordinary.min() >= 0)
    return certain | (suspect & (too_large | wrong_sign))


def blank_codes(table: pd.DataFrame, dropped: Counter[str]) -> None:
    """Make the codes in a table's extra columns unknown, in place, and count them."""
    for name in extra_names(table):
        codes = is_code(table[name].to_numpy(dtype=float), name)
        dropped[f"codes for missing in {name}"] += int(codes.sum())
        table[name] = table[name].mask(codes)


def is_wind_code(wind: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Tell which of a storm's maximum winds stand for "missing"."""
    plain = np.isin(_rounded(wind), _IN_WINDS)
    return plain | (is_code(np.where(plain, np.nan, wind)) & ((wind < 0) | (wind > 250)))


def is_position_code(degrees: NDArray[np.float64], axis: str) -> NDArray[np.bool_]:
    """Tell which latitudes or longitudes stand for "missing"."""
    codes = _ALWAYS + _SUSPECT
    impossible = np.abs(degrees) > (90 if axis == "lat" else 360)
    return (np.abs(degrees) >= _HUGE) | (impossible & np.isin(_rounded(degrees), codes))


def _rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Undo single precision, in which -999.9 is -999.90002."""
    return np.clip(values, -_HUGE, _HUGE).round(3)
