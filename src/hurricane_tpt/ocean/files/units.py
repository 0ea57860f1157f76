"""Temperature and salinity in standard units, checked for what their values mean."""

import re

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError, warn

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


class Converted:
    """Values in standard units, the largest of them, what was done, and how many were dropped."""

    def __init__(self, values: NDArray[np.floating]) -> None:
        self.note, self.dropped = "", 0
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


def convert(
    values: NDArray[np.floating], field: xr.DataArray, role: str, spare: int = 0
) -> Converted:
    """Convert to degrees Celsius, or to salinity on the scale where the ocean has 35.

    `field` is the variable whose name and attributes the values have, and `role` is
    ``"temperature"`` or ``"salinity"``. Up to `spare` impossible values are dropped and counted;
    more raise `InputError`.
    """
    given = field.attrs.get("units")
    unit = re.sub(r"[\s_*^°º]|degrees?|degs?\.?", "", str(given or "").lower())
    other = "salinity" if role == "temperature" else "temperature"
    result = Converted(values)
    for quantity, pattern in {other: _UNITS_OF[other], **_UNITS_OF_OTHERS}.items():
        if re.fullmatch(pattern, unit):
            warn(
                f"{field.name} is read as the {role}, but is in {given!r} as a {quantity} is; "
                f"check {role}_variable, or correct the units"
            )
    is_kelvin = unit in ("k", "kelvin", "kelvins") or (not unit and result.low > 200)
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
        if impossible.sum() > spare:
            worst = result.low if result.low < least else result.high
            advice = f"check its units, now {given!r}, and its fill value"
            raise InputError(
                f"{field.name} has {impossible.sum():,} impossible values, such as {worst:.6g} (a "
                f"{role} lies within {least:g} to {most:g}); "
                + (_name_the_field(role) if _is_departure(field) else advice)
            )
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
