"""HURDAT2 from the National Hurricane Center."""

import logging
from pathlib import Path

import requests

from hurricane_tpt import files
from hurricane_tpt.errors import InputError
from hurricane_tpt.sources import web
from hurricane_tpt.sources.retry import Policy, Task, TransientError
from hurricane_tpt.tracks import hurdat2

log = logging.getLogger(__name__)
PINNED = {
    "hurdat2-1851-2024-040425.txt": (
        "d595ada8aaa64e402c26eeb80efb344b52ef420b1627d8c0ee6ee65f0729923b"
    ),
}


def retrieve_hurdat2(
    url: str, release: str, sha256: str | None, cache: Path, policy: Policy
) -> Path:
    """Return the path of a checked release in the cache, downloading it if it is not there."""
    checksum = (sha256 or PINNED.get(release, "")).lower()
    path, address = cache / "hurdat2" / release, f"{url.rstrip('/')}/{release}"
    if path.exists() and not _fault(path, checksum):
        return path
    web.check_reachable(address, policy, "set tracks.source to file and tracks.path to a copy")
    log.info("Downloading %s", address)
    task = Task(release, policy)
    with files.atomic_path(path) as temporary:

        def attempt() -> None:
            web.download(address, temporary, task)
            if fault := _fault(temporary, checksum):
                temporary.unlink()
                raise TransientError(fault)

        try:
            task.retry(attempt)
        except requests.HTTPError as error:
            raise InputError(
                f"{address} gave HTTP {web.status_of(error)}; check tracks.hurdat2.release against "
                f"the list at {url}"
            ) from None
    if not checksum:
        log.info("To pin this release, set tracks.hurdat2.sha256 to %s", files.sha256(path))
    return path


def _fault(path: Path, checksum: str) -> str | None:
    if checksum:
        found = files.sha256(path)
        advice = "if NHC has changed the file, set tracks.hurdat2.sha256"
        return None if found == checksum else f"its checksum is {found}, not {checksum} ({advice})"
    lines = path.read_text(encoding="latin-1").splitlines()
    if not (delimiter := hurdat2.find_delimiter(lines)):
        return "what arrived is not HURDAT2"
    rows = hurdat2.parse(lines, delimiter, path)
    cut_short = len(rows.table) - 1 in rows.problems or rows.storm_problems
    return "what arrived is not the whole file" if cut_short else None
