"""The positions of a table, in degrees north and east."""

import re
from functools import partial

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.checks.missing_values import Codes
from hurricane_tpt.tracks.raw_fixes import RawFixes
from hurricane_tpt.tracks.table import header_units, number_formats, renaming
from hurricane_tpt.tracks.table.text_table import TextTable, is_ibtracs

_LETTERS = {"lat": "NS", "lon": "EW"}
_FAR_SIDE = {"lat": re.compile("s", re.I), "lon": re.compile("[ns]?w(h?$|est)", re.I)}
_LONGEST_USUAL_STEP = 3  # degrees from one fix to the next
_WHOLE_WITH_LETTER = re.compile(r"\d+ ?[NSEW]", re.I)


def read_positions(rows: RawFixes, text: TextTable, decimal_comma: bool, codes: Codes) -> None:
    """Give the rows their ``lat`` and ``lon``, by the hemispheres and units that the file gives."""
    for axis, letters in _LETTERS.items():
        given = text[axis]
        has_mean = is_ibtracs(text.header) and axis in text.header.names  # of all agencies
        if has_mean:
            given = np.where(given == "", text.cells[text.header.names.index(axis)], given)
        read = partial(number_formats.degrees, letters=letters, decimal_comma=decimal_comma)
        values, bad = number_formats.convert(given, read, float)
        rows.flag(bad, f"{axis} {{}} is not a number of degrees", given)
        values[codes.in_positions(values, axis)] = np.nan
        rows.table[axis] = values * _factor(rows, text, axis, values)
    if _in_tenths(rows, text):
        rows.table[["lat", "lon"]] /= 10
        rows.reading["positions"] = "tenths of a degree"
        warn(
            f"{text.path}: positions such as {text['lat'][0]}, {text['lon'][0]} were read as "
            "tenths of a degree, as in ATCF; if they are whole degrees, add a decimal point"
        )


def _factor(rows: RawFixes, text: TextTable, axis: str, values: Floats) -> Floats:
    """Return what turns each value into degrees north or east. A cell's own letter wins."""
    stated = text.stated([axis], partial(header_units.degrees_factor, axis=axis)) or 1.0
    factor = np.full(len(values), stated)
    side = f"{axis}_side" if f"{axis}_side" in text else "lat_side"  # "hemisphere" may be either
    if side in text and not (values < 0).any():
        is_far_side = number_formats.convert(
            text[side], lambda x: bool(_FAR_SIDE[axis].match(x)), bool
        )
        factor[is_far_side[0] & (values <= 180)] = -abs(stated)
    if (factor == 1).all():
        return factor
    factor[number_formats.convert(text[axis], lambda cell: cell[-1:].isalpha(), bool)[0]] = 1
    turned = values[(factor < 0) & ~np.isnan(values)]
    far_side = "south" if axis == "lat" else "west"
    if len(turned) and (turned < 0).all():
        setting = renaming.setting({text.label(axis): axis}, text.header.to_join)
        how = "remove its unit from the file" if text.unit(axis) else f"rename it, with {setting}"
        raise InputError(
            f"{text.path}: {text.label(axis)} is said to be in degrees {far_side}, yet every "
            f"value is negative; if negative means {far_side}, {how}"
        )
    said = f"hemispheres from {text.label(side)}" if stated == 1 else f"degrees {far_side}"
    rows.reading[f"{axis} column"] = said if abs(stated) == 1 else "radians"
    return factor


def _in_tenths(rows: RawFixes, text: TextTable) -> bool:
    """Tell whether positions are written like ``172N, 370W`` and make no sense as degrees."""
    lat, lon = rows.table["lat"].abs(), rows.table["lon"]
    known = (lat.notna() & lon.notna()).to_numpy()
    if not all(all(map(_WHOLE_WITH_LETTER.fullmatch, text[axis][known])) for axis in _LETTERS):
        return False
    if lat.median() > 90 or lon.abs().median() > 360:
        return True
    is_unusual = lat.median() > 50 or lon.median() < -180
    is_slow = np.hypot(lat.diff(), lon.diff()).median() < _LONGEST_USUAL_STEP and lat.max() <= 90
    return bool(is_unusual and not is_slow)
