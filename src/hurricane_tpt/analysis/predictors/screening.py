"""What every test asks of a predictor before it starts."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.stats.variance_components import between_groups
from hurricane_tpt.variables import variable

FEWEST_STORMS = 10  # behind any test: an error taken from fewer is itself too uncertain
FEWEST_SEASONS = 10  # with an onset, for errors clustered by season
_SEASONAL_LEVEL = 0.01  # the most that a column of mere noise is taken for a seasonal one
SEASONAL = "it varies mostly between seasons, so storms are not independent; see its odds ratio"


def present(sample: Sample, columns: Iterable[str]) -> list[str]:
    """Leave out the ocean's columns that neither the run's ocean nor the user gives."""

    def is_given(column: str) -> bool:
        has_values = column in sample.fixes and sample.fixes[column].notna().any()
        return has_values or column in sample.context.ocean_columns

    return [column for column in columns if not variable(column).from_ocean or is_given(column)]


def why_untestable(sample: Sample, values: Floats, among: Flags) -> str:
    """Say why some values cannot be tested at some fixes, or return nothing if they can."""
    return why_mostly_missing(sample, values, among) or why_nearly_constant(sample, values, among)


def why_mostly_missing(sample: Sample, values: Floats, among: Flags) -> str:
    """Say if values are known at under a fifth of some fixes, or at under half in their seasons.

    Seasons that a table or an ocean does not cover select no fixes, but gaps within seasons may.
    """
    known = among & np.isfinite(values)
    if not known.any():
        return "it has no values"
    if known.sum() == among.sum():
        return ""
    season = sample.values("season")
    covered = among & np.isin(season, np.unique(season[known]))
    if known.sum() < covered.sum() / 2 or known.sum() < among.sum() / 5:
        return (
            f"it is missing at {1 - known.sum() / among.sum():.0%} of the fixes; narrow "
            "tracks.seasons or the domain to where it is known, or to test a group of fixes, give "
            "all its values and ask a question with by"
        )
    return ""


def why_nearly_constant(sample: Sample, values: Floats, among: Flags) -> str:
    """Say if values differ from their median in too few storms."""
    known = among & np.isfinite(values)
    varies = known & (values != np.median(values[known]))
    if not varies.any():
        return "it is constant"
    if sample.storms_among(varies) < FEWEST_STORMS:
        return f"it varies in fewer than {FEWEST_STORMS} storms"
    return ""


def is_seasonal(sample: Sample, values: Floats, among: Flags) -> bool:
    """Tell whether most of the variance lies between seasons, as that of a climate index does.

    The seasons' part is `between_groups` of the storms' means, so that what merely differs from
    storm to storm is not taken for it. It must exceed half the variance over the fixes, and chance.
    """
    known = among & np.isfinite(values)
    if not known.any() or np.ptp(values[known]) == 0:
        return False
    fixes = pd.DataFrame({"value": values[known], "season": sample.season[known]})
    storms = fixes.groupby(sample.storm[known]).agg({"value": "mean", "season": "first"})
    seasons = between_groups(storms["value"].to_numpy(), storms["season"])
    return bool(seasons.variance > values[known].var() / 2 and seasons.p < _SEASONAL_LEVEL)


def step(sample: Sample, column: str) -> float:
    """Return the change of a column, in its unit, for which effects are given.

    Our columns have a fixed one, and a flag has 1. Any other has the round number (1, 2 or 5 times
    a power of ten) that is nearest to its standard deviation.
    """
    if fixed := variable(column).step:
        return fixed
    values = pd.Series(sample.values(column)[sample.usable]).replace([np.inf, -np.inf], np.nan)
    if set(values.dropna()) <= {0, 1} or values.nunique() < 2:
        return 1
    # A long tail must not make the step wider than most of the data.
    spread = min(values.std(), (values.quantile(0.9) - values.quantile(0.1)) / 2 or np.inf)
    round_numbers = 10 ** np.floor(np.log10(spread)) * np.array([1, 2, 5, 10])
    return float(round_numbers[np.argmin(np.abs(np.log(round_numbers / spread)))])


def sections(sample: Sample, plans: Mapping[str, NamedPlan]) -> dict[str, Section | str]:
    """Return each predictor's section with intensity, or the reason why it has none."""
    found: dict[str, Section | str] = {}
    for column in present(sample, plans):
        name, plan = plans[column]
        reason = why_untestable(sample, sample.values(column), sample.usable)
        reason = reason or _why_out_of_order(sample, column)
        try:
            found[column] = reason or Section(name, sample, plan)
        except InputError as error:
            found[column] = str(error)
    return found


def _why_out_of_order(sample: Sample, column: str) -> str:
    """Say if bands of longitude would not lie in order from west to east."""
    if column != "lon":
        return ""
    lon = sample.values("lon")[sample.usable]
    if np.ptp(sample.domain.unwrap(lon) - lon) > 180:
        return "its bands would jump at the date line"
    return ""
