"""The rows of a run's tables of odds ratios, gathered by predictor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

import pandas as pd

from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.variables import needs_ocean

NEARLY_ALL = 0.9  # the answer says so if a fit has less than this share of the storms or onsets
Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class RatioRow:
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
    counted: bool = False
    holds: bool = False
    threshold_kt: float = math.nan
    group: str = ""
    band: str = ""
    p_difference_adjusted: float = math.nan
    against_slope: bool = False

    @property
    def is_estimated(self) -> bool:
        """Whether it has an odds ratio."""
        return not math.isnan(self.odds_ratio)

    @property
    def is_partial(self) -> bool:
        """Whether missing values cost its estimate many of the storms or of the onsets."""
        few_storms = self.storms < NEARLY_ALL * self.sample_storms
        return self.is_estimated and (few_storms or self.onsets < NEARLY_ALL * self.sample_onsets)

    @property
    def leaning(self) -> int:
        """1 if the estimate is above 1, -1 if below, and 0 without one."""
        return int(self.odds_ratio > 1) - int(self.odds_ratio < 1)

    @property
    def side(self) -> int:
        """The leaning if it is clear after Holm's correction, and otherwise 0."""
        return self.leaning if self.p_adjusted < LEVEL else 0

    @property
    def covariates(self) -> list[str]:
        """All the columns that it is adjusted for."""
        return [column for column in self.adjusted_for.split(", ") if column]

    @property
    def also_given(self) -> list[str]:
        """The columns that it is given beyond the full adjustment."""
        return self.adjustment.split(" and ")[1:]


@dataclass(frozen=True)
class Evidence:
    """One predictor's rows in the tables.

    Attributes
    ----------
    intensity, full : RatioRow
        Given intensity alone, and the main model: fully adjusted.
    given : list of RatioRow
        The main model, given each entry of ``onset.also_given`` too.
    variants : list of RatioRow
        Those rows of ``fig_robustness`` that count as variants.
    anomaly : RatioRow or None
        For a quantity of the ocean, that of its anomaly before the storm.
    uneven_basins : list of RatioRow
        The single basins, under each adjustment for which Cochran's Q finds that they differ.
    bent : set of str
        The adjustments under which the predictor's bands contradict its slope.
    """

    intensity: RatioRow
    full: RatioRow
    given: list[RatioRow]
    variants: list[RatioRow]
    anomaly: RatioRow | None
    uneven_basins: list[RatioRow]
    bent: set[str]

    @property
    def column(self) -> str:
        """The predictor."""
        return self.full.predictor

    def extreme_basins(self, adjustment: str) -> list[RatioRow]:
        """Return the lowest and the highest basin, if the basins differ under an adjustment."""
        basins = [x for x in self.uneven_basins if x.adjustment == adjustment]
        basins.sort(key=lambda x: x.odds_ratio)
        return basins[:1] + basins[1:][-1:]


def by_predictor(tables: Tables) -> list[Evidence]:
    """Return the evidence on each predictor.

    The tables are those of ``fig_onset`` (``onset``, ``given``, ``anomaly`` and ``onset_bands``),
    of ``fig_robustness`` (``robustness``) and, if the run has them, of ``fig_basins`` (``basins``,
    ``basins_given`` and ``differences``).
    """
    return [_evidence(tables, column) for column in tables["onset"]["predictor"].unique()]


def _evidence(tables: Tables, column: str) -> Evidence:
    def rows(name: str) -> list[RatioRow]:
        found = estimates(tables[name]) if name in tables else []
        return [x for x in found if x.predictor == column]

    differ = set()
    if (tests := tables.get("differences")) is not None:
        is_clear = (tests["predictor"] == column) & (tests["p_adjusted"] < LEVEL)
        differ = set(tests["adjustment"][is_clear])
    basins = [x for x in rows("basins") + rows("basins_given") if x.basin != "all"]
    main = {x.adjustment: x for x in rows("onset") + rows("anomaly")}
    return Evidence(
        intensity=main["intensity"],
        full=main["full"],
        given=rows("given"),
        variants=[x for x in rows("robustness") if x.counted],
        anomaly=main.get("anomaly"),
        uneven_basins=[x for x in basins if x.is_estimated and x.adjustment in differ],
        bent={x.adjustment for x in rows("onset_bands") if x.against_slope},
    )


def estimates(table: pd.DataFrame) -> list[RatioRow]:
    """Return the rows of a table of odds ratios."""
    types = {field.name: field.type for field in fields(RatioRow) if field.name in table}
    # A column of text that is empty in every row is read as NaN.
    texts = {
        name: table[name].astype(object).fillna("") for name, kind in types.items() if kind is str
    }
    return [RatioRow(**row) for row in table[list(types)].assign(**texts).to_dict("records")]


def tested_trends(trends: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of ``fig_null_trends`` that have a test, those of the ocean first."""
    tested = trends.dropna(subset="p_adjusted")
    return tested.sort_values("axis", key=lambda x: x.map(needs_ocean).eq(False), kind="stable")
