"""HURDAT2 from the National Hurricane Center."""

import logging
import re
from pathlib import Path

import requests

from hurricane_tpt import files
from hurricane_tpt.errors import InputError
from hurricane_tpt.sources import web
from hurricane_tpt.sources.retry import Policy, Task, TransientError

log = logging.getLogger(__name__)
PINNED = {
    "hurdat2-1851-2024-040425.txt": (
        "d595ada8aaa64e402c26eeb80efb344b52ef420b1627d8c0ee6ee65f0729923b"
    ),
}
_HEADER = re.compile(r"\s*[A-Z]{2}\d{6}\s*,[^,]*,\s*(\d+)[\s,]*")  # ends in the number of rows
_FEWEST_FIELDS = 20  # of a row; the 2022 release added one
_USE_A_COPY = "set tracks.source to file and tracks.path to a copy"


def retrieve_hurdat2(
    url: str, release: str, sha256: str | None, cache: Path, policy: Policy
) -> Path:
    """Return the path of a checked release in the cache, downloading it if it is not there."""
    checksum = (sha256 or PINNED.get(release, "")).lower()
    path, address = cache / "hurdat2" / release, f"{url.rstrip('/')}/{release}"

    def is_sound(file: Path) -> bool:
        return files.sha256(file) == checksum if checksum else not _fault(file)

    if path.exists() and is_sound(path):
        return path
    web.check_reachable(address, policy, _USE_A_COPY)
    log.info("Downloading %s", address)
    task = Task(release, policy)
    other_checksums = set()
    with files.atomic_path(path) as temporary:

        def attempt() -> None:
            web.download(address, temporary, task)
            if is_sound(temporary):
                return
            fault, found = _fault(temporary), files.sha256(temporary)
            temporary.unlink()
            if fault:
                raise TransientError(fault)
            if found in other_checksums:
                raise InputError(
                    f"{address} came twice with the checksum {found}, not {checksum}, so it is "
                    "another file than the pinned one; to accept it, set tracks.hurdat2.sha256"
                )
            other_checksums.add(found)
            raise TransientError(f"its checksum is {found}, not {checksum}")

        try:
            task.retry(attempt)
        except requests.HTTPError as error:
            absent = web.status_of(error) in (404, 410)
            advice = f"check tracks.hurdat2.release against the list at {url}"
            raise InputError(
                f"{address} gave {web.answer(error)}; {advice if absent else _USE_A_COPY}"
            ) from None
    if not checksum:
        log.info("To pin this release, set tracks.hurdat2.sha256 to %s", files.sha256(path))
    return path


def _fault(path: Path) -> str | None:
    """Say what a transfer has done to a release, if anything, judging by its last storm.

    A mistyped row elsewhere is NHC's own, and would come again: the track reader names it.
    """
    text = path.read_text(encoding="latin-1")
    lines = [line for line in text.splitlines() if line.strip()]
    headers = [(i, int(found[1])) for i, x in enumerate(lines) if (found := _HEADER.fullmatch(x))]
    if not headers:
        return f"what arrived is not HURDAT2 ({web.quoted(text) or 'it is empty'})"
    last_header, announced = headers[-1]
    fields = [len(line.rstrip(", ").split(",")) for line in lines[last_header + 1 :]]
    cut_short = len(fields) < max(announced, 1) or fields[-1] < _FEWEST_FIELDS
    return "what arrived is not the whole file" if cut_short else None
