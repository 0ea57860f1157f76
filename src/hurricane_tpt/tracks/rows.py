"""What each format's parser hands to the checks that all formats share."""

import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError

COLUMNS = ["storm_id", "name", "time", "lat", "lon", "status", "intensity_kt", "season"]


@dataclass
class Rows:
    """Every row of a file, good or bad.

    Attributes
    ----------
    format : str
    table : DataFrame
        `COLUMNS`, with any extra numeric columns after them. An unknown season is NaN.
    places : ndarray
        Each row's line number, or a description of its place in a file that has no lines.
    problems : dict of int to str
        The first thing found wrong with a row, by the row's position.
    storm_problems : list of (int, int, str)
        Line, season and description of faults that belong to no row.
    dropped : Counter
        What the parser left out, by reason.
    """

    format: str
    table: pd.DataFrame
    places: np.ndarray
    problems: dict[int, str] = field(default_factory=dict)
    storm_problems: list[tuple[int, int, str]] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)

    def flag(self, bad: Any, message: str, values: Any = None) -> None:
        """Note a problem for each `bad` row that has none; ``{}`` takes the row's value."""
        positions = np.flatnonzero(bad)
        shown = np.asarray(values, dtype=object) if values is not None and len(positions) else None
        for row in positions:
            value = "" if shown is None else shown[row]
            self.problems.setdefault(int(row), message.replace("{}", repr(value)[:60]))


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
                dropped["comment lines"] += 1
            elif "".join(cells).strip():
                yield number, cells
            number = last + 1
    except csv.Error as error:
        raise InputError(
            f"{path} line {number}: {error}; look for a quotation mark that is not closed"
        ) from error
