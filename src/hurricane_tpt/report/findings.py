"""What the tests say of each predictor, by the rules that docs/report.md lists."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto

import pandas as pd

from hurricane_tpt.variables import INTENSITY, needs_ocean

LEVEL = 0.05  # for p-values that have Holm's correction
KEPT = 0.5  # a link survives a further adjustment if it keeps this share of its log odds ratio
NEARLY_ALL = 0.9  # the answer says so if a fit has less than this share of the storms or onsets
Tables = Mapping[str, pd.DataFrame]


class Standing(Enum):
    """How a predictor's link with the onset of RI stands."""

    UNTESTED = auto()
    FIRM = auto()  # it is clear, holds in every variant, and no other test speaks against it
    ONLY_ADJUSTED = auto()  # the same, except that it leans the other way given intensity alone
    FRAGILE = auto()  # it is clear, but fails in a variant or fades with a further adjustment
    CHANGES_SIGN = auto()  # between basins, with and without the further adjustments
    BY_BASIN = auto()  # the basins differ otherwise, and do not all lean one way
    MIXED = auto()  # another test clearly shows a link that the main model does not
    NONE = auto()


@dataclass(frozen=True)
class Fit:
    """A row of a table of odds ratios, as docs/outputs.md describes them.

    ``base_odds_ratio`` is that of the simpler model on this row's own fixes, so that the two can
    be compared: given intensity alone for a fully adjusted row, and fully adjusted for a row that
    is given more.
    """

    predictor: str
    adjustment: str
    per: float
    odds_ratio: float
    low: float
    high: float
    p_adjusted: float
    detectable: float
    base_odds_ratio: float
    storms: int
    onsets: int
    sample_storms: int
    sample_onsets: int
    pooled_basins: int
    age_days: float
    adjusted_for: str = ""
    taken_as: str = ""
    note: str = ""
    basin: str = ""
    variant: str = ""

    @property
    def is_estimated(self) -> bool:
        """Whether it has an odds ratio."""
        return not math.isnan(self.odds_ratio)

    @property
    def is_partial(self) -> bool:
        """Whether missing values cost its estimate many of the storms or of the onsets."""
        few_storms = self.storms < NEARLY_ALL * self.sample_storms
        return self.is_estimated and (few_storms or self.onsets < NEARLY_ALL * self.sample_onsets)

    def has_fewer_onsets(self, other: "Fit") -> bool:
        """Tell whether it rests on notably fewer onsets than another fit."""
        return self.onsets < NEARLY_ALL * other.onsets

    @property
    def leaning(self) -> int:
        """1 if the estimate is above 1, -1 if below, and 0 without one."""
        return int(self.odds_ratio > 1) - int(self.odds_ratio < 1)

    @property
    def side(self) -> int:
        """The leaning if it is clear after Holm's correction, and otherwise 0."""
        return self.leaning if self.p_adjusted < LEVEL else 0

    @property
    def interval_side(self) -> int:
        """1 if the whole 95% interval is above 1, -1 if below, and otherwise 0."""
        return int(self.low > 1) - int(self.high < 1)

    @property
    def covariates(self) -> list[str]:
        """All the columns that it is adjusted for."""
        return [column for column in self.adjusted_for.split(", ") if column]

    @property
    def also_given(self) -> list[str]:
        """The columns that it is given beyond the full adjustment."""
        return self.adjustment.split(" and ")[1:]


@dataclass(frozen=True)
class Finding:
    """One predictor's rows in the tables. Only `full` and `anomaly` may lack an odds ratio.

    Attributes
    ----------
    full : Fit
        The main model: fully adjusted.
    given : list of Fit
        The same, given each entry of ``onset.also_given`` too.
    variants : list of Fit
        Its rows of ``fig_robustness``.
    anomaly, mean : Fit or None
        The two parts of an ocean quantity, fitted together.
    basins : dict of list of Fit
        The single basins, under the full adjustment and each further one.
    basins_differ : set of str
        The adjustments under which Cochran's Q finds that they differ.
    """

    full: Fit
    given: list[Fit]
    variants: list[Fit]
    anomaly: Fit | None
    mean: Fit | None
    basins: dict[str, list[Fit]]
    basins_differ: set[str]

    @property
    def column(self) -> str:
        """The predictor."""
        return self.full.predictor

    @property
    def is_set_aside(self) -> bool:
        """Whether one odds ratio for all basins would mislead."""
        return bool(self.basins_differ)

    @property
    def most_adjusted_basins(self) -> list[Fit]:
        """The single basins under the adjustment that allows for most."""
        fitted = (fits for fits in self.basins.values() if fits)
        return max(fitted, key=lambda fits: len(fits[0].also_given), default=[])

    @property
    def failed_variants(self) -> list[Fit]:
        """The variants whose interval is not wholly on the side to which the main model leans."""
        return [fit for fit in self.variants if fit.interval_side != self.full.leaning]

    @property
    def turns(self) -> bool:
        """Whether a clear link leans the other way, on the same fixes, given intensity alone."""
        return self.full.side * math.log(self.full.base_odds_ratio) < 0

    @property
    def fades_given_intensity(self) -> bool:
        """Whether the main model lacks intensity, and a clear link fades given that."""
        full = self.full
        lacks_it = INTENSITY not in (*full.covariates, self.column)
        return bool(full.side) and lacks_it and _fades(full.odds_ratio, full.base_odds_ratio)

    @property
    def standing(self) -> Standing:
        """The sum of it."""
        full = self.full
        if not full.is_estimated:
            return Standing.UNTESTED
        if self.is_set_aside:
            compared = self.basins.get("full", []), self.most_adjusted_basins
            if all({1, -1} <= {fit.side for fit in fits} for fits in compared):
                return Standing.CHANGES_SIGN
            leanings = {fit.leaning for fits in self.basins.values() for fit in fits}
            if leanings != {full.side}:
                return Standing.BY_BASIN
        others = [*self.given, *([self.anomaly] if self.anomaly else [])]
        if any(fit.side not in (0, full.side) for fit in others):
            return Standing.MIXED
        if not full.side:
            return Standing.NONE
        holds = len(self.variants) > 1 and not self.failed_variants
        fades = any(_fades(fit.base_odds_ratio, fit.odds_ratio) for fit in self.given)
        if not holds or fades or self.fades_given_intensity:
            return Standing.FRAGILE
        return Standing.ONLY_ADJUSTED if self.turns else Standing.FIRM


def _fades(before: float, after: float) -> bool:
    """Tell whether an odds ratio keeps less than `KEPT` of its logarithm, or turns."""
    return math.log(after) * math.log(before) < KEPT * math.log(before) ** 2


def tested_trends(trends: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of ``fig_null_trends`` that have a test, those of the ocean first."""
    tested = trends.dropna(subset="p_adjusted")
    return tested.sort_values("axis", key=lambda x: x.map(needs_ocean).eq(False), kind="stable")


def findings(tables: Tables) -> list[Finding]:
    """Return a finding for each predictor.

    The tables are those of ``fig_onset`` (``onset``, ``given`` and ``anomaly``), of
    ``fig_robustness`` (``robustness``) and, if the run has them, of ``fig_basins`` (``basins``,
    ``basins_given`` and ``differences``).
    """
    return [_finding(tables, fit) for fit in _fits(tables["onset"]) if fit.adjustment == "full"]


def _finding(tables: Tables, full: Fit) -> Finding:
    def own(name: str) -> list[Fit]:
        fits = _fits(tables[name]) if name in tables else []
        return [fit for fit in fits if fit.predictor == full.predictor]

    def estimated(name: str) -> list[Fit]:
        return [fit for fit in own(name) if fit.is_estimated]

    basins: dict[str, list[Fit]] = {}
    for fit in estimated("basins") + estimated("basins_given"):
        if fit.basin != "all" and fit.adjustment != "intensity":
            basins.setdefault(fit.adjustment, []).append(fit)
    differ = set()
    if "differences" in tables:
        tests = tables["differences"]
        clear = tests[(tests["predictor"] == full.predictor) & (tests["p_adjusted"] < LEVEL)]
        differ = set(clear["adjustment"]) & set(basins)
    parts = {fit.adjustment: fit for fit in own("anomaly")}
    given, variants = estimated("given"), estimated("robustness")
    return Finding(full, given, variants, parts.get("anomaly"), parts.get("mean"), basins, differ)


def _fits(table: pd.DataFrame) -> list[Fit]:
    types = {field.name: field.type for field in fields(Fit) if field.name in table}
    # A column of text that is empty in every row is read as NaN.
    texts = {
        name: table[name].astype(object).fillna("") for name, kind in types.items() if kind is str
    }
    return [Fit(**row) for row in table[list(types)].assign(**texts).to_dict("records")]
