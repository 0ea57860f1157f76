"""Finding a table's header, and what its columns mean."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from hurricane_tpt.errors import InputError
from hurricane_tpt.tracks.table import header_units
from hurricane_tpt.tracks.table.header_units import plain_name

# Earlier names win, so that IBTrACS gives the US agencies' one-minute winds and their positions.
ALIASES = {
    "storm_id": "storm_id sid track_id id stormid trackid tc_id cyclone_id storm track atcf_id "
    "name storm_name",
    "name": "name storm_name",
    "season": "season",
    "time": "iso_time time datetime date_time timestamp valid_time isotime dtg yyyymmddhh",
    "date": "date",
    "year": "year yyyy",
    "month": "month mm",
    "day": "day dd",
    "hour": "hour hh hr hhmm",
    "minute": "minute minutes technum_min",
    "zone": "time_zone timezone tz utc_offset",
    "lat": "usa_lat lat latitude",
    "lon": "usa_lon lon longitude long lng",
    "lat_side": "lat_hemisphere lat_hemi lat_hem lat_dir latitude_hemisphere ns n_s hemisphere",
    "lon_side": "lon_hemisphere lon_hemi lon_hem lon_dir longitude_hemisphere ew e_w",
    "status": "usa_status status",
    "wind": "usa_wind wind vmax max_wind maxwind wind_speed windspeed max_wind_speed "
    "maximum_wind max_sustained_wind maximum_sustained_wind wind10 wind_max sfcwind intensity "
    "wind_speed_10m mwspd",
    "wind_unit": "wind_units wind_unit vmax_units vmax_unit units unit",
    "track_type": "track_type",
}
_USUAL_ENDINGS = {
    "lat": "deg degrees n deg_n degn degrees_north",
    "lon": "deg degrees e deg_e dege degrees_east",
    **dict.fromkeys(("time", "date", "hour"), "utc"),
    "wind": " ".join(header_units.SPEEDS.values()),
}
# A column that ends like this is taken only for want of a usual one.
_OTHER_ENDINGS = {
    "lat": "north s south deg_s degs degrees_south rad radians",
    "lon": "east w west deg_w degw degrees_west rad radians",
    **dict.fromkeys(
        ("time", "date", "hour"), " ".join([*header_units.ZONES, *header_units.UNCLEAR_ZONES])
    ),
    "wind": "",
}
_ASIDE = re.compile(r"(.*?)(?:[(\[](.*)[)\]]|((?:utc|gmt) ?[+-][\d:.]+))\s*", re.I)
AGENCY_WIND = re.compile(r"(wmo|tokyo|cma|hko|kma|newdelhi|reunion|bom|nadi|wellington)_wind")
LONG_AVERAGE = re.compile(r"((?<!\d)[23]|10|ten)[ _-]?min", re.I)
RECIPE = "to convert a tracker's or a model's own files, see 'Other formats' in docs/tracks.md"


def _spellings(role: str, endings: dict[str, str]) -> dict[str, str]:
    """Map each name that a role's column may have, best first, to its ending."""
    pairs = [
        (f"{alias}_{ending}".rstrip("_"), ending)
        for alias in ALIASES[role].split()
        for ending in ["", *endings.get(role, "").split()]
    ]
    if role == "wind":  # a name with a unit is surely a wind; "intensity" may be a category
        pairs.sort(key=lambda pair: pair[0] != "usa_wind" and not pair[1])
    return dict(pairs)


_USUAL = {role: _spellings(role, _USUAL_ENDINGS) for role in ALIASES}
_OTHER = {role: _USUAL[role] | _spellings(role, _OTHER_ENDINGS) for role in _OTHER_ENDINGS}


@dataclass
class Header:
    """A table's column labels, their plain names, and the column that plays each role.

    A table of `to_join` is one to be joined: it has no wind, and needs an id or a position.
    """

    labels: list[str]
    names: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    to_join: bool = False

    @classmethod
    def of(cls, labels: list[str], to_join: bool = False) -> Self:
        """Give each role to the column whose label suits it best."""
        header = cls(labels, [plain_name(label) for label in labels], to_join=to_join)
        for role, spellings in _USUAL.items():
            header._cast(role, spellings, header.names)
        stems = [plain_name(_split(label)[0]) for label in labels]
        has_clock = "hour" in header.roles and "time" not in header.missing
        for role, spellings in _OTHER.items():
            if not (has_clock and role in ("time", "date")):
                header._cast(role, spellings, stems)
        if "hour" in header.roles:
            header._cast("minute", ["min", "mn", *["mm"] * ("month" in stems)], stems)
        if to_join:
            header.roles.pop("wind", None)
        return header

    def _cast(self, role: str, spellings: Iterable[str], names: list[str]) -> None:
        present = set(names)
        if role not in self.roles and (name := next(filter(present.__contains__, spellings), "")):
            self.roles[role] = names.index(name)

    @property
    def missing(self) -> list[str]:
        """The needed columns that it lacks."""
        has = {role.removeprefix("storm_") for role in self.roles}
        if "date" in has or {"year", "month", "day", "hour"} <= has:
            has.add("time")
        needed = ["id", "time", "lat", "lon", "wind"]
        if self.to_join:
            needed = ["time"] if {"lat", "lon"} <= has else ["id", "time"]
        return [name for name in needed if name not in has]

    @property
    def other_winds(self) -> list[int]:
        """The columns, besides the chosen one, that might hold the storm's wind."""
        return [
            column
            for column, name in enumerate(self.names)
            if (name in _USUAL["wind"] or AGENCY_WIND.match(name)) and column != self.roles["wind"]
        ]

    def remarks(self, role: str) -> list[str]:
        """Return what a role's label says beyond its name: ``w`` for ``lon_w`` or ``Lon (W)``."""
        stem, aside = _split(self.labels[self.roles[role]])
        return [_OTHER[role].get(plain_name(stem), ""), aside]

    def require(self, where: str) -> None:
        """Refuse a header that lacks a needed column, or has two of one name."""
        winds = list(filter(AGENCY_WIND.match, self.names))
        if self.missing == ["wind"] and winds:
            raise InputError(
                f"{where}: {winds[0].upper()} is not a one-minute wind: the WMO's agencies average "
                "over 1, 3 or 10 minutes, and RI is defined on one-minute winds. Give IBTrACS "
                "with its column USA_WIND"
            )
        winds = [x for x in self.names if re.search("wind|vmax", x) and LONG_AVERAGE.search(x)]
        if self.missing == ["wind"] and winds:
            raise InputError(
                f"{where}: {winds[0]} is averaged over more than a minute, but RI is defined on "
                "one-minute winds; give those, in a column such as wind_kt"
            )
        if self.missing:
            advice = f"name the columns as in: id,time,lat,lon,wind_kt; {RECIPE}"
            if self.to_join:
                advice = "a table to be joined needs a time, and an id or lat and lon"
            raise InputError(
                f"{where}: found no column for {' or '.join(self.missing)} among "
                f"{', '.join(self.names[:30])}; {advice}"
            )
        for column in self.roles.values():
            if self.names.count(name := self.names[column]) > 1:
                raise InputError(f"{where}: two columns are called {name}; rename one")


def _split(label: str) -> tuple[str, str]:
    """Part ``Time (UTC+9)`` into its stem and its aside."""
    match = _ASIDE.fullmatch(label[:200])
    return (match[1], match[2] or match[3] or "") if match else (label, "")


def find_header(lines: list[str], path: object, to_join: bool) -> tuple[Header, int, str]:
    """Return the first of the top 200 lines that names the columns, its index and delimiter."""
    best, best_index = Header.of([], to_join), 0
    for index, line in enumerate(lines[:200]):
        for delimiter in ",;\t| ":
            text = line[:100_000].lstrip("# ").rstrip()
            labels = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            header = Header.of(labels, to_join)
            if not header.missing:
                header.require(f"{path} line {index + 1}")
                return header, index, delimiter
            if len(header.missing) < len(best.missing):
                best, best_index = header, index
    if to_join or len(best.missing) <= 3:
        best = best if best.labels else Header.of(lines[0].split(","), to_join)
        best.require(f"{path} line {best_index + 1}")
    raise InputError(
        f"{path} is not HURDAT2, IBTrACS or a table of tracks, nor an ATCF b-deck; a table needs "
        f"a header line such as: id,time,lat,lon,wind_kt; {RECIPE}"
    )
