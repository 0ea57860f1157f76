"""A run's table of fixes, from its track files and joined tables, with notes on how it was made."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, describe_file
from hurricane_tpt.tracks.features import why_no_steps
from hurricane_tpt.tracks.join import Join, join_table
from hurricane_tpt.tracks.raw_fixes import ReadOptions
from hurricane_tpt.tracks.read import read_files


def assemble_fixes(
    files: Sequence[StrPath],
    seasons: Sequence[int],
    options: ReadOptions,
    joins: Sequence[Join] = (),
    needed: Sequence[str] = (),
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the fixes, and notes of ``inputs``, ``counts``, ``dropped`` and ``reading``.

    ``options.columns`` are taken from whichever file has them; some file must have those `needed`.
    """
    tracks = read_files(files, seasons, options)
    fixes = tracks.fixes
    if cause := why_no_steps(fixes):
        raise InputError(f"{tracks.source}: {cause}")
    found = fixes["season"].agg(["min", "max"]).tolist()
    if found != list(seasons):
        warn(
            "tracks.seasons is {}-{}, but the tracks cover only {}-{} of it".format(
                *seasons, *found
            )
        )

    inputs = [describe_file(file, origin=layout) for file, layout in tracks.formats.items()]
    counts = {"storms": fixes["storm_id"].nunique(), "six-hourly fixes": len(fixes)}
    dropped, reading = tracks.dropped, tracks.reading
    for join, name in zip(joins, _short_names(joins), strict=True):
        joined = join_table(tracks, join, options.columns)
        inputs.append(describe_file(join.path, origin="joined table"))
        counts[f"fixes matched in {name}"] = joined.by_id + joined.by_position
        dropped |= {f"{reason}, in {name}": count for reason, count in joined.dropped.items()}
        reading[f"joined from {name}"] = (
            f"{', '.join(joined.columns)}: {joined.by_id:,} fixes matched by storm and time, "
            f"{joined.by_position:,} by time and position; {joined.repeats:,} rows repeat a key"
        )
    tracks.require(needed, [str(join.path) for join in joins])
    return tracks.table, {
        "inputs": inputs,
        "counts": counts,
        "dropped": dropped,
        "reading": reading,
    }


def _short_names(joins: Sequence[Join]) -> list[str]:
    """Name each table by its file, with its place in the list if two files share a name."""
    names = [Path(join.path).name for join in joins]
    return [name if names.count(name) == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)]
