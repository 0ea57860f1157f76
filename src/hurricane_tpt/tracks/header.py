"""Finding a table's header, and what its columns mean."""

import csv
import re
from dataclasses import dataclass

from hurricane_tpt.errors import InputError

# Earlier names win, so that IBTrACS gives the US agencies' one-minute winds and their positions.
ALIASES = {
    "storm_id": "storm_id sid track_id id stormid trackid tc_id cyclone_id storm track name",
    "name": "name storm_name",
    "season": "season",
    "time": "iso_time time datetime date_time timestamp valid_time time_utc isotime",
    "date": "date",
    "year": "year yyyy",
    "month": "month mm",
    "day": "day dd",
    "hour": "hour hh hr",
    "minute": "minute",
    "lat": "usa_lat lat latitude",
    "lon": "usa_lon lon longitude long lng",
    "status": "usa_status status",
    "wind": "usa_wind wind vmax max_wind maxwind wind_speed windspeed max_wind_speed "
    "maximum_wind max_sustained_wind maximum_sustained_wind wind10 wind_max sfcwind intensity",
    "track_type": "track_type",
}
WIND_UNITS = {
    "kt": "kt kts knot knots kn",
    "m/s": "m_s ms mps m_s_1 ms_1 ms1 m_per_s meters_per_second metres_per_second",
    "km/h": "km_h kmh kph km_h_1",
    "mph": "mph",
}
_SUFFIXES = {
    "lat": "deg degrees n deg_n degn degrees_north",
    "lon": "deg degrees e deg_e dege degrees_east",
    "time": "utc",
    "date": "utc",
    "hour": "utc",
    "wind": " ".join(WIND_UNITS.values()),
}
_NEEDED = {"storm_id": "id", "time": "time", "lat": "lat", "lon": "lon", "wind": "wind"}


@dataclass(frozen=True)
class Header:
    """A header line: its index, delimiter, plain names, and the column that plays each role."""

    index: int
    delimiter: str
    names: list[str]
    roles: dict[str, int]

    @property
    def missing(self) -> list[str]:
        """The needed columns that it lacks."""
        has = set(self.roles)
        if "date" in has or {"year", "month", "day", "hour"} <= has:
            has.add("time")
        return [name for role, name in _NEEDED.items() if role not in has]


def plain_name(text: str) -> str:
    """Reduce ``Wind (m/s)`` to ``wind_m_s``."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def wind_unit(text: str) -> str | None:
    """Return the wind unit that a name ends in, if any."""
    name = f"_{plain_name(text)}"
    for unit, spellings in WIND_UNITS.items():
        if name.endswith(tuple(f"_{spelling}" for spelling in spellings.split())):
            return unit
    return None


def find_header(lines: list[str], path: object) -> Header:
    """Return the first of the top 200 lines that names an id, a time, a position and a wind."""
    best = None
    for index, line in enumerate(lines[:200]):
        for delimiter in ",;\t| ":
            text = line[:100_000].lstrip("# ").rstrip()
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            names = [plain_name(cell) for cell in cells]
            header = Header(index, delimiter, names, _roles(names))
            if not header.missing:
                _refuse_repeats(header, path)
                return header
            if best is None or len(header.missing) < len(best.missing):
                best = header
    if best is None or len(best.missing) > 3:
        raise InputError(
            f"{path} is not HURDAT2, IBTrACS or a table of tracks; a table needs a header line "
            "such as: id,time,lat,lon,wind_kt"
        )
    raise InputError(
        f"{path} line {best.index + 1}: found no column for {' or '.join(best.missing)} among "
        f"{', '.join(best.names[:30])}; name the columns as in: id,time,lat,lon,wind_kt"
    )


def _roles(names: list[str]) -> dict[str, int]:
    roles = {}
    for role, aliases in ALIASES.items():
        endings = ["", *(f"_{suffix}" for suffix in _SUFFIXES.get(role, "").split())]
        spellings = [alias + ending for alias in aliases.split() for ending in endings]
        if role == "wind":  # a name with a unit is surely a wind; "intensity" may be a category
            spellings.sort(key=lambda name: name != "usa_wind" and wind_unit(name) is None)
        if (found := next((name for name in spellings if name in names), None)) is not None:
            roles[role] = names.index(found)
    return roles


def _refuse_repeats(header: Header, path: object) -> None:
    for column in header.roles.values():
        if header.names.count(name := header.names[column]) > 1:
            raise InputError(
                f"{path} line {header.index + 1}: two columns are called {name}; rename one"
            )
