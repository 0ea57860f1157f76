"""HURDAT2 from the National Hurricane Center."""

import logging
import re
import time
from contextlib import suppress
from pathlib import Path

import requests

from hurricane_tpt import files
from hurricane_tpt.errors import InputError
from hurricane_tpt.progress import duration, size
from hurricane_tpt.sources import web
from hurricane_tpt.sources.retry import BadContentError, Policy, Service, Task

log = logging.getLogger(__name__)
PINNED = {
    "hurdat2-1851-2024-040425.txt": (
        "d595ada8aaa64e402c26eeb80efb344b52ef420b1627d8c0ee6ee65f0729923b"
    ),
}
_HEADER = re.compile(r"\s*[A-Z]{2}\d{6}\s*,[^,]*,\s*(\d+)[\s,]*")  # ends in the number of rows
_FEWEST_FIELDS = 20  # of a row; the 2022 release added one
_USE_A_COPY = "get a copy another way, and set tracks.source to file and tracks.path to it"


class Hurdat2:
    """One release. The first three arguments are the ``tracks.hurdat2`` settings."""

    def __init__(
        self, url: str, release: str, sha256: str | None, cache: Path, policy: Policy
    ) -> None:
        self._folder, self._address = web.without_passwords(url), f"{url.rstrip('/')}/{release}"
        self._release, self._path = release, cache / "hurdat2" / release
        self._checksum = (sha256 or PINNED.get(release, "")).lower()
        self._service = Service(policy, _USE_A_COPY)

    def retrieve(self) -> Path:
        """Return the path of the checked release in the cache, downloading it if need be."""
        if not (self._path.exists() and self._is_sound(self._path)):
            self._download()
        return self._path

    def describe(self) -> str:
        """Say where the release is, without asking the server."""
        is_here = self._path.exists() and self._is_sound(self._path)
        state = f"is here, in {self._path.parent}" if is_here else "is not in the cache"
        return f"HURDAT2: {self._release} from {self._folder} {state}. It needs no account."

    def check(self) -> str:
        """Download the release, even if it is in the cache, and say what arrived."""
        began = time.monotonic()
        self._download()
        took, amount = duration(time.monotonic() - began), size(self._path.stat().st_size / 1e9)
        verdict = "the pinned checksum" if self._checksum else "no checksum is pinned"
        return f"{self._folder} sent {self._release} ({amount}; {verdict}) in {took}."

    def _is_sound(self, file: Path) -> bool:
        return files.sha256(file) == self._checksum if self._checksum else not _fault(file)

    def _download(self) -> None:
        web.check_reachable(self._address, self._service)
        log.info("Downloading %s from %s", self._release, self._folder)
        for leftover in files.unfinished_files(self._path.parent):
            with suppress(FileNotFoundError):  # another run has just finished it
                if time.time() - leftover.stat().st_mtime > 86400:  # no run is still writing it
                    leftover.unlink()
        task = Task(self._release, self._service)
        with files.atomic_path(self._path) as temporary:
            try:
                task.retry(lambda: self._attempt(temporary, task))
            except requests.HTTPError as error:
                absent = web.status_of(error) in (404, 410)
                advice = f"check tracks.hurdat2.release against the list at {self._folder}"
                raise InputError(
                    f"{web.without_passwords(self._address)} gave {web.answer(error)}; "
                    f"{advice if absent else _USE_A_COPY}"
                ) from None
        if not self._checksum:
            checksum = files.sha256(self._path)
            log.info("To pin this release, set tracks.hurdat2.sha256 to %s", checksum)

    def _attempt(self, temporary: Path, task: Task) -> None:
        web.download(self._address, temporary, task)
        if self._is_sound(temporary):
            return
        fault, found = _fault(temporary), files.sha256(temporary)
        temporary.unlink()
        other_file = (
            f"its checksum is {found}, not {self._checksum}, so it is another file than the pinned "
            "one; if you trust it, set tracks.hurdat2.sha256 to the first, and expect other numbers"
        )
        raise BadContentError(fault or other_file, found)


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
