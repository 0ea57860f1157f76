"""One screen of text on how tracks, or a table to be joined, would be read. Nothing is written."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, TooLargeError, warn
from hurricane_tpt.screen import aligned, collected_warnings, cut, lines_on, screen
from hurricane_tpt.settings.types import JoinSettings, TrackSettings
from hurricane_tpt.tracks.assemble import read_options
from hurricane_tpt.tracks.join import Join, join_table, read_table_to_join
from hurricane_tpt.tracks.raw_fixes import ColumnUse
from hurricane_tpt.tracks.read import Tracks, read_files
from hurricane_tpt.tracks.table import header_units, renaming

_MOST_COLUMNS = 14
_IN_FIXES = {"id": "storm_id", "wind": "intensity_kt", "date": "time", "year": "time"}
_OUR_UNITS = {"lat": "degrees north", "lon": "degrees east"}
_ABOUT_CODES = "a list of codes, even [], ends the guessing"
_IN_THE_TABLE = ("format", "files", "id column", "wind column", "wind unit", "time columns")


def describe_tracks(
    paths: Sequence[Path], settings: TrackSettings, columns: Sequence[str] = ()
) -> str:
    """Say how a run with these settings would read some track files.

    `columns` are the extra ones that the run asks for. Warnings become part of the text; a file
    that cannot be read raises `InputError`.
    """
    tracks, cautions = _read_tracks(paths, settings, columns)
    fixes, use = tracks.fixes, tracks.columns
    cautions += _constant_columns(fixes, use)
    title = (
        f"{tracks.source}: {tracks.reading['format']}. Storms: {fixes['storm_id'].nunique():,}. "
        f"Six-hourly fixes: {len(fixes):,}. Seasons: {_values(fixes['season'])}."
    )
    units = _OUR_UNITS | {"wind": tracks.reading["wind unit"].partition(",")[0]}
    body = _column_lines(fixes, use, units) + _reading_lines(tracks.reading, use, tracks.dropped)
    changes = {
        _rename(settings["rename"], to_join=False): "such as {STORMNAME: id, VMAX: wind}",
        f"tracks.missing_values: {_codes(settings['missing_values'])}": _ABOUT_CODES,
        f"tracks.wind_units: {settings['wind_units'] or 'null'}": "kt, m/s, km/h or mph",
        f"tracks.date_order: {settings['date_order'] or 'null'}": "day_first or month_first",
        f"tracks.calendar: {settings['calendar'] or 'null'}": "a model's, such as 360_day",
        f"tracks.seasons: {list(settings['seasons'])}": "the first and the last",
    }
    return screen(title, body, cautions, "Settings that change the reading", changes)


def describe_joined_table(
    path: Path, entry: JoinSettings, settings: TrackSettings, track_paths: Sequence[Path]
) -> str:
    """Say how a table would be read with its `entry` of ``tracks.join``, and what it matches.

    `track_paths` are the tracks in force; with none, the table is only read.
    """
    join = replace(Join(**entry), path=path)
    tracks = _read_tracks(track_paths, settings, ())[0] if track_paths else None
    with collected_warnings() as cautions:
        rows = read_table_to_join(join, tracks.calendar if tracks else settings["calendar"])
        matches = "not counted, as the tracks are not at hand"
        if tracks:
            try:
                joined = join_table(tracks, join, rows)
                matches = f"{joined}. The tracks in force have {len(tracks.fixes):,} fixes"
            except InputError as refusal:
                matches = "none"
                warn(f"A run would stop: {refusal}")
    use = rows.columns
    cautions[:0] = _constant_columns(rows.table, use)
    title = f"{path}: a table to join, {rows.format}, with {len(rows.table):,} rows."
    body = _column_lines(rows.table, use, _OUR_UNITS) + lines_on("Matches", matches)
    body += _reading_lines(rows.reading, use, +rows.dropped)
    changes = {
        _rename(join.rename, to_join=True): "such as {ATCFID: id, SHRD: shear_kt}",
        f"missing_values: {_codes(join.missing_values)}": _ABOUT_CODES,
        f"columns: {'null' if join.columns is None else list(join.columns)}": "those to join",
        f"date_order: {join.date_order or 'null'}": "day_first or month_first",
        f"within_km: {join.within_km or 'null'}": "how near a row must be to match by position",
    }
    return screen(title, body, cautions, "Settings, in the table's entry of tracks.join", changes)


def _read_tracks(
    paths: Sequence[Path], settings: TrackSettings, columns: Sequence[str]
) -> tuple[Tracks, list[str]]:
    """Return the tracks and their warnings: of all seasons, if those asked for have none."""
    options = read_options(settings, columns)
    with collected_warnings() as cautions:
        try:
            return read_files(paths, settings["seasons"], options), cautions
        except TooLargeError:
            raise
        except InputError as refusal:
            cautions[:] = [f"A run would stop: {refusal}. All seasons are shown here"]
            return read_files(paths, None, options), cautions


def _constant_columns(table: pd.DataFrame, use: ColumnUse) -> list[str]:
    """Return a warning of the extra columns that never vary, if there are any."""
    constant = [
        f"{use.label_of(name)} is {table[name].max():g}"
        for name in use.extras
        if table[name].count() > 1 and table[name].nunique() == 1
    ]
    why = "a constant column cannot be a predictor, so check whether that is a code for missing"
    return [f"{renaming.listed(constant)} in every row that has it; {why}"] if constant else []


def _column_lines(table: pd.DataFrame, use: ColumnUse, units: Mapping[str, str]) -> list[str]:
    """Tabulate each column's label, what it became, its unit and its values."""
    cells = [("In the file", "Read as", "Unit", "Values")]
    for label, name in list(use.read_as.items())[:_MOST_COLUMNS]:
        unit = units.get(name) or use.units.get(label) or header_units.unit_ending(name) or ""
        column = name if name in use.extras else _IN_FIXES.get(name, name)
        values = _values(table[column]) if column in table else ""
        cells.append((label, name, unit, values))
    lines = aligned(cells)
    if more := list(use.read_as.values())[_MOST_COLUMNS:]:
        lines.append(cut(f"and {len(more):,} more: {', '.join(more)}"))
    return [*lines, ""]


def _values(column: pd.Series) -> str:
    """Give the range of numbers or times, or the commonest words, and how many are unknown."""
    known = column[column.notna() & ~column.isin([""])]
    if known.empty:
        return "all unknown"
    unknown = f"; {len(column) - len(known):,} unknown" if len(known) < len(column) else ""
    if column.dtype.kind == "M":
        times = np.sort(known.to_numpy("datetime64[m]"))[[0, -1]].astype(str)
        return f"{times[0]} to {times[1]} UTC{unknown}".replace("T", " ", 2)
    if pd.api.types.is_numeric_dtype(column):
        ends = dict.fromkeys(f"{end:.6g}" for end in (known.min(), known.max()))
        return " to ".join(ends) + " kt" * (column.name == "intensity_kt") + unknown
    words = known.value_counts().index
    if column.name == "status" or len(words) <= 2:
        return ", ".join(words) + unknown
    return f"{len(words):,} different, such as {words[0]}{unknown}"


def _reading_lines(
    reading: Mapping[str, str], use: ColumnUse, dropped: Mapping[str, int]
) -> list[str]:
    """Say what else was understood, and what was left out."""
    said = [
        f"{subject}: {words}"
        for subject, words in {"time zone": "UTC", **reading}.items()
        if subject not in (*_IN_THE_TABLE, "columns left out")
    ]
    unread = [x for x in use.on_request if not renaming.new_names(list(use.read_as), {x: x})]
    counts = [f"{why}: {n:,}" for why, n in dropped.items() if not why.startswith("columns")]
    return [
        *lines_on("Reading", "; ".join(said)),
        *lines_on("Left out", "; ".join(counts) or "no row and no value"),
        *lines_on("Not read", use.why_left_out()),
        *lines_on("On request", ", ".join(x for x in unread if x not in use.read_as.values()), 1),
    ]


def _rename(in_force: Mapping[str, str] | None, to_join: bool) -> str:
    setting = renaming.setting(in_force or {}, to_join).removesuffix(renaming.IN_ENTRY)
    return setting if in_force else setting.replace("{}", "null")


def _codes(listed: Sequence[float | str] | None) -> str:
    return "null" if listed is None else str(list(listed))
