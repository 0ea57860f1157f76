"""Lines that show how far a long job has come."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

log = logging.getLogger(__name__)
Piece = TypeVar("Piece")


class Progress:
    """Counts finished pieces of work, and now and then logs the count and the time left.

    Work that ends within `every_seconds` logs nothing. In the workflow the lines reach the
    terminal and the rule's log: ``Hamburg 40/354 files done, about 12 min left``.
    """

    def __init__(self, what: str, total: int, unit: str, every_seconds: float = 30) -> None:
        self._what, self._total, self._unit, self._every = what, total, unit, every_seconds
        self._done = 0
        self._began = self._reported = time.monotonic()

    def advance(self, count: int = 1) -> None:
        """Count more pieces as done."""
        self._done += count
        now, left = time.monotonic(), self._total - self._done
        ends_long_work = left <= 0 and self._reported > self._began
        if now - self._reported >= self._every or ends_long_work:
            self._reported = now
            seconds_left = (now - self._began) * left / max(self._done, 1)
            outlook = f", about {duration(seconds_left)} left" if left > 0 else ""
            log.info("%s %d/%d %s done%s", self._what, self._done, self._total, self._unit, outlook)


def with_progress(pieces: Iterable[Piece], what: str, total: int, unit: str) -> Iterator[Piece]:
    """Yield pieces of work, and count each as done when the next is asked for."""
    progress = Progress(what, total, unit, every_seconds=15)
    for piece in pieces:
        yield piece
        progress.advance()


def duration(seconds: float) -> str:
    """Write a length of time as ``40 s``, ``12 min`` or ``3.5 h``."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


def size(gigabytes: float) -> str:
    """Write an amount of data as ``7 MB``, ``2.3 GB`` or ``353 GB``."""
    if gigabytes < 0.9995:
        return f"{1000 * gigabytes:.{1 if 0 < gigabytes < 0.001 else 0}f} MB"
    return f"{gigabytes:,.{1 if gigabytes < 100 else 0}f} GB"
