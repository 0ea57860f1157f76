"""Read track files, check what they mean, and keep their six-hourly fixes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks import averaging, calendars, conventions, ensembles
from hurricane_tpt.tracks.checks import duplicates, identity, plausibility, usable_rows
from hurricane_tpt.tracks.checks.missing_values import Codes
from hurricane_tpt.tracks.formats import atcf, several_files
from hurricane_tpt.tracks.formats.several_files import Source
from hurricane_tpt.tracks.raw_fixes import (
    COLUMNS,
    GIVEN_ID,
    GIVEN_TIME,
    IN_DECK,
    ColumnUse,
    RawFixes,
    ReadOptions,
    extra_names,
)
from hurricane_tpt.tracks.table import renaming
from hurricane_tpt.tracks.winds import KNOTS_PER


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
        return several_files.source_name(list(self.formats))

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
    wind_averaging_minutes: int = 1,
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
    wind_averaging_minutes : {1, 10}
        The period of a table's winds. Ten-minute winds are divided by the WMO's factor of 0.93.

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
    if seasons is not None and np.shape(seasons) not in ((2,), (0,)):
        raise InputError(
            f"seasons must be the first and the last, as in (1980, 2023), not {seasons}"
        )
    extra_columns = [extra_columns] if isinstance(extra_columns, str) else extra_columns
    options = ReadOptions(wind_units, date_order, calendar, extra_columns, rename, missing_values)
    options = replace(options, wind_averaging_minutes=wind_averaging_minutes)
    tracks = read_files(path, seasons, options)
    tracks.require(extra_columns)
    fixes = tracks.table
    layout = tracks.reading["format"]
    fixes.attrs = {"format": layout, "dropped": tracks.dropped, "reading": tracks.reading}
    return fixes


def read_files(path: Source, seasons: Sequence[int] | None, options: ReadOptions) -> Tracks:
    """Do the work of `read_tracks`. An extra column that the files lack is no error here."""
    options = _checked(options)
    parts = several_files.parse_all(path, options)
    source = several_files.source_name(list(parts))
    rows = several_files.together(parts)
    renaming.warn_of_unused(options.rename, rows.columns, source, to_join=False)
    if rows.table.empty and not any(part.storm_problems for part in parts.values()):
        why = usable_rows.listed(rows.dropped)
        what = f"no rows to read ({why})" if why else "a header but no rows"
        raise InputError(f"{source} has {what}; check that it is the whole file, and the right one")
    conventions.standardise(rows, parts, Codes.of(options.missing_values), source)
    averaging.to_one_minute(rows, parts, options.wind_averaging_minutes)
    _find_storms_and_seasons(rows, is_several=len(parts) > 1)
    table, unused = usable_rows.sift(rows, parts, seasons or (-np.inf, np.inf))

    dropped, calendar = rows.dropped, rows.calendar
    asked = [name for name in options.columns if name in extra_names(table)]
    table = identity.one_row_a_fix(identity.in_order(table), asked, dropped)
    table = identity.without_strays(table, dropped)
    if table.empty:
        advice = usable_rows.why_none(rows, unused)
        raise InputError(f"{source} has no fix to use ({usable_rows.listed(dropped)}). {advice}")
    table = identity.separate_jumps(table, calendar, rows.agency)
    table = plausibility.without_wind_spikes(table, dropped)
    plausibility.warn_of_detours(table)
    plausibility.warn_of_outliers(table, to_join=False)
    if rows.agency:
        plausibility.warn_of_pauses_in_decks(table)
    else:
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
    if (minutes := options.wind_averaging_minutes) not in (1, 10):
        raise InputError(f"wind_averaging_minutes must be 1 or 10, not {minutes!r}")
    renaming.check(options.rename)
    return replace(options, calendar=calendars.named(options.calendar, "calendar"))


def _find_storms_and_seasons(rows: RawFixes, is_several: bool) -> None:
    """Separate the storms that plainly share an id, and give each storm one season."""
    table = rows.table.assign(**{GIVEN_ID: rows.table["storm_id"]})
    table = identity.unify_spellings(table)
    if is_several and not rows.agency:
        table = identity.separate_files(table)
    table = ensembles.separate_members(table)
    if not rows.agency:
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


def _finished(table: pd.DataFrame, calendar: str | None) -> pd.DataFrame:
    """Put the fixes on real dates, and the storms in the order of their starts."""
    given = table["time"]
    starts = table.groupby("storm_id", sort=False)["time"].transform("first")
    table = table.assign(time=calendars.on_real_dates(given, starts, calendar))
    order = np.lexsort([pd.factorize(table["storm_id"], sort=True)[0], starts])
    table = table.assign(**{GIVEN_TIME: given}).astype({"season": int})
    return table.iloc[order].reset_index(drop=True)
