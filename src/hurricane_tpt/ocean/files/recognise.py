"""Which variables are temperature, salinity, depth and position."""

import re
from collections.abc import Hashable, Iterable

import xarray as xr

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.ocean.files.units import labels

TEMPERATURE_KINDS = ("potential", "in_situ", "conservative")

_KIND_BY_NAME = {
    "potential": "votemper thetao thetao_oras theta pottmp ptemp pt potential_temperature",
    "in_situ": "t_an t_mn in_situ_temperature insitu_temperature",
    "conservative": "bigthetao ct conservative_temperature thetao_con",
}
_NAMES = {
    "temperature": " ".join(_KIND_BY_NAME.values()) + " temperature temp water_temp toce to t",
    "salinity": "vosaline so so_oras salinity salt psal sal s_an s_mn practical_salinity soce sp s "
    "absolute_salinity so_abs",
    "depth": "depth deptht lev level z zt z_t z_l st_ocean olevel nav_lev elevation pres "
    "pressure z_rho pres_adjusted",
    "lat": "lat latitude nav_lat tlat geolat geolat_t yt_ocean lat_rho gphit",
    "lon": "lon longitude nav_lon tlong geolon geolon_t xt_ocean lon_rho glamt",
}
_STANDARD_NAMES = {
    "temperature": r"sea_water_(potential_|conservative_)?temperature",
    "salinity": r"sea_water_(practical_|absolute_)?salinity",
    "depth": r"depth|sea_water_pressure",
    "lat": "latitude",
    "lon": "longitude",
}
_ABSOLUTE_NAME = r"^(sa|asal|abs_?sal\w*|\w+_abs)$"


def attribute(variable: xr.DataArray, name: str) -> str:
    """Return an attribute in lower case, or the empty string."""
    return str(variable.attrs.get(name, "")).strip().lower()


def best(candidates: list[xr.DataArray], role: str) -> xr.DataArray | None:
    """Return the candidate with the most telling name, or else the only one with the CF name."""
    by_name = {str(candidate.name).lower(): candidate for candidate in candidates}
    for name in _NAMES[role].split():
        if name in by_name:
            return by_name[name]
    marked = _with_standard_name(candidates, _STANDARD_NAMES[role])
    if role == "salinity" and not marked:
        marked = _with_standard_name(candidates, "sea_water_(reference|preformed)_salinity")
    if len(marked) > 1 and role in ("temperature", "salinity"):
        names = ", ".join(str(candidate.name) for candidate in marked)
        raise InputError(f"{names} could each be the {role}; choose with {role}_variable")
    return marked[0] if marked else None


def _with_standard_name(candidates: list[xr.DataArray], pattern: str) -> list[xr.DataArray]:
    return [c for c in candidates if re.fullmatch(pattern, attribute(c, "standard_name"))]


def find_field(
    dataset: xr.Dataset, role: str, name: str | None = None, kind: str | None = None
) -> xr.DataArray | None:
    """Return the ``"temperature"`` or ``"salinity"``, or None if absent.

    If the likeliest temperature says that it is not of the `kind` wanted, one that is goes first.
    """
    if name is not None:
        return dataset[name] if name in dataset.data_vars else None
    arrays = list(dataset.data_vars.values())
    found = best(arrays, role)
    if found is None or kind is None or stated_kind(found) in (None, kind):
        return found
    of_that_kind = best(
        [x for x in arrays if x.dims == found.dims and stated_kind(x) == kind], role
    )
    return found if of_that_kind is None else of_that_kind


def measured_source(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray | None:
    """Return the measurement beside a derived temperature or salinity, from which that comes."""

    def is_derived(array: xr.DataArray) -> bool:
        return stated_kind(array) in ("potential", "conservative") or is_absolute_salinity(array)

    if not is_derived(field):
        return None
    others = [x for x in dataset.data_vars.values() if x.dims == field.dims and not is_derived(x)]
    try:
        return best(others, "salinity" if is_absolute_salinity(field) else "temperature")
    except InputError:  # there are several sensors, and nothing says which it was
        return None


def is_packed(variable: xr.Variable) -> bool:
    """Tell whether a variable was opened without its scale and fill value being applied."""
    return bool({"scale_factor", "add_offset", "_FillValue", "missing_value"} & set(variable.attrs))


def missing_field(role: str, name: str | None, variables: Iterable[Hashable]) -> InputError:
    """Return the error for a temperature or salinity that is nowhere to be found."""
    what = f"no {role} variable" + (f" called {name}" if name else "")
    listed = ", ".join(sorted(map(str, variables))[:30]) or "nothing"
    return InputError(f"found {what} among {listed}; add its file, or name it with {role}_variable")


def siblings(dataset: xr.Dataset, field: xr.DataArray) -> list[xr.DataArray]:
    """Return the other numeric variables that could be coordinates of a field."""
    return [
        dataset[name]
        for name, variable in dataset.variables.items()
        if name != field.name
        and variable.dtype.kind in "fiu"
        and set(variable.dims) <= set(field.dims)
    ]


def find_axis(dataset: xr.Dataset, field: xr.DataArray, role: str) -> xr.DataArray | None:
    """Return the ``"lat"`` or ``"lon"`` of a field, or None."""
    arrays = siblings(dataset, field)
    unit = "degrees?_?n(orth)?" if role == "lat" else "degrees?_?e(ast)?"
    marked = (a for a in arrays if re.fullmatch(unit, attribute(a, "units")))
    found = best(arrays, role)
    return found if found is not None else next(marked, None)


def temperature_kind(field: xr.DataArray, setting: str | None) -> str:
    """Return one of `TEMPERATURE_KINDS`: the setting, or else what the variable says of itself."""
    if setting is not None:
        if setting not in TEMPERATURE_KINDS:
            raise InputError(
                f"temperature_kind must be one of {TEMPERATURE_KINDS}, not {setting!r}"
            )
        return setting
    if kind := stated_kind(field):
        return kind
    raise InputError(
        f"cannot tell what kind of temperature {field.name} is; set temperature_kind to potential "
        "(most models), in_situ (instruments and atlases) or conservative"
    )


def stated_kind(field: xr.DataArray) -> str | None:
    """Return the kind of temperature that a variable's labels or name give, if they give one."""
    standard_name = attribute(field, "standard_name")
    words = re.sub(r"in[ -]?situ", "in_situ", f"{standard_name} {attribute(field, 'long_name')}")
    for kind in ("conservative", "potential", "in_situ"):
        if kind in words:
            return kind
    for kind, names in _KIND_BY_NAME.items():
        if str(field.name).lower() in names.split():
            return kind
    return "in_situ" if standard_name == "sea_water_temperature" else None


def is_absolute_salinity(field: xr.DataArray) -> bool:
    """Tell Absolute Salinity from practical salinity, which files often label g/kg too."""
    is_named = re.search(_ABSOLUTE_NAME, str(field.name).lower())
    return "absolute" in labels(field) or bool(is_named and "practical" not in labels(field))


def question_salinity_scale(field: xr.DataArray, temperature_kind: str) -> None:
    """Warn of g/kg on no stated scale, under an unknown name or with TEOS-10's temperature."""
    is_in_g_per_kg = re.fullmatch(r"g ?(/ ?kg|[ .]kg\^?-1)", attribute(field, "units"))
    is_stated = is_absolute_salinity(field) or re.search(
        "practical|reference|preformed", labels(field)
    )
    is_usual = str(field.name).lower() in _NAMES["salinity"].split()
    is_usual |= attribute(field, "standard_name") == "sea_water_salinity"
    if is_in_g_per_kg and not is_stated and (not is_usual or temperature_kind == "conservative"):
        warn(
            f"{field.name} is in g/kg but names no scale, and is read as practical salinity. "
            "Absolute Salinity is higher by about 0.17; say which it is by a standard_name of "
            "sea_water_absolute_salinity or sea_water_practical_salinity"
        )
