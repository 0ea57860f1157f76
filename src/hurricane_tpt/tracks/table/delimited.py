"""The cells of a text table with a header line."""

import re
import sys
from collections import Counter
from itertools import islice, takewhile
from operator import itemgetter

import numpy as np

from hurricane_tpt.errors import InputError
from hurricane_tpt.tracks.raw_fixes import ReadOptions, split_rows
from hurricane_tpt.tracks.table.header import Header, find_header
from hurricane_tpt.tracks.table.header_units import plain_name
from hurricane_tpt.tracks.table.number_formats import BLANKS
from hurricane_tpt.tracks.table.text_table import TextTable, columns_to_read

_DIGIT = re.compile(r"\d")


def read_cells(
    lines: list[str], path: object, options: ReadOptions, to_join: bool = False
) -> TextTable:
    """Find the header, and gather the cells and any row of units below it."""
    header, index, delimiter = find_header(lines, path, options.rename, to_join)
    columns = columns_to_read(header, options.columns)
    width = max(column for column, name in enumerate(header.names) if name) + 1
    repeated_header = list(map(plain_name, header.labels[:width]))
    pick = itemgetter(*columns)
    # Every true row has a digit here.
    telltale = next(header.roles[x] for x in ("lat", "year", "date", "time") if x in header.roles)

    preamble = list(filter(None, lines[:index]))
    dropped = Counter({"lines above the header": len(preamble)})
    places: list[int] = []
    flat: list[str] = []
    units: dict[int, str] = {}
    problems = {}
    for line, row in split_rows(lines, delimiter, path, dropped, index + 1):
        fits = len(row) >= width and not "".join(row[len(header.names) :]).strip()
        padded = row if fits else row + [""] * width
        if not _DIGIT.search(padded[telltale]) or (not places and "since" in padded[telltale]):
            if [plain_name(cell) for cell in row[:width]] == repeated_header:
                dropped["repeated header lines"] += 1
                continue
            found = dict(zip(columns, map(str.strip, pick(padded)), strict=True))
            if _is_units(found, header, padded[telltale], first=not places):
                if places and found != units:
                    raise InputError(
                        f"{path} line {line}: the units change here; give each part as a file of "
                        "its own, in one folder"
                    )
                units = {column: found[column] or units.get(column, "") for column in columns}
                continue
        if not fits:
            problems[len(places)] = f"the row has {len(row)} fields, the header {len(header.names)}"
        places.append(line)
        flat.extend(map(sys.intern, map(str.strip, pick(padded))))  # cells repeat, so share them
    by_column = np.array(flat, dtype=object).reshape(-1, len(columns)).T
    cells = dict(zip(columns, by_column, strict=True))
    text = TextTable(
        path, "CSV", header, np.array(places, dtype=int), cells, units, problems, dropped
    )
    comments = takewhile(lambda line: line.startswith("#"), islice(lines, index + 1, None))
    text.semicolons, text.preamble = delimiter == ";", [*preamble, *comments]
    return text


def _is_units(row: dict[int, str], header: Header, telltale: str, first: bool) -> bool:
    """Tell a row of units from a row of data that lacks its position or its time."""
    if not (first or plain_name(telltale).startswith("deg")):
        return False
    if not re.search(r"\d\d", "".join(row.values())):
        return True
    # Units have digits too, as in "UTC+09", but then there are words where numbers belong.
    numbers = [telltale, *(row[header.roles[x]] for x in ("lon", "wind") if x in header.roles)]
    filled = [cell for cell in map(str.strip, numbers) if cell.lower() not in BLANKS]
    return bool(filled) and all(re.search("[a-z]{2}|m[ /]s", cell, re.I) for cell in filled)
