"""NHC's HURDAT2: for each storm a header line, then a row a fix."""

import re
import sys
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.raw_fixes import ColumnUse, RawFixes, ReadOptions, split_rows
from hurricane_tpt.tracks.table import date_formats, number_formats

_HEADER = re.compile(r"""[\s"]*[a-z]{2}\d{6}[\s"]*([,;\t|])[^,;\t|]*\1[\s"]*\d+[\s",;|]*$""", re.I)
_STORM_ID = re.compile(r"[A-Za-z]{2}\d{6}")
_FIELDS = (20, 21)  # the radius of maximum wind came with the 2022 release
_READ_AS = {"header, field 1": "id", "header, field 2": "name", "fields 1 and 2": "time"}
_READ_AS |= {"field 4": "status", "field 5": "lat", "field 6": "lon", "field 7": "wind"}


@dataclass
class _Storm:
    """A storm's header line, with the number of rows that it announces, and of those found."""

    line: int = 0
    id: str = ""
    name: str = ""
    season: float = np.nan
    announced: int = 0
    rows: int = 0


def find_delimiter(lines: list[str]) -> str | None:
    """Return the delimiter if the lines begin like HURDAT2, and otherwise None."""
    return next((match[1] for line in lines[:500] if (match := _HEADER.match(line))), None)


def parse(lines: list[str], delimiter: str, path: object, options: ReadOptions) -> RawFixes:
    """Read every row, and the central pressure as ``pressure_hpa`` if asked."""
    storms: list[_Storm] = []
    headless = _Storm()
    records = []
    dropped: Counter[str] = Counter()
    for line, raw in split_rows(lines, delimiter, path, dropped):
        fields = list(map(str.strip, raw))
        while not fields[-1]:
            fields.pop()
        if _STORM_ID.fullmatch(fields[0]) and len(fields) == 3 and fields[2].isdecimal():
            storm_id, name, announced = fields
            storms.append(_Storm(line, storm_id.upper(), name, int(storm_id[4:]), int(announced)))
        elif storms or re.fullmatch(r"\d{8}", fields[0]):
            storm = storms[-1] if storms else headless
            storm.rows += 1
            surplus = storm.rows > storm.announced
            owner = (storm.id, storm.name, storm.season)
            # Cells repeat, and sharing them keeps a long file's time and memory in proportion.
            kept = map(sys.intern, (fields + [""] * 8)[:8])
            records.append((line, *owner, surplus, len(fields), *kept))
        else:
            dropped["lines above the first storm"] += 1

    names = ["line", "storm_id", "name", "season", "surplus", "fields"]
    names += ["date", "clock", "event", "status", "lat", "lon", "wind", "pressure"]
    text = pd.DataFrame(records, columns=names, dtype=object)
    rows = RawFixes(
        "HURDAT2", text[["storm_id", "name", "status"]].copy(), text["line"].to_numpy(int)
    )
    rows.dropped, rows.calendar = dropped, options.calendar
    rows.columns = ColumnUse(dict(_READ_AS), on_request=["pressure_hpa"])
    rows.storm_problems = [
        (s.line, int(s.season), f"{s.id} announces {s.announced} records but has {s.rows}")
        for s in storms
        if s.rows != s.announced
    ]
    usual = Counter(text["fields"]).most_common(1)[0][0] if records else 0
    complete = text["fields"].isin([*_FIELDS, max(usual, 7)])
    rows.flag(~complete, "the row has {} fields, not the 20 or 21 of HURDAT2", text["fields"])
    _read_values(
        rows, text, decimal_comma=delimiter != ",", pressure="pressure_hpa" in options.columns
    )

    # A row that does not fit its header may belong to another season, so it answers for its own.
    time = rows.table["time"]
    year, season = calendars.years(time, rows.calendar), text["season"].astype(float)
    stray = text["surplus"].astype(bool) | ((year - season).abs() > 1)
    rows.table["season"] = season.mask(stray & year.notna(), year)
    rows.flag(text["surplus"].astype(bool), "no storm's header announces this row")
    rows.flag(stray, "the date is not in the season of {}", text["storm_id"])
    steps = rows.table[date_formats.is_synoptic(time)].groupby("storm_id")["time"].diff()
    rows.flag(
        steps.reindex(time.index) < pd.Timedelta(0),
        "the time is earlier than that of the row before",
    )
    return rows


def _read_values(rows: RawFixes, text: pd.DataFrame, decimal_comma: bool, pressure: bool) -> None:
    # Spreadsheets drop the leading zeros of the clock.
    stamps = [
        f"{date} {clock.replace(':', '').zfill(4) if clock else '?'}"
        for date, clock in zip(text["date"], text["clock"], strict=True)
    ]
    date_formats.read_stamps(rows, stamps, "{} is not a date and time of the form YYYYMMDD, HHMM")
    for name, letters in (("lat", "NS"), ("lon", "EW")):
        read = partial(
            number_formats.degrees,
            letters=letters,
            decimal_comma=decimal_comma,
            letter_required=True,
        )
        rows.table[name], bad = number_formats.convert(text[name], read, float)
        rows.flag(bad, f"{name} {{}} is not degrees followed by {' or '.join(letters)}", text[name])
    rows.table["intensity_kt"], bad = number_formats.convert(
        text["wind"], number_formats.number, float
    )
    rows.flag(bad, "wind {} is not a number", text["wind"])
    if pressure:
        read_pressure(rows, text["pressure"], "field 8")


def read_pressure(rows: RawFixes, given: pd.Series, label: str) -> None:
    """Add ``pressure_hpa``, unknown where it is 0, 9999 or any other that no storm has."""
    values, bad = number_formats.convert(given, number_formats.number, float)
    rows.flag(bad, "pressure {} is not a number", given)
    rows.table["pressure_hpa"] = np.where((values > 800) & (values < 1100), values, np.nan)
    rows.columns.read_as[label] = "pressure_hpa"
