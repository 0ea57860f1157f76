"""The ``inspect`` command: how some files would be read, with the settings in force."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from hurricane_tpt import data
from hurricane_tpt.errors import InputError, TooLargeError
from hurricane_tpt.files import matching_files
from hurricane_tpt.ocean.inspection import describe_ocean, looks_like_an_ocean
from hurricane_tpt.settings.loading import join_entry
from hurricane_tpt.settings.types import JoinSettings, Settings
from hurricane_tpt.tracks.inspection import describe_joined_table, describe_tracks
from hurricane_tpt.workflow.job import WIDTH

Kind = Literal["tracks", "table", "ocean"]


def describe(patterns: Sequence[str], settings: Settings, kind: Kind | None = None) -> str:
    """Say how some files would be read.

    Without a `kind`, a file is taken for what the settings name it as, or else for what it looks
    like. One that cannot be tracks is tried as a table to join, and both outcomes are shown.
    """
    paths = [path for pattern in patterns for path in matching_files(pattern, "the path")]
    kind = kind or _kind(paths[0], settings)
    if kind == "ocean":
        return describe_ocean(paths, settings)
    if kind == "table":
        return "\n\n".join(_describe_table(path, settings) for path in paths)
    try:
        return describe_tracks(paths, settings["tracks"])
    except InputError as not_tracks:
        if kind == "tracks" or len(paths) > 1 or isinstance(not_tracks, TooLargeError):
            raise
        try:
            as_table = _describe_table(paths[0], settings)
        except InputError as no_table:
            if str(no_table) == str(not_tracks):
                raise
            raise InputError(f"as tracks, {not_tracks}\nAs a table to join, {no_table}") from None
        why = textwrap.fill(f"It cannot be read as tracks: {not_tracks}", WIDTH)
        return f"{why}\n\n{as_table}"


def _kind(path: Path, settings: Settings) -> Kind | None:
    if _names(settings["tracks"]["path"], path):
        return "tracks"
    if _join_entry(path, settings):
        return "table"
    return "ocean" if _names(settings["ocean"]["path"], path) or looks_like_an_ocean(path) else None


def _names(setting: str | None, path: Path) -> bool:
    """Tell whether a setting's path, folder or glob holds a file."""
    try:
        return bool(setting) and any(map(path.samefile, matching_files(str(setting), "")))
    except InputError:  # it names no file, which is no fault of the one at hand
        return False


def _join_entry(path: Path, settings: Settings) -> JoinSettings | None:
    return next((x for x in settings["tracks"]["join"] if _names(x["path"], path)), None)


def _describe_table(path: Path, settings: Settings) -> str:
    """Describe a table as joined to the tracks in force; for a download, to the bundled ones."""
    tracks = settings["tracks"]
    track_paths = matching_files(tracks["path"], "tracks.path") if tracks["path"] else [data.TRACKS]
    entry = _join_entry(path, settings) or join_entry(str(path))
    return describe_joined_table(path, entry, tracks, track_paths)
