"""Temperature and salinity in standard units, checked for what their values mean."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.ocean.files import codes

# Models undershoot a salinity of 0 a little at river mouths; such cells count as missing.
POSSIBLE = {"temperature": (-4.0, 45.0), "salinity": (-0.5, 50.0)}
FILL_ABOVE = 1e19  # netCDF's and CMIP's fill values, which files do not always declare
_UNITS_OF = {
    "temperature": r"[ckf]|cel[cs]ius|kelvins?|fahrenheit",
    "salinity": r"psu|pss-?78|g/kg",
}
_UNITS_OF_OTHERS = {
    "conductivity": r"m?(s|mho|siemens)(/c?m|c?m-1)",
    "density": r"kg(/m3|m-3)",
    "flux or a rate": r"[wj](/m2|m-2)|.+(/(s|day|yr|year)|(s|day|yr|year)-1)",
    "percentage": r"%|percent",
}
_A_DEPARTURE = r"anom|increment|tendency|deviation|error|uncertaint|variance|difference"
_FRESH = 2.0  # no sea is fresher than this at all depths
_PUREST = 0.02  # nor any large lake than this
_REFERENCE_PER_PRACTICAL = 35.16504 / 35  # g/kg (Millero et al. 2008)
_LOW_LATITUDE, _COLDEST_THERE_C = 35, 5.0
_FREEZING_C = 0.5  # or below; the top of the values that models write over land
_SEAS_IN_KELVIN = (269, 319)


class Converted:
    """Values in standard units, their extremes, and what was done to them.

    `dropped` counts the impossible values that were left out, and `coded` those that the user or
    the file marks as missing.
    """

    def __init__(self, values: NDArray[np.floating]) -> None:
        self.note, self.dropped, self.coded = "", 0, 0
        self._take(values if values.dtype.kind == "f" else values.astype(float))
        if max(-self.low, self.high) > FILL_ABOVE:
            self._take(np.where(np.abs(self.values) > FILL_ABOVE, np.nan, self.values))

    def _take(self, values: NDArray[np.floating]) -> None:
        self.values = values
        self.low = float(np.fmin.reduce(values, axis=None, initial=np.inf))
        self.high = float(np.fmax.reduce(values, axis=None, initial=-np.inf))

    def rescale(self, factor: float, offset: float, note: str) -> None:
        """Multiply, then add."""
        self._take(self.values.astype(float) * factor + offset)
        self.note = note

    def drop(self, unwanted: Flags) -> None:
        """Make some values missing, and count them."""
        self._take(np.where(unwanted, np.nan, self.values))
        self.dropped += int(unwanted.sum())

    def blank(self, marked: Flags) -> None:
        """Make missing the values that are marked as such, and count them."""
        self.coded += int(np.sum(marked & ~np.isnan(self.values)))
        self._take(np.where(marked, np.nan, self.values))

    def has_any(self, least: float, most: float) -> bool:
        """Tell whether some value lies in a range."""
        return bool(np.any((self.values >= least) & (self.values <= most)))


def convert(
    values: NDArray[np.floating],
    field: xr.DataArray,
    role: str,
    spare: int = 0,
    missing_values: Sequence[float] = (),
) -> Converted:
    """Convert to degrees Celsius, or to salinity on the scale where the ocean has 35.

    `field` is the variable whose name and attributes the values have, and `role` is
    ``"temperature"`` or ``"salinity"``. The `missing_values`, in the variable's own units, become
    NaN. Up to `spare` impossible values are dropped and counted; more raise `InputError`.
    """
    given = field.attrs.get("units")
    unit = re.sub(r"[\s_*^°º]|degrees?|degs?\.?", "", str(given or "").lower())
    other = "salinity" if role == "temperature" else "temperature"
    result = Converted(values)
    if len(missing_values):
        result.blank(codes.listed(result.values, missing_values))
    is_invalid = _heed_stated_range(result, field)
    as_stored = result.values
    for quantity, pattern in {other: _UNITS_OF[other], **_UNITS_OF_OTHERS}.items():
        if re.fullmatch(pattern, unit):
            warn(
                f"{field.name} is read as the {role}, but is in {given!r} as a {quantity} is; "
                f"check {role}_variable, or correct the units"
            )
    is_kelvin = unit in ("k", "kelvin", "kelvins") or (not unit and _is_like_kelvin(result))
    if role == "temperature" and is_kelvin:
        _require_not_small_kelvin(result, field)
        result.rescale(1, -273.15, "read as kelvin")
    elif unit in ("f", "fahrenheit"):
        result.rescale(5 / 9, -32 * 5 / 9, "read as Fahrenheit")
    elif role == "salinity" and unit in ("kg/kg", "kgkg-1", "g/g"):
        result.rescale(1000, 0, "read as a mass fraction")

    least, most = POSSIBLE[role]
    if result.low < least or result.high > most:
        impossible = (result.values < least) | (result.values > most)
        result.blank(impossible & is_invalid)
        impossible &= ~is_invalid
        if impossible.sum() > spare:
            raise _too_many_impossible(as_stored[impossible], field, role, spare, missing_values)
        result.drop(impossible)

    if role == "salinity" and not result.note and 0.02 < result.high < 0.05 and result.low > -5e-4:
        result.rescale(1000, 0, "read as a mass fraction")
        if unit not in ("", "1"):
            warn(
                f"{field.name} is labelled {given!r} but stays under 0.05, so it is read as a mass "
                "fraction and multiplied by 1000; if that is right, set its units to kg/kg"
            )
    if role == "salinity" and _is_reference_salinity(field):
        notes = filter(None, (result.note, "converted from Reference Salinity"))
        result.rescale(1 / _REFERENCE_PER_PRACTICAL, 0, ", ".join(notes))
    return result


def _heed_stated_range(result: Converted, field: xr.DataArray) -> Flags:
    """Blank the codes outside CF's valid range, and flag what else lies there.

    A range often outlives a change of units or the joining of files. So varied values outside it
    are left for the test of what is possible, and a range that none of them fits is passed over.
    """
    least, most = codes.stated_range(field)
    if least <= result.low and result.high <= most:
        return np.array(False)
    is_outside = (result.values < least) | (result.values > most)
    if not result.has_any(least, most):
        return is_outside & (result.low == result.high)
    if codes.commonest(result.values[is_outside], spare=0):
        result.blank(is_outside)
    return is_outside


def _is_like_kelvin(temperature: Converted) -> bool:
    """Tell kelvin by its values, even beside a code for land such as 0."""
    if temperature.low > 200 or temperature.high <= 200:
        return temperature.low > 200
    as_celsius = temperature.has_any(_FREEZING_C, POSSIBLE["temperature"][1])
    return temperature.has_any(*_SEAS_IN_KELVIN) and not as_celsius


def _too_many_impossible(
    as_stored: NDArray[np.floating],
    field: xr.DataArray,
    role: str,
    spare: int,
    missing_values: Sequence[float],
) -> InputError:
    """Name the values as the file has them, and the setting that helps if they look like codes."""
    found = codes.commonest(as_stored, spare)
    example = found[0] if found else as_stored[np.abs(as_stored).argmax()]
    advice = f"check its units, now {field.attrs.get('units')!r}, and its fill value"
    if _is_departure(field):
        advice = _name_the_field(role)
    elif role == "temperature" and _SEAS_IN_KELVIN[0] <= example <= _SEAS_IN_KELVIN[1]:
        advice += "; if it is in kelvin, set the attribute units to K"
    elif found:
        setting = codes.setting([*missing_values, *found])
        advice = f"if they mark land, ice or no value, set {setting}; if not, {advice}"
    least, most = POSSIBLE[role]
    return InputError(
        f"{field.name} has {len(as_stored):,} impossible values, such as {example:.6g} (a {role} "
        f"lies within {least:g} to {most:g}{' C' * (role == 'temperature')}); {advice}"
    )


def frozen_land(surface: NDArray[np.floating], lat: Floats) -> float | None:
    """Return the one freezing temperature that a grid has over land, if it has such a code.

    No sea freezes at low latitudes, so one such value there, beside warm water, can only be land.
    """
    low = surface[np.abs(lat) <= _LOW_LATITUDE]
    frozen, counts = np.unique(low[low <= _FREEZING_C], return_counts=True)
    if len(frozen) and 2 * counts.max() >= counts.sum() and np.any(low > 2 * _COLDEST_THERE_C):
        return float(frozen[counts.argmax()])
    return None


def require_salt_water(salinity: Converted, field: xr.DataArray, is_grid: bool) -> None:
    """Warn of a salinity that is nowhere that of a sea, and refuse it unless a lake has it."""
    if not 0 < salinity.high < _FRESH:
        return
    fault = f"{field.name} is nowhere above {_FRESH:g}, where the ocean has 35"
    is_like_a_lake = salinity.high > _PUREST and salinity.low > -0.1 * salinity.high
    if (is_grid and not is_like_a_lake) or _is_departure(field):
        raise InputError(f"{fault}; {_name_the_field('salinity')}, or check its units")
    warn(f"{fault}, so it is read as fresh water; if it is not, check its units")


def require_sea_temperature(
    surface: NDArray[np.floating], lat: Floats, field: xr.DataArray
) -> None:
    """Refuse an anomaly or the like, which shows as a surface near 0 C where no sea is so cold."""
    is_labelled = _is_departure(field)
    judged = surface[np.isfinite(surface) & (is_labelled | (np.abs(lat) <= _LOW_LATITUDE))]
    if np.sum(judged < _COLDEST_THERE_C) > len(judged) / 2:
        where = "" if is_labelled else f" within {_LOW_LATITUDE} degrees of the equator"
        raise InputError(
            f"{field.name} is about {np.median(judged):.1f} C at the surface{where}, so it is not "
            f"the sea's temperature; {_name_the_field('temperature')}"
        )


def _require_not_small_kelvin(temperature: Converted, field: xr.DataArray) -> None:
    if 0 < temperature.high < POSSIBLE["temperature"][1]:
        raise InputError(
            f"{field.name} is labelled kelvin but reaches only {temperature.high:.3g}; if it is in "
            f"Celsius correct its units, and {_name_the_field('temperature')}"
        )


def labels(field: xr.DataArray) -> str:
    """Return a variable's name, standard name and long name as one text in lower case."""
    names = (field.name, field.attrs.get("standard_name", ""), field.attrs.get("long_name", ""))
    return " ".join(map(str, names)).lower()


def described(field: xr.DataArray, *remarks: str) -> str:
    """Name a variable with its unit, and add any remarks on how it was read."""
    name = f"{field.name} ({field.attrs.get('units') or 'no unit'})"
    return ", ".join(filter(None, (name, *remarks)))


def _is_departure(field: xr.DataArray) -> bool:
    return bool(re.search(_A_DEPARTURE, labels(field)))


def _is_reference_salinity(field: xr.DataArray) -> bool:
    """Tell Reference Salinity, or Preformed Salinity, which the upper ocean has nearly alike."""
    words = labels(field)
    is_named = re.search(r"(reference|preformed)([ _-]composition)?[ _]salinity", words)
    return bool(is_named) and "absolute" not in words


def _name_the_field(role: str) -> str:
    return f"if it is an anomaly, add its mean to it or name the whole field with {role}_variable"
