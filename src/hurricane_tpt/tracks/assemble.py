"""A run's table of fixes, from its track files and joined tables, with notes on how it was made."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import describe_file, matching_files
from hurricane_tpt.settings.types import ReadingSettings
from hurricane_tpt.tracks.features import why_no_steps
from hurricane_tpt.tracks.formats.several_files import Source
from hurricane_tpt.tracks.join import Join, join_table, read_table_to_join
from hurricane_tpt.tracks.raw_fixes import COLUMNS, ReadOptions
from hurricane_tpt.tracks.read import Tracks, read_files
from hurricane_tpt.variables import FIXED_COLUMNS


class Notes(TypedDict):
    """How the fixes were made, for the report."""

    inputs: list[dict[str, str | int]]  # each file's name, size, checksum and format
    counts: dict[str, int]
    dropped: dict[str, int]  # by reason
    reading: dict[str, str]  # how the files were understood


def assemble_fixes(
    source: Source,
    settings: ReadingSettings,
    needed: Sequence[str] = (),
    optional: Sequence[str] = (),
) -> tuple[pd.DataFrame, Notes]:
    """Read the six-hourly fixes of the seasons, and join the user's tables to them.

    Parameters
    ----------
    source : path, list of paths, or DataFrame
        Track files, folders or globs. A DataFrame is read and checked as a plain table is, and
        its other numeric columns keep their names.
    settings : dict
        The ``tracks`` settings.
    needed, optional : sequence of str
        Extra columns that some file must have, and those to take from any file that has them.

    Returns
    -------
    fixes : DataFrame
        As from `read_tracks`, with the joined columns at the end.
    notes : Notes
    """
    # The table of fixes will put "input_" before a column that has one of its fixed names.
    fixed = {f"input_{name}": name for name in FIXED_COLUMNS if name not in COLUMNS}
    aliases = {name: fixed[name] for name in needed if name in fixed}
    options = read_options(settings, [*needed, *aliases.values(), *optional])
    tracks = read_files(source, settings["seasons"], options)
    _check_extent(tracks, settings["seasons"])
    files = {} if isinstance(source, pd.DataFrame) else tracks.formats
    notes = Notes(
        inputs=[describe_file(file, origin=layout) for file, layout in files.items()],
        counts={
            "storms": tracks.fixes["storm_id"].nunique(),
            "six-hourly fixes": len(tracks.fixes),
        },
        dropped=tracks.dropped,
        reading=tracks.reading,
    )

    joins = [_with_its_file(Join(**entry)) for entry in settings["join"]]
    columns = {}
    for join, name in zip(joins, _short_names(joins), strict=True):
        rows = read_table_to_join(join, tracks.calendar, options.columns)
        joined = join_table(tracks, join, rows, options.columns)
        use = columns[str(join.path)] = rows.columns
        notes["inputs"].append(describe_file(join.path, origin="joined table"))
        notes["counts"][f"fixes matched in {name}"] = joined.by_id + joined.by_position
        notes["dropped"] |= {f"{why}, in {name}": count for why, count in joined.dropped.items()}
        notes["reading"][f"joined from {name}"] = f"{', '.join(use.extras)}: {joined}"
        notes["reading"][f"time columns of {name}"] = rows.reading.get("time columns", "time")
        if use.left_out:
            notes["reading"][f"columns left out of {name}"] = use.why_left_out()
    tracks.require([x for x in needed if aliases.get(x, x) not in tracks.fixes], columns)
    return tracks.table, notes


def read_options(settings: ReadingSettings, columns: Sequence[str]) -> ReadOptions:
    """Return what the settings say about the track files, with the extra `columns` to read."""
    return ReadOptions(
        wind_units=settings["wind_units"],
        date_order=settings["date_order"],
        calendar=settings["calendar"],
        columns=columns,
        rename=settings["rename"],
        missing_values=settings["missing_values"],
        wind_averaging_minutes=settings.get("wind_averaging_minutes", 1),
    )


def _check_extent(tracks: Tracks, seasons: Sequence[int] | None) -> None:
    """Refuse tracks with no step of six hours, and warn if they span fewer seasons than asked."""
    if cause := why_no_steps(tracks.fixes):
        raise InputError(f"{tracks.source}: {cause}")
    first, last = tracks.fixes["season"].agg(["min", "max"])
    if seasons is not None and [first, last] != list(seasons):
        warn(
            f"tracks.seasons is {seasons[0]}-{seasons[1]}, but the tracks cover only "
            f"{first}-{last} of it"
        )


def _with_its_file(join: Join) -> Join:
    path, *others = matching_files(str(join.path), "tracks.join")
    if others:
        raise InputError(f"an entry of tracks.join names {len(others) + 1} files; list each")
    return replace(join, path=path)


def _short_names(joins: Sequence[Join]) -> list[str]:
    """Name each table by its file, with its place in the list if two files share a name."""
    names = [Path(join.path).name for join in joins]
    return [name if names.count(name) == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)]
