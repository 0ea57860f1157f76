"""What each format's parser hands to the checks that all formats share."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn

COLUMNS = ["storm_id", "name", "time", "lat", "lon", "status", "intensity_kt", "season"]
# Working columns, whose names no file's can take: they begin with an underscore.
FILE, PLACE, SPUR = "_file", "_place", "_spur"
GIVEN_ID = "_given_id"  # as the file has it, before storms are separated or merged
GIVEN_TIME = "_given_time"  # counted in the file's calendar: see `calendars`

COMMENTED_ROWS = "rows that begin with #"


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. `columns` are the extra ones to read if it has them."""

    wind_units: str | None = None
    date_order: str | None = None
    calendar: str | None = None
    columns: Sequence[str] = ()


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
    calendar : str or None
    agency : bool
        Whether the format is an agency's, whose ids each name one storm for good.
    on_request : sequence of str
        The columns that the file has, but that are read only if asked for.
    """

    format: str
    table: pd.DataFrame
    places: np.ndarray
    problems: dict[int, str] = field(default_factory=dict)
    storm_problems: list[tuple[int, int, str]] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    reading: dict[str, str] = field(default_factory=dict)
    wind_unit: str | None = "kt"
    calendar: str | None = None
    agency: bool = True
    on_request: Sequence[str] = ()

    def flag(self, bad: Any, message: str, values: Any = None) -> None:
        """Note a problem for each `bad` row that has none; ``{}`` takes the row's value."""
        positions = np.flatnonzero(bad)
        shown = np.asarray(values, dtype=object) if values is not None and len(positions) else None
        for row in positions:
            value = "" if shown is None else shown[row]
            self.problems.setdefault(int(row), message.replace("{}", repr(value)[:60]))


def where(path: object, place: object) -> str:
    """Name a row by its file, and its line or other place."""
    return f"{path} {place if isinstance(place, str) else f'line {place}'}"


def first_of(rows: pd.DataFrame) -> str:
    """Name the first of some rows, and say how many more there are."""
    more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
    return where(rows[FILE].iloc[0], rows[PLACE].iloc[0]) + more


def report_faults(faults: list[tuple[str, Any, str, str]], advice: str) -> None:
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
        more = f" (and {len(found) - 1:,} more faults)" if len(found) > 1 else ""
        warn(f"{found[0]}{more}; skipped, {excuse}")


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
