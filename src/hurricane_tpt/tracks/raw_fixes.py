"""What each format's parser hands to the checks that all formats share."""

import csv
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.arrays import Flags
from hurricane_tpt.errors import InputError, warn

COLUMNS = ["storm_id", "name", "time", "lat", "lon", "status", "intensity_kt", "season"]
# Working columns, whose names no file's can take: they begin with an underscore.
FILE, PLACE, SPUR = "_file", "_place", "_spur"
IN_DECK = "_in_deck"  # whether the row is of an ATCF deck, where a fault costs only that row
MEMBER = "_member"  # of an ensemble, in a table that has such a column
GIVEN_ID = "_given_id"  # as the file has it, before storms are separated or merged
GIVEN_TIME = "_given_time"  # counted in the file's calendar: see `calendars`

COMMENTED_ROWS = "rows that begin with #"

Cells = NDArray[np.object_]  # a column of text
RowPlace = int | str  # a line's number, or words for a row of a file that has no lines


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file; `read_tracks` explains each.

    `columns` are the extra ones to read if the file has them.
    """

    wind_units: str | None = None
    date_order: str | None = None
    calendar: str | None = None
    columns: Sequence[str] = ()
    rename: Mapping[str, str] | None = None
    missing_values: Sequence[float | str] | None = None
    wind_averaging_minutes: int = 1


@dataclass
class ColumnUse:
    """What became of a file's columns, each under the label that the file gives it.

    Attributes
    ----------
    read_as : dict of str to str
        Our name for each column that was read: ``id``, ``time``, ``wind``, an extra column's...
    extras : list of str
        Those of our names that are extra columns.
    units : dict of str to str
        The units that the file states.
    left_out : dict of str to str
        Why each of the others was not read.
    on_request : list of str
        The columns of an agency's format, which are read only if asked for.
    has_names : bool
        Whether the labels are the file's own, which ``rename`` can change.
    """

    read_as: dict[str, str] = field(default_factory=dict)
    extras: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    on_request: list[str] = field(default_factory=list)
    has_names: bool = False

    def update(self, other: "ColumnUse") -> None:
        """Add the columns of another file."""
        self.read_as |= other.read_as
        self.extras = list(dict.fromkeys([*self.extras, *other.extras]))
        self.has_names |= other.has_names
        self.units |= other.units
        self.left_out |= other.left_out
        self.on_request = list(dict.fromkeys([*self.on_request, *other.on_request]))

    def label_of(self, name: str) -> str:
        """Return the file's label for one of our names."""
        return next((label for label, ours in self.read_as.items() if ours == name), name)

    def why_left_out(self) -> str:
        """Name the columns that were left out, each with its reason."""
        return ", ".join(f"{label} ({reason})" for label, reason in self.left_out.items())


@dataclass
class RawFixes:
    """Every row of a file, good or bad.

    Attributes
    ----------
    format : str
    table : DataFrame
        `COLUMNS`, with any extra numeric columns after them. An unknown season is NaN.
        Winds are still in `wind_unit`, and times in `calendar`.
    places : ndarray
        Each row's line number, or a description of its place in a file that has no lines.
    problems : dict of int to str
        The first thing found wrong with a row, by the row's position.
    storm_problems : list of (int, int, str)
        Line, season and description of faults that belong to no row.
    dropped : Counter
        What the parser left out, by reason.
    reading : dict of str to str
        How the file was understood, for the report.
    wind_unit : str or None
        None if neither the file nor the user says.
    wind_minutes : int or None
        The period over which the file's winds are averaged, or None if it does not say.
    calendar : str or None
    agency : bool
        Whether the format is an agency's, whose ids each name one storm for good.
    columns : ColumnUse
    """

    format: str
    table: pd.DataFrame
    places: np.ndarray
    problems: dict[int, str] = field(default_factory=dict)
    storm_problems: list[tuple[int, int, str]] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    reading: dict[str, str] = field(default_factory=dict)
    wind_unit: str | None = "kt"
    wind_minutes: int | None = 1
    calendar: str | None = None
    agency: bool = True
    columns: ColumnUse = field(default_factory=ColumnUse)

    def flag(self, bad: ArrayLike, message: str, values: ArrayLike | None = None) -> None:
        """Note a problem for each `bad` row that has none; ``{}`` takes the row's value."""
        positions = np.flatnonzero(bad)
        shown = np.asarray(values, dtype=object) if values is not None and len(positions) else None
        for row in positions:
            value = "" if shown is None else shown[row]
            self.problems.setdefault(int(row), message.replace("{}", repr(value)[:60]))


def where(path: object, place: RowPlace) -> str:
    """Name a row by its file, and its line or other place."""
    return f"{path} {place if isinstance(place, str) else f'line {place}'}"


def first_of(rows: pd.DataFrame) -> str:
    """Name the first of some rows, and say how many more there are."""
    more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
    return where(rows[FILE].iloc[0], rows[PLACE].iloc[0]) + more


def report_faults(faults: list[tuple[str, RowPlace, str, str]], advice: str) -> None:
    """Raise the first fault that has no excuse, or else warn of the first with each excuse.

    A fault is a file, a place in it, what is wrong, and why that does no harm, or "".
    """
    by_excuse: dict[str, list[str]] = {"": []}
    for file, place, fault, excuse in sorted(faults, key=lambda fault: fault[:2]):
        by_excuse.setdefault(excuse, []).append(f"{where(file, place)}: {fault}")
    if grave := by_excuse.pop(""):
        fault, _, own_advice = grave[0].partition("; ")
        more = f" ({len(grave) - 1:,} more faults follow)" if len(grave) > 1 else ""
        raise InputError(f"{fault}{more}; {own_advice or advice}")
    for excuse, found in by_excuse.items():
        more = f" (and {len(found) - 1:,} more)" if len(found) > 1 else ""
        warn(f"{found[0]}{more}; skipped, {excuse}")


def is_marked(table: pd.DataFrame, column: str) -> Flags:
    """Tell which rows are true in a working column that only some formats give."""
    return table[column].eq(True).to_numpy() if column in table else np.zeros(len(table), bool)


def extra_names(table: pd.DataFrame) -> list[str]:
    """Return the columns that are neither basic nor working ones."""
    return [name for name in table.columns if name not in COLUMNS and not name.startswith("_")]


def split_rows(
    lines: list[str], delimiter: str, path: object, dropped: Counter[str], first: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row from `first` on; comments count as `dropped`."""
    source = (line.strip() for line in lines[first:]) if delimiter == " " else lines[first:]
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number = first + 1
    try:
        for cells in reader:
            last = first + reader.line_num
            if last > number and any(cell.count(delimiter) > 3 for cell in cells):
                raise csv.Error(f"one cell runs on to line {last}")
            if cells and cells[0].startswith("#"):
                is_row = sum(cell.strip()[-1:].isdigit() for cell in cells) > 3
                dropped[COMMENTED_ROWS if is_row else "comment lines"] += 1
            elif "".join(cells).strip():
                yield number, cells
            number = last + 1
    except csv.Error as error:
        raise InputError(
            f"{path} line {number}: {error}; look for a quotation mark that is not closed"
        ) from error
