"""A table's cells as text, whether from a delimited file or from netCDF."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import COLUMNS, Cells
from hurricane_tpt.tracks.table.header import Header
from hurricane_tpt.tracks.table.header_units import endings, plain_name, split_label
from hurricane_tpt.tracks.table.number_formats import BLANKS, convert, number

Meaning = TypeVar("Meaning")


@dataclass
class TextTable:
    """The columns of a table that are to be read.

    Attributes
    ----------
    path, kind, header
        The file, whether it is "CSV", "netCDF" or a "DataFrame", and its columns.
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
    left_out : dict of str to str
        Why some columns have no cells, by their labels.
    """

    path: object
    kind: str
    header: Header
    places: np.ndarray
    cells: dict[int, Cells]
    units: dict[int, str]
    problems: dict[int, str] = field(default_factory=dict)
    dropped: Counter[str] = field(default_factory=Counter)
    semicolons: bool = False
    calendar: str | None = None
    preamble: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.header.roles

    def __getitem__(self, role: str) -> Cells:
        return self.cells[self.header.roles[role]]

    def label(self, role: str) -> str:
        """Return the label of a role's column, as the file spells it."""
        return self.header.labels[self.header.roles[role]].strip()

    def unit(self, role: str) -> str:
        """Return the unit that is given for a role's column, or ""."""
        return self.units.get(self.header.roles[role], "")

    def stated(self, roles: Sequence[str], read: Callable[[str], Meaning | None]) -> Meaning | None:
        """Return the one meaning that `read` finds in some columns' labels and units, if any.

        Words that `read` does not understand are refused, unless the user has renamed the column.
        """
        meanings: dict[Meaning, str] = {}
        roles = list(filter(self.__contains__, roles))
        for role in roles:
            for words in (*self.header.remarks(role), self.unit(role)):
                said = f"{words.strip()!r} (column {self.label(role)})"
                try:
                    meaning = None if words.strip().lower() in BLANKS else read(words)
                except ValueError as reason:
                    if not self.header.is_renamed(role):
                        raise InputError(f"{self.path}: the unit {said} {reason}") from None
                    warn(f"{self.path}: the unit {said} is not understood, and was not applied")
                    continue
                if meaning is not None:
                    meanings.setdefault(meaning, said)
        if len(meanings) > 1:
            both = " and ".join(meanings.values())
            raise InputError(f"{self.path} gives both {both}; correct the one that is wrong")
        in_force = next(iter(meanings), None)
        for role in filter(self.header.is_renamed, roles):
            self._question_new_name(role, read, in_force)
        return in_force

    def _question_new_name(
        self, role: str, read: Callable[[str], Meaning | None], in_force: Meaning | None
    ) -> None:
        """Warn if a new name overrules what the old one says: ``Zeit (UTC+9)``, ``PEAK_MS``."""
        label = self.label(role)
        for words in (split_label(label)[1], *endings(label)):
            try:
                meaning = read(words)
            except ValueError:
                continue
            # A zone of 0 and a factor of 1 are what a name that says nothing means.
            if meaning not in (None, in_force) and (in_force is not None or meaning not in (0, 1)):
                warn(
                    f"{self.path}: {label} was read by its new name, so {words!r} was not "
                    "applied; if it holds, keep it in the new name"
                )
            if meaning is not None:
                return


def release_false_roles(text: TextTable) -> None:
    """Make extra columns of those that only share a name with a role, as a ``min`` of 990 does."""

    def numbers(role: str) -> Floats:
        return convert(text[role], number, float)[0]

    is_false = {  # a zone is whole quarters of an hour, as in 9.5 or 0930
        "minute": lambda x: text.label("minute").lower() != "minute" and np.mean(x >= 60) > 0.5,
        "zone": lambda x: np.mean(np.where(np.abs(x) > 14, x % 100 % 15, x % 0.25) > 0) > 0.5,
        **dict.fromkeys(("lat_side", "lon_side", "wind_unit"), lambda x: np.isfinite(x).any()),
    }
    for role, test in is_false.items():
        is_guess = role in text and not text.header.is_renamed(role)
        if is_guess and len(text.places) and test(numbers(role)):
            del text.header.roles[role]


def is_ibtracs(header: Header) -> bool:
    """Tell whether a table of tracks has IBTrACS's columns."""
    names = set(map(plain_name, header.labels))
    saved_again = {"track_id", "iso_time", "usa_wind", "wmo_wind"} <= names
    return not header.to_join and ({"sid", "iso_time"} <= names or saved_again)


def extra_places(header: Header, asked: Sequence[str]) -> dict[str, int]:
    """Map each extra column's name, spelt as it was asked for, to its position.

    IBTrACS gives only those asked for or renamed, and any other table all that it has.
    """
    extras = {
        name: header.position_of(name)
        for name in asked
        if plain_name(name) in filter(None, header.names) and name not in COLUMNS
    }
    taken = {*header.roles.values(), *extras.values()}
    for column in header.renamed if is_ibtracs(header) else range(len(header.names)):
        name, label = header.names[column], header.labels[column]
        if header.keeps_labels and name and column not in header.renamed and label[0] != "_":
            name = label
        if name and column not in taken and name not in COLUMNS:
            extras.setdefault(name, column)
    return extras


def columns_to_read(header: Header, asked: Sequence[str]) -> list[int]:
    """Return the positions of the columns that have a role, or are extras, or IBTrACS's means."""
    means = [column for column, name in enumerate(header.names) if name in ("lat", "lon")]
    return sorted({*header.roles.values(), *extra_places(header, asked).values(), *means})
