"""A table's cells as text, whether from a delimited file or from netCDF."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.tracks.raw_fixes import COLUMNS
from hurricane_tpt.tracks.table.header import Header
from hurricane_tpt.tracks.table.header_units import plain_name
from hurricane_tpt.tracks.table.number_formats import BLANKS, convert, number

Meaning = TypeVar("Meaning")


@dataclass
class TextTable:
    """The columns of a table that are to be read.

    Attributes
    ----------
    path, kind, header
        The file, whether it is "CSV" or "netCDF", and its columns.
    places : ndarray
        Each row's line number, or a description of its place.
    cells, units : dict
        The text of each column that was read, and any unit that is given for it, by position.
    problems : dict of int to str
        The rows that do not fit the header.
    dropped : Counter
        The lines that are not rows, by reason.
    semicolons : bool
        Whether they part the cells, as they do where the decimal mark is a comma.
    calendar : str or None
        The one that the file names.
    preamble : list of str
        Free text: titles, the comments just below the header, or netCDF's long names.
    """

    path: object
    kind: str
    header: Header
    places: NDArray[Any]
    cells: dict[int, NDArray[Any]]
    units: dict[int, str]
    problems: dict[int, str] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    semicolons: bool = False
    calendar: str | None = None
    preamble: list[str] = field(default_factory=list)

    def __contains__(self, role: str) -> bool:
        return role in self.header.roles

    def __getitem__(self, role: str) -> NDArray[Any]:
        return self.cells[self.header.roles[role]]

    def label(self, role: str) -> str:
        """Return the label of a role's column, as the file spells it."""
        return self.header.labels[self.header.roles[role]].strip()

    def unit(self, role: str) -> str:
        """Return the unit that is given for a role's column, or ""."""
        return self.units.get(self.header.roles[role], "")

    def stated(self, roles: Sequence[str], read: Callable[[str], Meaning | None]) -> Meaning | None:
        """Return the one meaning that `read` finds in some columns' labels and units, if any."""
        meanings: dict[Meaning, str] = {}
        for role in filter(self.__contains__, roles):
            for words in (*self.header.remarks(role), self.unit(role)):
                said = f"{words.strip()!r} (column {self.label(role)})"
                try:
                    meaning = None if words.strip().lower() in BLANKS else read(words)
                except ValueError as reason:
                    raise InputError(f"{self.path}: the unit {said} {reason}") from None
                if meaning is not None:
                    meanings.setdefault(meaning, said)
        if len(meanings) > 1:
            both = " and ".join(meanings.values())
            raise InputError(f"{self.path} gives both {both}; correct the one that is wrong")
        return next(iter(meanings), None)


def release_false_roles(text: TextTable) -> None:
    """Make extra columns of those that only share a name with a role, as a ``min`` of 990 does."""

    def numbers(role: str) -> Any:
        return convert(text[role], number, float)[0]

    is_false = {
        "minute": lambda x: text.label("minute").lower() != "minute" and np.mean(x >= 60) > 0.5,
        "zone": lambda x: np.mean((np.abs(x) > 14) & (x % 100 % 15 != 0)) > 0.5,  # not 9 or 0930
        **dict.fromkeys(("lat_side", "lon_side", "wind_unit"), lambda x: np.isfinite(x).any()),
    }
    for role, test in is_false.items():
        if role in text and len(text.places) and test(numbers(role)):
            del text.header.roles[role]


def is_ibtracs(header: Header) -> bool:
    """Tell whether a table of tracks has IBTrACS's columns."""
    names = set(header.names)
    saved_again = {"track_id", "iso_time", "usa_wind", "wmo_wind"} <= names
    return not header.to_join and ({"sid", "iso_time"} <= names or saved_again)


def extra_columns(header: Header, asked: Sequence[str]) -> dict[str, int]:
    """Map each extra column's name, spelt as it was asked for, to its position.

    IBTrACS gives only those asked for, and any other table all that it has.
    """
    extras = {
        name: header.names.index(plain_name(name))
        for name in asked
        if plain_name(name) in header.names and name not in COLUMNS
    }
    taken = {*header.roles.values(), *extras.values()}
    for column, name in enumerate([] if is_ibtracs(header) else header.names):
        if name and column not in taken and name not in COLUMNS:
            extras.setdefault(name, column)
    return extras


def columns_to_read(header: Header, asked: Sequence[str]) -> list[int]:
    """Return the positions of the columns that have a role, or are extras, or IBTrACS's means."""
    means = [column for column, name in enumerate(header.names) if name in ("lat", "lon")]
    return sorted({*header.roles.values(), *extra_columns(header, asked).values(), *means})
