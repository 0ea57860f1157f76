"""Read track files, check what they mean, and keep their six-hourly fixes."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, matching_files
from hurricane_tpt.tracks import calendars, conventions
from hurricane_tpt.tracks.checks import duplicates, identity, plausibility
from hurricane_tpt.tracks.checks.missing_values import Codes
from hurricane_tpt.tracks.formats import atcf, data_frame, detect
from hurricane_tpt.tracks.raw_fixes import (
    COLUMNS,
    FILE,
    GIVEN_ID,
    GIVEN_TIME,
    IN_DECK,
    PLACE,
    SPUR,
    ColumnUse,
    RawFixes,
    ReadOptions,
    extra_names,
    first_of,
    is_marked,
    report_faults,
)
from hurricane_tpt.tracks.table import date_formats, renaming
from hurricane_tpt.tracks.winds import KNOTS_PER

_OUTSIDE = "being outside the seasons asked for"
_NOT_USED = "being a row that is not used"
_OF_A_DECK = "as faulty rows of ATCF decks are"
_MOST_NAMED = 5  # of the files that are skipped

Source: TypeAlias = StrPath | Sequence[StrPath] | pd.DataFrame


@dataclass
class Tracks:
    """Fixes, with the working columns that `join` needs, and how they were read."""

    fixes: pd.DataFrame
    formats: dict[str, str]  # of each file
    calendar: str | None
    dropped: dict[str, int]
    reading: dict[str, str]
    columns: ColumnUse

    def require(self, names: Sequence[str], joined: Mapping[str, ColumnUse] | None = None) -> None:
        """Refuse to go on without some columns; `joined` are the tables joined to the tracks."""
        if absent := [name for name in names if name not in self.fixes]:
            files = [(self.source, self.columns, False)]
            files += [(path, columns, True) for path, columns in (joined or {}).items()]
            raise InputError(
                f"{renaming.no_such_column(absent, files)}, or add a table that has it to "
                "tracks.join"
            )

    @property
    def source(self) -> str:
        """A name for the files."""
        return _name(list(self.formats))

    @property
    def table(self) -> pd.DataFrame:
        """The fixes without the working columns."""
        return self.fixes[[*COLUMNS, *extra_names(self.fixes)]]


def read_tracks(
    path: StrPath | Sequence[StrPath],
    *,
    seasons: Sequence[int] | None = None,
    wind_units: str | None = None,
    date_order: str | None = None,
    calendar: str | None = None,
    extra_columns: Sequence[str] = (),
    rename: Mapping[str, str] | None = None,
    missing_values: Sequence[float | str] | None = None,
) -> pd.DataFrame:
    """Read the fixes at 00, 06, 12 and 18 UTC from HURDAT2, IBTrACS, b-decks, CSV or netCDF.

    Parameters
    ----------
    path : path, or list of paths
        A file, a folder or a glob. Each file is recognised by content, and may be gzipped.
    seasons : (int, int), optional
        First and last season to keep. A bad row in them is an error, and outside them a warning.
    wind_units : {"kt", "m/s", "km/h", "mph"}, optional
        For a plain CSV that does not say.
    date_order : {"day_first", "month_first"}, optional
        For dates such as 01/02/2024, when no date in the file settles it.
    calendar : str, optional
        A model's calendar, by its CF name, such as ``"360_day"``. Each storm's first fix keeps
        its date, and the rest follow it at their true intervals.
    extra_columns : sequence of str
        Columns that must be there and be numeric, such as IBTrACS's ``dist2land`` or HURDAT2's
        ``pressure_hpa``. A plain CSV keeps its numeric columns anyway.
    rename : mapping of str to str, optional
        From a table's own column names to ours, such as ``{"STORMNAME": "id", "INTENSITY":
        "wind_kt"}``. Ours are ``id, time, lat, lon``, the wind with its unit (``wind_kt, wind_ms,
        wind_kmh, wind_mph``), ``name, status`` and ``season``; any other names an extra column.
    missing_values : sequence of float or str, optional
        The codes for missing in winds and extra columns, such as ``[-999, "M"]``. By default the
        usual codes are guessed; a list, even an empty one, ends the guessing.

    Returns
    -------
    pandas.DataFrame
        A row a fix, each storm in order of time: ``storm_id, name, time`` (UTC), ``lat, lon``
        (degrees east, from -180 to 180), ``status, intensity_kt`` (NaN if unknown), ``season``,
        and any extra columns. ``attrs["dropped"]`` counts what was left out, by reason, and
        ``attrs["reading"]`` says how the file was understood.

    Raises
    ------
    InputError
        With the file, the line and the fault.
    """
    options = ReadOptions(wind_units, date_order, calendar, extra_columns, rename, missing_values)
    tracks = read_files(path, seasons, options)
    tracks.require(extra_columns)
    fixes = tracks.table
    layout = tracks.reading["format"]
    fixes.attrs = {"format": layout, "dropped": tracks.dropped, "reading": tracks.reading}
    return fixes


def read_files(path: Source, seasons: Sequence[int] | None, options: ReadOptions) -> Tracks:
    """Do the work of `read_tracks`. An extra column that the files lack is no error here."""
    options = _checked(options)
    parts = _parse_all(path, options)
    source = _name(list(parts))
    rows = _together(parts)
    renaming.warn_of_unused(options.rename, rows.columns, source, to_join=False)
    if rows.table.empty and not any(part.storm_problems for part in parts.values()):
        why = _listed(rows.dropped)
        what = f"no rows to read ({why})" if why else "a header but no rows"
        raise InputError(f"{source} has {what}; check that it is the whole file, and the right one")
    conventions.standardise(rows, parts, Codes.of(options.missing_values), source)
    _find_storms_and_seasons(rows, several_files=len(parts) > 1)
    table, unused = _usable_rows(rows, parts, seasons or (-np.inf, np.inf))

    dropped, calendar = rows.dropped, rows.calendar
    asked = [name for name in options.columns if name in extra_names(table)]
    table = identity.one_row_a_fix(identity.in_order(table), asked, dropped)
    table = identity.without_strays(table, dropped)
    if table.empty:
        raise InputError(f"{source} has no fix to use ({_listed(dropped)}). {_why(rows, unused)}")
    table = identity.separate_jumps(table, calendar, rows.agency)
    table = plausibility.without_wind_spikes(table, dropped)
    plausibility.warn_of_detours(table)
    plausibility.warn_of_outliers(table, to_join=False)
    if not rows.agency:
        plausibility.warn_of_long_gaps(table)
    if options.calendar not in ("standard", "proleptic_gregorian"):
        plausibility.warn_of_calendar_gaps(table, calendar)
    rows.reading |= plausibility.lost_storms(table, unused, source, rows.agency)
    table = duplicates.merge_twins(table, dropped)

    layouts = {file: part.format for file, part in parts.items()}
    fixes = _finished(table, calendar)
    return Tracks(fixes, layouts, calendar, dict(+dropped), rows.reading, rows.columns)


def _checked(options: ReadOptions) -> ReadOptions:
    if options.wind_units not in (None, *KNOTS_PER):
        raise InputError(
            f"wind_units must be one of {', '.join(KNOTS_PER)}, not {options.wind_units!r}"
        )
    if options.date_order not in (None, "day_first", "month_first"):
        raise InputError(f"date_order must be day_first or month_first, not {options.date_order!r}")
    renaming.check(options.rename)
    return replace(options, calendar=calendars.named(options.calendar, "calendar"))


def _parse_all(path: Source, options: ReadOptions) -> dict[str, RawFixes]:
    """Parse each file. Among others an empty one is skipped, and among decks any unreadable one."""
    if isinstance(path, pd.DataFrame):
        return {data_frame.NAME: detect.parse(path, options)}
    parts, refusals = {}, []
    for file in _files(path):
        try:
            parts[file] = detect.parse(file, options)
        except InputError as refusal:
            refusals.append(refusal)
    is_archive = {part.format for part in parts.values()} == {atcf.FORMAT}
    grave = [x for x in refusals if not (is_archive or isinstance(x, detect.EmptyFileError))]
    if grave or not parts:
        raise (grave or refusals)[0]
    for skipped in refusals[:_MOST_NAMED]:
        warn(f"{str(skipped).partition('; ')[0]}; the file was skipped")
    if len(refusals) > _MOST_NAMED:
        warn(f"{len(refusals) - _MOST_NAMED:,} more files cannot be read, and were skipped")
    next(iter(parts.values())).dropped["files that are empty or cannot be read"] += len(refusals)
    return parts


def _files(path: StrPath | Sequence[StrPath]) -> list[str]:
    patterns = [path] if isinstance(path, str | os.PathLike) else path
    found = [file for one in patterns for file in matching_files(str(one), "the tracks' path")]
    if not found:
        raise InputError("the list of track files is empty")
    return list(dict.fromkeys(map(str, found)))


def _name(files: list[str]) -> str:
    return files[0] + (f" (with {len(files) - 1:,} more files)" if len(files) > 1 else "")


def _listed(dropped: Counter[str]) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count)


def _why(rows: RawFixes, off_hour: pd.DataFrame) -> str:
    """Say what to look at when no row is a fix."""
    if rows.dropped["bad rows of decks"]:
        return "Correct the rows that the warning names"
    if rows.dropped["rows with no position"]:
        return "Check its columns of latitude and longitude"
    if len(off_hour):
        zone = rows.reading.get("time zone", "UTC")
        return f"Its times were read as {zone}; check them and their zone"
    first, last = rows.table["season"].agg(["min", "max"])
    return f"Its seasons run from {first:.0f} to {last:.0f}; check tracks.seasons"


def _together(parts: dict[str, RawFixes]) -> RawFixes:
    """Put the files' rows in one table that remembers where each came from."""
    table = pd.concat([part.table for part in parts.values()], ignore_index=True)
    sizes = [len(part.table) for part in parts.values()]
    table[FILE] = pd.Categorical.from_codes(np.repeat(range(len(parts)), sizes), list(parts))
    table[PLACE] = np.concatenate([part.places for part in parts.values()])
    rows = RawFixes("", table, table[PLACE].to_numpy())
    rows.agency = all(part.agency for part in parts.values())
    rows.calendar = _common_calendar(parts)
    said: dict[str, dict[str, None]] = {}
    for start, part in zip(np.cumsum([0, *sizes]), parts.values(), strict=False):
        rows.problems |= {int(start) + row: fault for row, fault in part.problems.items()}
        rows.dropped.update(part.dropped)
        rows.columns.update(part.columns)
        unit = part.wind_unit or "kt, by their steps of 5"
        for entry, words in {"format": part.format, **part.reading, "wind unit": unit}.items():
            said.setdefault(entry, {})[words] = None
    rows.reading = {entry: "; ".join(list(words)[:4]) for entry, words in said.items()}
    rows.reading["calendar"] = rows.calendar or "standard"
    if rows.columns.left_out:
        rows.reading["columns left out"] = rows.columns.why_left_out()
    if len(parts) > 1:
        rows.reading["files"] = f"{len(parts):,}"
    return rows


def _common_calendar(parts: dict[str, RawFixes]) -> str | None:
    files = {part.calendar: file for file, part in parts.items()}
    if len(files) > 1 and not set(files) <= set(calendars.GREGORIAN):
        both = " and ".join(f"{file} has {name or 'standard'}" for name, file in files.items())
        raise InputError(
            f"the track files differ in calendar: {both}; read them in separate runs, or if they "
            "share a calendar, set tracks.calendar"
        )
    return next(filter(None, files), None)


def _find_storms_and_seasons(rows: RawFixes, several_files: bool) -> None:
    """Separate the storms that plainly share an id, and give each storm one season."""
    table = rows.table.assign(**{GIVEN_ID: rows.table["storm_id"]})
    table = identity.unify_spellings(table)
    if not rows.agency:
        table = identity.separate_files(table) if several_files else table
        table = identity.separate_returns(table, rows.calendar, identity.LONGEST_PAUSE)
    elif IN_DECK in table:  # whose ids are made from their dates, and so may coincide
        sound = table.drop(index=list(rows.problems))
        table.update(
            identity.separate_returns(sound, rows.calendar, atcf.LONGEST_PAUSE)["storm_id"]
        )
    if rows.reading["format"] != "HURDAT2":  # whose parser gives a stray row a season of its own
        storms = table.groupby("storm_id", sort=False)
        first_year = calendars.years(storms["time"].transform("min"), rows.calendar)
        table["season"] = storms["season"].transform("first").fillna(first_year)
    rows.table = table


def _usable_rows(
    rows: RawFixes, parts: dict[str, RawFixes], seasons: Sequence[float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows that can be fixes, and those that could be but for their hour.

    A fault stops the reading only if its row would have been used, and is not of a deck.
    """
    table, (first, last) = rows.table, seasons
    bad = table.index.isin(list(rows.problems))
    outside = ((table["season"] < first) | (table["season"] > last)).to_numpy()
    spur, in_deck = is_marked(table, SPUR), is_marked(table, IN_DECK)
    off_hour = ~date_formats.is_synoptic(table["time"]) & table["time"].notna().to_numpy()
    no_position = (table["lat"].isna() | table["lon"].isna()).to_numpy()

    excuses = np.select([outside, spur | off_hour, in_deck], [_OUTSIDE, _NOT_USED, _OF_A_DECK], "")
    files, places = table[FILE].to_numpy(), rows.places
    faults = [(files[row], places[row], text, excuses[row]) for row, text in rows.problems.items()]
    for file, part in parts.items():
        for line, season, text in part.storm_problems:
            faults.append((file, line, text, "" if first <= season <= last else _OUTSIDE))
    report_faults(faults, "correct the file" + " or download it again" * rows.agency)

    reasons = {
        "bad rows outside the seasons": bad & outside,
        "rows outside the seasons": outside,
        "rows of spur tracks": spur,
        "rows not at 00, 06, 12 or 18 UTC": off_hour,
        "bad rows of decks": bad,
        "rows with no position": no_position,
    }
    keep = np.ones(len(table), dtype=bool)
    for reason, drop in reasons.items():
        rows.dropped[reason] += int(np.sum(keep & drop))
        keep &= ~drop
    wanted = ~outside & ~spur
    if (unplaced := wanted & ~bad & ~off_hour & no_position).any():
        warn(f"{first_of(table[unplaced])}: the position is blank, 0, 0 or a code; skipped")
    return table[keep], table[wanted & off_hour]


def _finished(table: pd.DataFrame, calendar: str | None) -> pd.DataFrame:
    """Put the fixes on real dates, and the storms in the order of their starts."""
    given = table["time"]
    starts = table.groupby("storm_id", sort=False)["time"].transform("first")
    table = table.assign(time=calendars.on_real_dates(given, starts, calendar))
    order = np.lexsort([pd.factorize(table["storm_id"], sort=True)[0], starts])
    table = table.assign(**{GIVEN_TIME: given}).astype({"season": int})
    return table.iloc[order].reset_index(drop=True)
