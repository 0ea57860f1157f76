"""Finding files, atomic writes, checksums and format stamps."""

import errno
import glob
import hashlib
import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from hurricane_tpt.errors import InputError

StrPath = str | os.PathLike[str]
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
MOST_BYTES_BY_CONTENT = 100_000_000  # of an ocean; a larger one counts by sizes and dates


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a hidden temporary name that replaces `path` only if the block succeeds.

    The name ends in ``.part``, so that no pattern for finished files matches what a killed
    process leaves behind. Writers that guess the format from the suffix must be told it.
    """
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    temporary = final.with_name(f".{final.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        yield temporary
        temporary.replace(final)
    except (OSError, RuntimeError) as error:
        # The netCDF library calls every failure to write an "HDF error", so ask the disk itself.
        if refusal := _refusal_of_more(temporary):
            raise OSError(refusal.errno, refusal.strerror, str(final)) from error
        raise
    finally:
        temporary.unlink(missing_ok=True)


def _refusal_of_more(path: Path) -> OSError | None:
    try:
        with path.open("ab") as file:
            file.write(os.urandom(2**20))  # zeros take no room on a disk that compresses
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return error if error.errno in NO_ROOM else None
    return None


def unfinished_files(folder: Path) -> list[Path]:
    """Return what `atomic_path` has left under a folder in processes that were killed."""
    return list(folder.rglob(f".*.{'[0-9a-f]' * 8}.part"))


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text with Unix line ends, atomically."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: StrPath, content: Any) -> None:
    """Write indented JSON, atomically."""
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: StrPath) -> Any:
    """Read a file written by `write_json`."""
    return json.loads(Path(path).read_text(encoding="utf-8"))


def sha256(path: StrPath) -> str:
    """Return the SHA-256 of a file in hexadecimal, reading it in blocks."""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum(path: StrPath) -> str:
    """Return the `sha256` of a file, reading it again only if it has been written since."""
    found = Path(path).stat()
    return _checksum(str(path), found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)


@cache
def _checksum(path: str, *_state: int) -> str:
    return sha256(path)


def size_and_date(path: StrPath) -> str:
    """Identify a file that is too large to read for the purpose."""
    found = Path(path).stat()
    return f"{found.st_size} bytes, changed at {found.st_mtime_ns}"


def count_by_date(paths: Iterable[StrPath]) -> bool:
    """Tell whether an ocean's files are too large to be identified by their content."""
    return sum(Path(path).stat().st_size for path in paths) > MOST_BYTES_BY_CONTENT


def describe_file(path: StrPath, **more: str) -> dict[str, Any]:
    """Identify an input by name and content; its folder is the user's own affair."""
    return {
        "file": Path(path).name,
        "bytes": Path(path).stat().st_size,
        "sha256": sha256(path),
        **more,
    }


def matching_files(pattern: str, setting: str) -> list[Path]:
    """Return the files that a path, a folder or a glob names, in order, hidden ones apart."""
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path]
    wanted = f"{glob.escape(str(path))}/**" if path.is_dir() else str(path)
    found = sorted(filter(Path.is_file, map(Path, glob.glob(wanted, recursive=True))))  # noqa: PTH207
    if not found:
        raise InputError(
            f"{setting} is {pattern}, but there is no such file; paths start from {Path.cwd()}"
        )
    return found


def require_format(found: Mapping[str, Any], expected: Mapping[str, Any], path: StrPath) -> None:
    """Refuse a stored file of another kind, or one that a later release wrote."""
    if found.get("format") != expected["format"]:
        raise InputError(f"{path} is not a {expected['format']} file")
    if found.get("format_version", 0) > expected["format_version"]:
        raise InputError(
            f"{path} has format version {found['format_version']}, but this release reads up to "
            f"{expected['format_version']}; upgrade hurricane-tpt"
        )
