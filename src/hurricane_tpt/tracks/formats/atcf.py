"""ATCF b-decks: a line for each time and isotach, with no header.

An agency's archive holds thousands of decks, typed over decades, and users cannot be asked to mend
it. So a fault in a deck costs only its row, with a warning.
"""

import re
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Indices, Times
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.formats.hurdat2 import read_pressure
from hurricane_tpt.tracks.raw_fixes import IN_DECK, ColumnUse, RawFixes, ReadOptions, split_rows
from hurricane_tpt.tracks.table import date_formats, number_formats

FORMAT = "ATCF b-deck"
LONGEST_PAUSE = pd.Timedelta(days=60)  # after which a number is another season's

_FILE_NAME = re.compile(r"b([a-z]{2}\d\d)(\d{4})(?!\d)", re.I)  # as in bwp012018.dat
_LINE = re.compile(
    r"""[\s"]*[a-z]{2}[\s"]*([,;\t|])[\s"]*\d\d?[\s"]*\1[\s"]*\d{10}[\s"]*\1""", re.I
)
_FIELDS = {"basin": 0, "number": 1, "hour": 2, "minute": 3, "technique": 4, "lat": 6, "lon": 7}
_FIELDS |= {"wind": 8, "pressure": 9, "status": 10, "name": 27}
_FIRST_NOT_A_STORM = 80  # 80 to 89 are exercises, and 90 to 99 invests
_SOUTHERN = ("SH", "SI", "SP")  # whose season is the year in which it ends, in June
_OVERHANG = 2 / 12  # of a year, by which a storm may begin outside the season that numbers it
_READ_AS = {"fields 1 and 2": "id", "field 28": "name", "fields 3 and 4": "time", "field 7": "lat"}
_READ_AS |= {"field 8": "lon", "field 9": "wind", "field 11": "status"}


def without_nul(content: bytes, path: object) -> bytes:
    """Read as spaces the NUL bytes with which some decks fill their blank fields."""
    if b"\0" not in content or not _LINE.match(content[:100].decode("latin-1")):
        return content
    line = content.count(b"\n", 0, content.index(b"\0")) + 1
    warn(f"{path} line {line}: the deck holds NUL bytes, which were read as spaces")
    return content.replace(b"\0", b" ")


def find_delimiter(lines: list[str]) -> str | None:
    """Return the delimiter if the lines begin like a deck, and otherwise None."""
    for line in lines[:50]:
        if match := _LINE.match(line):
            fields = [field.strip(' "') for field in line.split(match[1])]
            if len(fields) > 8 and fields[4][:1].isalnum() and fields[6][-1:].upper() in ("N", "S"):
                return match[1]
    return None


def parse(lines: list[str], delimiter: str, path: object, options: ReadOptions) -> RawFixes:
    """Read the best track, and the central pressure as ``pressure_hpa`` if asked."""
    text, dropped = _read_cells(lines, delimiter, path)
    rows = RawFixes(FORMAT, text[["status"]].copy(), text["line"].to_numpy(int))
    rows.dropped, rows.calendar = dropped, options.calendar
    rows.columns = ColumnUse(dict(_READ_AS), on_request=["pressure_hpa"])
    rows.table[IN_DECK] = True
    rows.flag(
        text["fields"] < 9, "the row has {} fields, too few to reach the wind", text["fields"]
    )
    is_best = np.array(["BEST" in cell for cell in text["technique"]], bool)  # as JTWC_BEST is
    rows.flag(~is_best, "the fifth field is {}, not BEST", text["technique"])

    number = text["basin"] + text["number"].map(lambda digits: digits.zfill(2))
    is_number = [bool(re.fullmatch("[A-Z]{2}[0-9]{2}", cell)) for cell in number]
    rows.flag(~np.array(is_number, bool), "{} is not a basin and a number, like AL, 09", number)

    stamps = [f"{h}{m.zfill(2)}" for h, m in zip(text["hour"], text["minute"], strict=True)]
    rows.flag(text["hour"].map(len) != 10, "{} is not of the form YYYYMMDDHH", text["hour"])
    date_formats.read_stamps(rows, stamps, "{} is not a date and time of the form YYYYMMDDHH, MM")
    for axis, letters in (("lat", "NS"), ("lon", "EW")):
        rows.table[axis], bad = number_formats.convert(
            text[axis], partial(_tenths, letters=letters), float
        )
        sides = " or ".join(letters)
        rows.flag(bad, f"{axis} {{}} is not tenths of a degree followed by {sides}", text[axis])
    rows.table["intensity_kt"], bad = number_formats.convert(
        text["wind"], number_formats.number, float
    )
    rows.flag(bad, "wind {} is not a number", text["wind"])
    if "pressure_hpa" in options.columns:
        read_pressure(rows, text["pressure"], "field 10")
    _name_storms(rows, number, text["name"], path)
    return rows


def _read_cells(
    lines: list[str], delimiter: str, path: object
) -> tuple[pd.DataFrame, Counter[str]]:
    records = []
    dropped: Counter[str] = Counter()
    for line, raw in split_rows(lines, delimiter, path, dropped):
        fields = [field.strip().upper() for field in raw] + [""] * 28
        if not (fields[1].isdecimal() or fields[2][:8].isdecimal() or "BEST" in fields):
            dropped["lines that are not rows"] += 1
        elif "BEST" not in fields[4] and re.fullmatch(r"\w{2,4}", fields[4]) and len(raw) > 8:
            dropped["forecasts and other rows that are not BEST"] += 1
        elif fields[1].isdecimal() and int(fields[1]) >= _FIRST_NOT_A_STORM:
            dropped["rows of invests and exercises"] += 1
        else:
            records.append((line, len(raw), *(fields[place] for place in _FIELDS.values())))
    if not records and not dropped["rows of invests and exercises"]:
        raise InputError(
            f"{path} is an ATCF deck with no BEST rows, so it holds forecasts; give the b-decks, "
            "whose names begin with b, as with the glob 'b*.dat'"
        )
    return pd.DataFrame(records, columns=["line", "fields", *_FIELDS], dtype=object), dropped


def _tenths(cell: str, letters: str) -> float:
    """Read ``172N`` as 17.2, and ``17.2N`` too."""
    value = number_formats.degrees(cell, letters, decimal_comma="," in cell, letter_required=True)
    return value if re.search("[.,]", cell) or not cell[-1:].isalpha() else value / 10


def _name_storms(rows: RawFixes, number: pd.Series, names: pd.Series, path: object) -> None:
    """Give each storm an id such as AL092008, its season, and the last of its names."""
    table = rows.table
    known = table["time"].ffill().bfill()
    dates = calendars.labels(known, rows.calendar)
    # Time in seasons, to the month: 2018.0 is January 2018, or in the south July 2017.
    months = dates["month"].to_numpy(float) - 1 + [6 * x.startswith(_SOUTHERN) for x in number]
    in_seasons = dates["year"].to_numpy(float) + months / 12
    named = _FILE_NAME.match(Path(str(path)).name)

    season, name = np.full(len(table), np.nan), np.full(len(table), "", dtype=object)
    for basin_number, of_number in number.groupby(number).indices.items():
        storms = _split_at_pauses(of_number, known.to_numpy())
        for storm in storms:
            # A basin's first storm that crosses into a new season is the first of the new one.
            season[storm] = np.floor(in_seasons[storm[-1 if basin_number.endswith("01") else 0]])
            name[storm] = next(filter(None, names.to_numpy()[storm[::-1]]), "")
        if named and named[1].upper() == basin_number:  # the file's name settles the season
            year = int(named[2])
            own = [x for x in storms if -_OVERHANG <= in_seasons[x[0]] - year < 1 + _OVERHANG]
            if own:
                season[of_number] = year
                astray = table.index.isin(np.setdiff1d(of_number, np.concatenate(own)))
                rows.flag(
                    astray, f"the date is far from season {year}, which the file's name gives"
                )
    table["season"], table["name"] = season, name
    table["storm_id"] = [f"{n}{s:04.0f}" for n, s in zip(number, season, strict=True)]


def _split_at_pauses(rows: Indices, times: Times) -> list[Indices]:
    """Put some rows in order of time, and part them into storms."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(times[rows]) > LONGEST_PAUSE.to_numpy()) + 1)
