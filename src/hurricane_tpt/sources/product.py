"""What monthly and daily ORAS5 have in common, as the plan, the check and a run see them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hurricane_tpt.errors import InputError
from hurricane_tpt.sources.cache import Cache

Periods = Sequence[np.datetime64]  # months or days, in order
Item = tuple[str, np.datetime64]  # one file: a variable, and its month or day
Manifest = list[dict[str, str]]  # the period, variable, path and origin of each file
FILES_PER_PERIOD = 2  # temperature and salinity


def year_of(period: np.datetime64) -> int:
    """Return the year of one month or day."""
    return int(str(period)[:4])


@dataclass(frozen=True)
class Route:
    """One way by which files come."""

    name: str
    file_gb: float  # moved over the network for one file
    working_gb: float = 0  # on disk while a period is cropped
    needs_account: bool = False


@dataclass(frozen=True)
class Trial:
    """The result of one trial."""

    subject: str
    passed: bool
    text: str

    @classmethod
    def of(cls, subject: str, attempt: Callable[[], str]) -> "Trial":
        """Run a trial that says what it found, or raises `InputError`."""
        try:
            return cls(subject, True, attempt())
        except InputError as error:
            return cls(subject, False, str(error))


class Product(Protocol):
    """A dated ocean that is downloaded period by period."""

    name: str
    unit: str  # of a period: "M" or "D"
    cache: Cache

    def in_record(self, periods: Periods) -> list[np.datetime64]:
        """Leave out, with a warning, the periods before the product's first."""

    def is_published(self, period: np.datetime64) -> bool:
        """Tell whether a period is known to exist, without asking a server."""

    def route(self, period: np.datetime64) -> Route:
        """Return the route of a period, whatever the cache holds."""

    def absent(self, periods: Periods) -> list[Item]:
        """Return the files that would be downloaded."""

    def account(self) -> str:
        """Describe the account that a route needs, without asking a server."""

    def check(self, periods: Periods) -> list[Trial]:
        """Fetch the least that proves each route of these periods."""

    def retrieve(self, periods: Periods) -> Manifest:
        """Download whatever is absent, and list every file of these periods."""
