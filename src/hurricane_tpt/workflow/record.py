"""The file ``record.json``, in which a results folder says what made each of its files."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import TypedDict

from hurricane_tpt.files import (
    MOST_BYTES_BY_CONTENT,
    checksum,
    read_json,
    require_format,
    write_json,
)
from hurricane_tpt.workflow.steps import Recipe

NAME = "record.json"
FORMAT = {"format": "hurricane-tpt record", "format_version": 1}


class Entry(TypedDict):
    """What is known of one file. Until the run that makes it has ended, it has no `content`."""

    step: str
    made_from: Recipe
    content: str | None
    logs: list[str]


def read(folder: Path) -> dict[str, Entry] | None:
    """Return the entries by their paths in the folder, or None if there is no sound record."""
    try:
        stored = read_json(folder / NAME)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT["format"]:
        return None
    require_format(stored, FORMAT, folder / NAME)
    try:
        entries = {
            name: Entry(
                step=x["step"], made_from=x["made_from"], content=x["content"], logs=x["logs"]
            )
            for name, x in stored["files"].items()
        }
        names = [PurePosixPath(x) for name in entries for x in (name, *entries[name]["logs"])]
    except (KeyError, TypeError, AttributeError):
        return None
    return None if any(x.is_absolute() or ".." in x.parts for x in names) else entries


def write(folder: Path, entries: Mapping[str, Entry]) -> None:
    """Store the entries, unless the folder has just these."""
    if read(folder) != entries:
        write_json(folder / NAME, {**FORMAT, "files": dict(sorted(entries.items()))})


def content(path: Path) -> str:
    """Identify a result by its checksum, or a large one by its size, which a copy keeps."""
    size = path.stat().st_size
    return checksum(path) if size <= MOST_BYTES_BY_CONTENT else f"{size} bytes"


def is_as_made(path: Path, entry: Entry) -> bool:
    """Tell whether nothing is known to have changed a file since it was made."""
    return entry["content"] is None or entry["content"] == content(path)
