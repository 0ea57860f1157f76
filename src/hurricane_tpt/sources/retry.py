"""Retries: a few for a bad reply, and until the deadline for an outage of a working service."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from hurricane_tpt.errors import InputError
from hurricane_tpt.progress import duration

log = logging.getLogger(__name__)
Result = TypeVar("Result")
_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 600


class TransientError(Exception):
    """A failure that another attempt may not meet."""


class OutageError(TransientError):
    """The service is down, busy or out of reach. It may have asked for a wait."""

    def __init__(self, message: str, wait_seconds: float = 0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


class BadContentError(TransientError):
    """What arrived is wrong. The same `checksum` twice shows that the transfer is not to blame."""

    def __init__(self, message: str, checksum: str | int) -> None:
        super().__init__(message)
        self.checksum = checksum


@dataclass(frozen=True)
class Policy:
    """The ``downloads`` settings. A trial of the services does not wait out an outage."""

    attempts: int
    retry_wait_seconds: float
    timeout_seconds: float
    deadline_hours: float
    waits_out_outages: bool = True


@dataclass
class Service:
    """A remote service, for the length of one run.

    `alternative` tells the user how to do without it. It has answered once it has given a proper
    reply to any request, which shows that its address and the network are right.
    """

    policy: Policy
    alternative: str
    has_answered: bool = False


class Task:
    """The fetching of one file from a service, whose deadline runs from now."""

    def __init__(self, what: str, service: Service) -> None:
        self.what, self.service, self.policy = what, service, service.policy
        self._last_trouble = ""  # named if the deadline passes
        self._end = time.monotonic() + self.policy.deadline_hours * 3600

    @property
    def seconds_left(self) -> float:
        """The time to the deadline."""
        return self._end - time.monotonic()

    def wait(self, seconds: float = 0) -> None:
        """Pause, and raise if the deadline passes."""
        if seconds:
            time.sleep(max(min(seconds, self.seconds_left), 0))
        if self.seconds_left <= 0:
            cause = f", held up by: {self._last_trouble}" if self._last_trouble else ""
            raise InputError(
                f"{self.what} did not arrive within downloads.deadline_hours "
                f"({self.policy.deadline_hours:g}){cause}; run again to resume, or raise the "
                "setting"
            )

    def retry(self, action: Callable[[], Result]) -> Result:
        """Call `action` until it raises no `TransientError`, with longer and longer pauses.

        An outage of a service that has answered uses up none of the policy's attempts.
        """
        failures, attempts_used = 0, 0
        bad_checksums = set[str | int]()
        while True:
            self.wait()
            try:
                return action()
            except TransientError as error:
                failures += 1
                if isinstance(error, BadContentError):
                    if error.checksum in bad_checksums:
                        raise InputError(
                            f"{self.what} came twice with the same bytes, so waiting will not "
                            f"help: {error}. You can {self.service.alternative}"
                        ) from None
                    bad_checksums.add(error.checksum)
                attempts_used += not self._is_waited_out(error)
                if attempts_used == self.policy.attempts:
                    raise InputError(
                        f"could not get {self.what} in {attempts_used} attempts: {error}. Finished "
                        f"files are kept; run again later to resume, or {self.service.alternative}"
                    ) from None
                asked = error.wait_seconds if isinstance(error, OutageError) else 0
                self.back_off(str(error), failures, asked)

    def back_off(self, trouble: str, failures: int, asked_seconds: float = 0) -> None:
        """Say what went wrong, and pause: twice as long after each failure, or as was asked."""
        first = max(self.policy.retry_wait_seconds, _SHORTEST_PAUSE_SECONDS)
        doubled = min(first * 2 ** min(failures - 1, 20), _LONGEST_PAUSE_SECONDS)
        pause = max(first, doubled, asked_seconds)
        self._last_trouble = trouble
        log.info(
            "%s: %s; trying again in %s (%s to the deadline)",
            *(self.what, trouble, duration(pause), duration(max(self.seconds_left, 0))),
        )
        self.wait(pause)

    def _is_waited_out(self, error: TransientError) -> bool:
        is_patient = self.service.has_answered and self.policy.waits_out_outages
        return is_patient and isinstance(error, OutageError)
