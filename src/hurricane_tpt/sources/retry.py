"""Bounded retries with back-off and a deadline."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from hurricane_tpt.errors import InputError

log = logging.getLogger(__name__)
Result = TypeVar("Result")


class TransientError(Exception):
    """A failure that another attempt may not meet. The server may have asked for a wait."""

    def __init__(self, message: str, wait_seconds: float = 0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


class CancelledError(Exception):
    """The policy's `stop` switch has been set."""


@dataclass(frozen=True)
class Policy:
    """The ``downloads`` settings, and a switch that stops every transfer that uses them."""

    attempts: int
    retry_wait_seconds: float
    timeout_seconds: float
    deadline_hours: float
    stop: threading.Event = field(default_factory=threading.Event)


class Task:
    """The fetching of one file, whose deadline runs from now."""

    def __init__(self, what: str, policy: Policy) -> None:
        self.what, self.policy = what, policy
        self.last_trouble = ""  # named if the deadline passes
        self._end = time.monotonic() + policy.deadline_hours * 3600

    @property
    def seconds_left(self) -> float:
        """The time to the deadline."""
        return self._end - time.monotonic()

    def wait(self, seconds: float = 0) -> None:
        """Pause, and raise if the deadline passes or the downloads are stopped."""
        if self.policy.stop.wait(max(min(seconds, self.seconds_left), 0)):
            raise CancelledError
        if self.seconds_left <= 0:
            cause = f", held up by: {self.last_trouble}" if self.last_trouble else ""
            raise InputError(
                f"{self.what} did not arrive within downloads.deadline_hours "
                f"({self.policy.deadline_hours:g}){cause}; run again to resume, or raise the "
                "setting"
            )

    def retry(self, action: Callable[[], Result]) -> Result:
        """Call `action` until it raises no `TransientError`, doubling the pause each time."""
        attempt = 1
        while True:
            self.wait()
            try:
                return action()
            except TransientError as error:
                if attempt == self.policy.attempts:
                    raise InputError(
                        f"could not get {self.what} in {attempt} attempts: {error}. Finished files "
                        "are kept; run again later to resume"
                    ) from None
                pause = max(self.policy.retry_wait_seconds * 2 ** (attempt - 1), error.wait_seconds)
                self.back_off(str(error), pause)
                attempt += 1

    def back_off(self, trouble: str, seconds: float) -> None:
        """Say what went wrong, and pause before the next try."""
        self.last_trouble = trouble
        log.info("%s: %s; trying again in %g s", self.what, trouble, seconds)
        self.wait(seconds)
