"""Finding a table's header, and what its columns mean."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

from hurricane_tpt.errors import InputError, TooLargeError
from hurricane_tpt.tracks.table import header_units, renaming
from hurricane_tpt.tracks.table.header_units import plain_name, split_label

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
# The minutes over which IBTrACS's other agencies average. Its WMO wind is that of the agency in
# charge of each basin, and so has no one period.
AGENCY_MINUTES: dict[str, int | None] = {"wmo": None, "cma": 2, "newdelhi": 3}
AGENCY_MINUTES |= dict.fromkeys(("tokyo", "hko", "kma", "reunion", "bom", "nadi", "wellington"), 10)
_AGENCIES = "|".join(AGENCY_MINUTES)
AGENCY_WIND = re.compile(rf"({_AGENCIES})_wind|wind_({_AGENCIES})(_|$)")  # IBTrACS 4, and 3
_DELIMITERS = ",;\t| "
_LONG = re.compile(r"((?<!\d)[23]|10|ten)[ _-]?min", re.I)
MAX_COLUMNS = 2_000  # IBTrACS has 174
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
# Names that are taken for a role only for want of a better one, even if the user gave them: a
# storm's name need not be its id, and a wind speed may be that of its surroundings.
_STANDS_IN = re.compile(r"(storm_)?name$|wind_?speed|wind10|sfcwind")


@dataclass
class Header:
    """Which column of a table plays which role, such as ``time`` or ``wind``.

    Attributes
    ----------
    labels : list of str
        The columns' names, as the file has them.
    names : list of str
        The same after renaming, in lower case with underscores; "" for a column not to be read.
    renamed : dict of int to str
        The new names that the user gave, by position.
    roles : dict of str to int
        The position of the column for each key of `ALIASES` that has one.
    chosen : set of str
        The roles that the user gave, by renaming.
    to_join : bool
        Whether the table is one to be joined: it has no wind, and needs an id or a position.
    keeps_labels : bool
        Whether extra columns are to be called by their labels, not by their `names`.
    """

    labels: list[str]
    names: list[str]
    renamed: dict[int, str]
    roles: dict[str, int] = field(default_factory=dict)
    chosen: set[str] = field(default_factory=set)
    to_join: bool = False
    keeps_labels: bool = False

    @classmethod
    def of(cls, labels: list[str], rename: Mapping[str, str] | None, to_join: bool = False) -> Self:
        """Give each role to the column whose label suits it best; renamed columns choose first."""
        renamed = renaming.new_names(labels, rename or {})
        claimed = set(map(plain_name, renamed.values()))
        # A column gives way to one that is renamed to its name.
        in_force = [
            renamed.get(column, "" if claimed and plain_name(label) in claimed else label)
            for column, label in enumerate(labels)
        ]
        header = cls(labels, list(map(plain_name, in_force)), renamed, to_join=to_join)
        if renamed:
            given = [renamed.get(column, "") for column in range(len(labels))]
            header._assign_roles(["" if _STANDS_IN.match(plain_name(x)) else x for x in given])
            header._assign("name", _USUAL["name"], list(map(plain_name, given)))
            header.chosen = set(header.roles)
        header._assign_roles(in_force)
        if to_join:
            header.roles.pop("wind", None)
        return header

    def _assign_roles(self, labels: list[str]) -> None:
        names = list(map(plain_name, labels))
        for role, spellings in _USUAL.items():
            self._assign(role, spellings, names)
        stems = [
            "" if AGENCY_WIND.match(name) else plain_name(split_label(label)[0])
            for name, label in zip(names, labels, strict=True)
        ]
        has_clock = "hour" in self.roles and "time" not in self.missing
        for role, spellings in _OTHER.items():
            if not (has_clock and role in ("time", "date")):
                self._assign(role, spellings, stems)
        if "hour" in self.roles:
            self._assign("minute", ["min", "mn", *["mm"] * ("month" in stems)], stems)
        if "wind" in self.roles:  # as CLIMADA has max_sustained_wind_unit
            wind = plain_name(self.labels[self.roles["wind"]])
            for own_unit in {f"{wind}_unit", f"{wind}_units"} & set(names):
                self.roles["wind_unit"] = names.index(own_unit)

    def _assign(self, role: str, spellings: Iterable[str], names: list[str]) -> None:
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

    def position_of(self, name: str) -> int:
        """Find a column in any spelling; of ``dT`` and ``dt``, the one that is spelt the same."""
        alike = [column for column, x in enumerate(self.names) if x == plain_name(name)]
        return next((column for column in alike if self.labels[column] == name), alike[0])

    def is_renamed(self, role: str) -> bool:
        """Tell whether a role's column is read by a new name."""
        return self.roles.get(role) in self.renamed

    def remarks(self, role: str) -> list[str]:
        """Return what a role's label says beyond its name: ``w`` for ``lon_w`` or ``Lon (W)``."""
        column = self.roles[role]
        stem, aside = split_label(self.renamed.get(column, self.labels[column]))
        return [_OTHER[role].get(plain_name(stem), ""), aside]

    def require(self, where: str) -> None:
        """Refuse a header that lacks a needed column, or has two of one name."""
        _require_few(len(self.labels), where)
        if self.missing:
            raise InputError(f"{where}: {self.what_is_missing()}")
        for column in self.roles.values():
            if self.names.count(name := self.names[column]) > 1:
                raise InputError(f"{where}: {self.name_clash(name)}")

    def what_is_missing(self) -> str:
        """Say which columns were not found, with a ``rename`` made of the file's own names."""
        if "wind" in self.missing and (fault := self._long_average()):
            return fault
        spare = [x for i, x in enumerate(self.labels) if x.strip() and i not in self.roles.values()]
        needs = "; a table to be joined needs a time, and an id or lat and lon" * self.to_join
        there = [
            f"{label.strip()} (renamed {self.renamed[i]})" if i in self.renamed else label
            for i, label in enumerate(self.labels)
        ]
        return (
            f"found no column for {' or '.join(self.missing)} among {renaming.listed(there)}"
            f"{needs}. {self._how_to_name(renaming.example(spare, self.missing))}"
        )

    def _how_to_name(self, pairs: Mapping[str, str]) -> str:
        """Show the whole ``rename`` that would be needed. Only the user can know a wind's unit."""
        in_force = {self.labels[column]: name for column, name in self.renamed.items()}
        setting = renaming.setting({**in_force, **pairs}, self.to_join)
        if "wind" not in pairs.values():
            return f"Say which is which, as in {setting}"
        return (
            "Unless the file gives the wind's unit, set tracks.wind_units to the true one of kt, "
            f"m/s, km/h and mph. Say which is which, as in {setting}"
        )

    def name_clash(self, name: str) -> str:
        """Say that two columns have one name, and how to tell them apart."""
        label = next(x for i, x in enumerate(self.labels) if self.names[i] == name)
        setting = renaming.setting({label: f"other_{name}"}, self.to_join)
        return f"two columns are called {name}; rename one: {setting} renames the first"

    def _long_average(self) -> str:
        """Say why a wind that the table has will not do, or return ""."""
        winds = [
            label.strip()
            for label, name in zip(self.labels, self.names, strict=True)
            if AGENCY_WIND.match(name) or (re.search("wind|vmax", name) and _LONG.search(name))
        ]
        if not winds:
            return ""
        label = winds[0] if len(winds) == 1 else "YOUR_WIND"
        if AGENCY_WIND.match(plain_name(winds[0])):
            fault = (
                "is not a one-minute wind, on which RI is defined: the WMO's agencies average over "
                "1, 3 or 10 minutes. Give IBTrACS version 4 with its column USA_WIND"
            )
        else:
            fault = (
                "is averaged over more than a minute, but RI is defined on one-minute winds. Give "
                "those if you have them"
            )
        pairs = {label: renaming.keeping_its_meaning(label, "wind")}
        return (
            f"{winds[0]} {fault}. Otherwise set tracks.wind_averaging_minutes: 10 if its period is "
            f"ten minutes. {self._how_to_name(pairs)}"
        )


def _require_few(columns: int, where: str) -> None:
    if columns > MAX_COLUMNS:
        raise TooLargeError(
            f"{where} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}; give a table "
            "with a row for each fix, and only the columns that you need"
        )


def find_header(
    lines: list[str], path: object, rename: Mapping[str, str] | None, to_join: bool
) -> tuple[Header, int, str]:
    """Return the first of the top 200 lines that names the columns, its index and delimiter."""
    best, best_index = Header.of([], None, to_join), 0
    for index, delimiter, labels in _split_lines(lines):
        if len(labels) > MAX_COLUMNS:
            _require_few(
                max(len(labels), lines[index].count(delimiter) + 1), f"{path} line {index + 1}"
            )
        header = Header.of(labels, rename, to_join)
        if not header.missing:
            header.require(f"{path} line {index + 1}")
            return header, index, delimiter
        if len(header.missing) < len(best.missing):
            best, best_index = header, index
    if len(best.missing) > (1 if to_join else 3):  # too few names are known to tell the header by
        if (found := _header_by_shape(lines)) is None:
            raise InputError(
                f"{path} has no header line such as: id,time,shear_kt"
                if to_join
                else f"{path} is not HURDAT2, IBTrACS or a table of tracks, nor an ATCF b-deck; a "
                f"table needs a header line such as: id,time,lat,lon,wind_kt; {RECIPE}"
            )
        best, best_index = Header.of(found[1], rename, to_join), found[0]
    raise InputError(f"{path} line {best_index + 1}: {best.what_is_missing()}")


def _split_lines(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Yield the index, delimiter and cells of each of the top lines, split in every usual way."""
    for index, line in enumerate(lines[:200]):
        text = line[:100_000].lstrip("# ").rstrip()
        for delimiter in _DELIMITERS:
            reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
            yield index, delimiter, next(reader, [])


def _header_by_shape(lines: list[str]) -> tuple[int, list[str]] | None:
    """Return the index and cells of the first line of words that has as many numbers below it."""
    above: dict[tuple[str, int], tuple[int, list[str]]] = {}
    for index, delimiter, cells in _split_lines(lines):
        numbers = sum(bool(re.match(r"[+-]?\d", cell)) for cell in cells)
        shape = (delimiter, len(cells))
        if numbers >= 2 and shape in above:
            return above[shape]
        if not numbers and sum(map(bool, cells)) >= 3:
            above.setdefault(shape, (index, cells))
    return None
