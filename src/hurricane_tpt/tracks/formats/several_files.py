"""Parse each of a run's track files, and put their rows in one table."""

import os
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, matching_files
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.formats import atcf, data_frame, detect
from hurricane_tpt.tracks.raw_fixes import FILE, PLACE, RawFixes, ReadOptions

_MOST_NAMED = 5  # of the files that are skipped

Source: TypeAlias = StrPath | Sequence[StrPath] | pd.DataFrame


def parse_all(path: Source, options: ReadOptions) -> dict[str, RawFixes]:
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


def source_name(files: list[str]) -> str:
    """Name some files in a message."""
    return files[0] + (f" (and {len(files) - 1:,} more)" if len(files) > 1 else "")


def together(parts: dict[str, RawFixes]) -> RawFixes:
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
