"""Recognise a file by its content, and hand it to its parser."""

import re

import pandas as pd

from hurricane_tpt import text
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks.formats import atcf, cf_netcdf, data_frame, hurdat2, ibtracs_netcdf
from hurricane_tpt.tracks.raw_fixes import COMMENTED_ROWS, RawFixes, ReadOptions
from hurricane_tpt.tracks.table import delimited, to_fixes
from hurricane_tpt.tracks.table.header import RECIPE

MAX_FILE_MB = 1000
# The trackers' own text files do not name their columns, so only their users can read them.
_NATIVE = {
    "TRACK": re.compile(r"\s*TRACK_NUM\s+\d"),
    "TempestExtremes": re.compile(r"start(\s+\d+){5}"),
}


class EmptyFileError(InputError):
    """A file with nothing in it."""


def parse(path: StrPath | pd.DataFrame, options: ReadOptions, to_join: bool = False) -> RawFixes:
    """Read every row of a file of tracks, or with `to_join` of a table to be joined."""
    if isinstance(path, pd.DataFrame):
        return to_fixes.parse(data_frame.read_cells(path, options), options)
    content = text.read_bytes(path, MAX_FILE_MB)
    if content.startswith(cf_netcdf.SIGNATURES):
        with cf_netcdf.opened(content, path) as file:
            if ibtracs_netcdf.recognises(file):
                return ibtracs_netcdf.parse(file, options.columns)
            cells = cf_netcdf.read_cells(file, path, options, to_join)
        return to_fixes.parse(cells, options)
    lines = text.decode(atcf.without_nul(content, path), path).split("\n")
    del content
    rows = _parse_lines(lines, path, options, to_join)
    if count := rows.dropped[COMMENTED_ROWS]:
        warn(f"{path}: {count:,} rows begin with #, and were skipped as comments")
    return rows


def _parse_lines(lines: list[str], path: StrPath, options: ReadOptions, to_join: bool) -> RawFixes:
    if not any(map(str.strip, lines)):
        raise EmptyFileError(f"{path} is empty; download or save it again")
    for layout in () if to_join else (hurdat2, atcf):
        if delimiter := layout.find_delimiter(lines):
            return layout.parse(lines, delimiter, path, options)
    for tracker, pattern in _NATIVE.items():
        if any(map(pattern.match, lines[:10])):
            raise InputError(f"{path} is {tracker}'s own output, with no column names; {RECIPE}")
    return to_fixes.parse(delimited.read_cells(lines, path, options, to_join), options)
