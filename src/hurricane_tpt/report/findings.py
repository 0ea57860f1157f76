"""What the tests say of each predictor, by the rules that docs/report.md lists."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import pandas as pd

from hurricane_tpt.variables import INTENSITY, Variable, variable

LEVEL = 0.05  # for p-values that have Holm's correction
Tables = Mapping[str, pd.DataFrame]
Row = Any  # of a table, as a named tuple


class Outcome(Enum):
    """How a predictor's link with the onset of RI stands."""

    UNTESTED = auto()
    NONE = auto()  # no adjusted test finds a link
    STEADY = auto()  # the fully adjusted model finds one, and no other test speaks against it
    BY_BASIN = auto()  # its sign differs between basins
    BY_ADJUSTMENT = auto()  # it turns, comes or goes with what is adjusted for
    MIXED = auto()  # the anomaly, or a basin, shows a link that the model of all storms does not


def side(row: Row) -> int:
    """Return 1 if a row's odds ratio is clearly above 1, -1 if clearly below, and otherwise 0."""
    return _leaning(row) if row is not None and row.p_adjusted < LEVEL else 0


def adjusted_for(row: Row) -> list[str]:
    """Return the columns that a row's odds ratio is given."""
    return list(filter(None, row.adjusted_for.split(", "))) if pd.notna(row.adjusted_for) else []


def _leaning(row: Row) -> int:
    return 0 if row is None else int(row.odds_ratio > 1) - int(row.odds_ratio < 1)


@dataclass(frozen=True)
class Finding:
    """One predictor's rows in the onset tables; those without an odds ratio are left out."""

    variable: Variable
    note: str  # why there is no `full`
    full: Row | None
    by_intensity: Row | None
    given: list[Row]  # fully adjusted, and given one more column
    anomaly: Row | None
    basins: dict[str, list[Row]]  # for each adjustment under which they differ, "full" first

    @property
    def opposite_basins(self) -> list[Row]:
        """The basins under the first adjustment that gives a clear link each way, if any does."""
        return next((x for x in self.basins.values() if {1, -1} <= set(map(side, x))), [])

    @property
    def turns_with_adjustment(self) -> bool:
        """Whether a clear link leans the other way given intensity alone."""
        return side(self.full) * _leaning(self.by_intensity) < 0

    @property
    def changed_by_intensity(self) -> bool:
        """Whether the full adjustment lacks intensity, and the link comes or goes given that."""
        if self.full is None or self.by_intensity is None or INTENSITY in adjusted_for(self.full):
            return False
        return side(self.by_intensity) != side(self.full)

    @property
    def changed_given(self) -> list[Row]:
        """The rows in which one more column removes, reverses or reveals the link."""
        return [row for row in self.given if side(row) != side(self.full)]

    @property
    def outcome(self) -> Outcome:
        """The sum of it."""
        if self.full is None:
            return Outcome.UNTESTED
        if self.opposite_basins:
            return Outcome.BY_BASIN
        if self.turns_with_adjustment or self.changed_by_intensity or self.changed_given:
            return Outcome.BY_ADJUSTMENT
        others = [self.anomaly, *self.basins.get("full", [])]
        if any(side(row) not in (0, side(self.full)) for row in others):
            return Outcome.MIXED
        return Outcome.STEADY if side(self.full) else Outcome.NONE


def findings(tables: Tables) -> list[Finding]:
    """Return a finding for each predictor.

    The tables are those of ``fig_onset`` (``onset``, ``given`` and ``anomaly``) and, if the run
    has them, of ``fig_basins`` (``basins``, ``basins_given`` and ``differences``).
    """
    return [_finding(tables, column) for column in tables["onset"]["predictor"].unique()]


def _finding(tables: Tables, column: str) -> Finding:
    def rows(name: str, adjustment: str | None = None) -> list[Row]:
        every: list[Row] = list(tables[name].itertuples()) if name in tables else []
        return [x for x in every if x.predictor == column and adjustment in (None, x.adjustment)]

    def estimated(name: str, adjustment: str | None = None) -> list[Row]:
        return [row for row in rows(name, adjustment) if pd.notna(row.odds_ratio)]

    def one(name: str, adjustment: str) -> Row | None:
        return next(iter(estimated(name, adjustment)), None)

    def in_basins(adjustment: str) -> list[Row]:
        found = estimated("basins", adjustment) + estimated("basins_given", adjustment)
        return [row for row in found if row.basin != "all"]

    differ = [row.adjustment for row in rows("differences") if row.p_adjusted < LEVEL]
    return Finding(
        variable(str(column)),
        note=rows("onset", "full")[0].note,
        full=one("onset", "full"),
        by_intensity=one("onset", "intensity"),
        given=estimated("given"),
        anomaly=one("anomaly", "anomaly"),
        basins={name: in_basins(name) for name in differ if name != "intensity"},
    )
