"""What every test asks of a predictor before it starts."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.variables import variable

FEWEST_STORMS = 10  # behind any test: an error taken from fewer is itself too uncertain
FEWEST_SEASONS = 10  # with an onset, for errors clustered by season
SEASONAL = "it varies mostly between seasons, so storms are not independent; see its odds ratio"


def present(sample: Sample, columns: Iterable[str]) -> list[str]:
    """Leave out the ocean's columns in a run that has no ocean."""
    return [
        column
        for column in columns
        if not variable(column).from_ocean
        or (column in sample.fixes and (sample.has_ocean or sample.fixes[column].notna().any()))
    ]


def why_untestable(sample: Sample, values: Floats, among: Flags) -> str:
    """Say why some values cannot be tested at some fixes, or return nothing if they can."""
    return why_mostly_missing(sample, values, among) or why_nearly_constant(sample, values, among)


objection = why_untestable


def why_mostly_missing(sample: Sample, values: Floats, among: Flags) -> str:
    """Object to values that are mostly missing."""
    known = among & np.isfinite(values)
    if not known.any():
        return "it has no values"
    # Seasons that a table or an ocean does not cover select no fixes; gaps within seasons may.
    season = sample.values("season")
    covered = among & np.isin(season, season[known])
    if known.sum() < covered.sum() / 2 or known.sum() < among.sum() / 5:
        return (
            f"it is missing at {1 - known.sum() / among.sum():.0%} of the fixes; narrow "
            "tracks.seasons or the domain to where it is known"
        )
    return ""


def why_nearly_constant(sample: Sample, values: Floats, among: Flags) -> str:
    """Object to values that hardly vary."""
    known = among & np.isfinite(values)
    varies = known & (values != np.median(values[known]))
    if not varies.any():
        return "it is constant"
    if sample.storms_among(varies) < FEWEST_STORMS:
        return f"it varies in fewer than {FEWEST_STORMS} storms"
    return ""


def is_seasonal(sample: Sample, values: Floats, among: Flags) -> bool:
    """Tell whether most of the variance lies between seasons, as that of a climate index does."""
    known = among & np.isfinite(values)
    series = pd.Series(values[known])
    means = series.groupby(sample.values("season")[known]).transform("mean")
    return bool(means.var() > series.var() / 2)


def step(sample: Sample, column: str) -> float:
    """Return the change of a column for which effects are given: its own, or about one spread."""
    if own := variable(column).step:
        return own
    values = pd.Series(sample.values(column)[sample.usable]).replace([np.inf, -np.inf], np.nan)
    if set(values.dropna()) <= {0, 1} or not (spread := values.std()) > 0:
        return 1
    # A long tail must not make the step wider than most of the data.
    spread = min(spread, (values.quantile(0.9) - values.quantile(0.1)) / 2 or spread)
    round_numbers = 10 ** np.floor(np.log10(spread)) * np.array([1, 2, 5, 10])
    return float(round_numbers[np.argmin(np.abs(np.log(round_numbers / spread)))])


def sections(sample: Sample, plans: Mapping[str, NamedPlan]) -> dict[str, Section | str]:
    """Return each predictor's section with intensity, or the reason why it has none."""
    found: dict[str, Section | str] = {}
    for column in present(sample, plans):
        name, plan = plans[column]
        reason = why_untestable(sample, sample.values(column), sample.usable) or _jump(
            sample, column
        )
        try:
            found[column] = reason or Section(name, sample, plan)
        except InputError as error:
            found[column] = str(error)
    return found


def _jump(sample: Sample, column: str) -> str:
    """Object to bands of longitude that would not lie in order from west to east."""
    if column != "lon":
        return ""
    lon = sample.values("lon")[sample.usable]
    if np.ptp(sample.domain.unwrap(lon) - lon) > 180:
        return "its bands would jump at the date line"
    return ""
