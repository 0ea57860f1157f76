"""The odds that a rapid rise begins, for a step of a predictor, given other things."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS, FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.settings.views import given_groups
from hurricane_tpt.stats import logistic
from hurricane_tpt.stats.intervals import holm, t_quantile, t_test
from hurricane_tpt.stats.logistic import NoFitError
from hurricane_tpt.variables import INTENSITY, variable

COLUMNS = [
    *("predictor", "adjustment", "per", "odds_ratio", "low", "high", "p", "onsets", "storms"),
    *("p_adjusted", "log_error", "detectable", "cases", "adjusted_for", "note"),
]
POWER = 0.8  # with which the odds ratio in ``detectable`` would be found
ONSETS_PER_TERM = 3
BY_SEASON = "It varies mostly between seasons, so its errors are clustered by season."
# The odds ratio for one standard deviation beyond which the outcome is as good as split.
_WILDEST = 100


def onset_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings, among: Any = True
) -> pd.DataFrame:
    """Tabulate each predictor's odds ratio given intensity, and given all of ``adjust_for``."""
    present = screening.present(outcomes.sample, columns)
    adjustments = {"intensity": [INTENSITY], "full": settings["adjust_for"]}
    rows = [
        {"adjustment": name, **odds_ratio(outcomes, column, given, among)}
        for column in present
        for name, given in adjustments.items()
    ]
    return as_table(rows)


def given_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings, among: Any = True
) -> pd.DataFrame:
    """Tabulate each ocean predictor fully adjusted and given each of ``also_given`` as well."""
    rows = [
        {
            "adjustment": f"full and {other}",
            **odds_ratio(outcomes, column, [*settings["adjust_for"], other], among),
        }
        for other in screening.present(outcomes.sample, [x for (x,) in given_groups(settings)])
        for column in screening.present(outcomes.sample, columns)
        if variable(column).from_ocean and column != other and other not in settings["adjust_for"]
    ]
    return as_table(rows)


def as_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Put rows in a table, with Holm's correction over the predictors of each adjustment."""
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(p_adjusted=table.groupby("adjustment")["p"].transform(holm))


def odds_ratio(
    outcomes: Outcomes, column: str, given: Sequence[str], among: Any = True
) -> dict[str, Any]:
    """Return the row of one predictor, with errors clustered by storm.

    They are clustered by season if the predictor varies mostly between seasons, whose storms then
    share both it and whatever else made their season active.
    """
    sample = outcomes.sample
    covariates = {name: outcomes.covariate(name) for name in screening.present(sample, given)}
    covariates.pop(column, None)
    values = outcomes.covariate(column) if column == "lon" else sample.known_at_the_fix(column)
    per = screening.step(sample, column)
    seasonal = screening.is_seasonal(sample, values, outcomes.at_risk & among)
    row = {"predictor": column, **estimate(outcomes, values, per, covariates, among, seasonal)}
    return {**row, "note": row["note"] or (BY_SEASON if seasonal else "")}


def estimate(
    outcomes: Outcomes,
    values: Floats,
    per: float,
    covariates: Mapping[str, Floats],
    among: Any = True,
    by_season: bool = False,
) -> dict[str, Any]:
    """Return the odds ratio for `per` of some values, or a ``note`` on why there is none."""
    sample, at_risk = outcomes.sample, outcomes.at_risk & among
    cases = at_risk & np.isfinite([values, *covariates.values()]).all(axis=0)
    row: dict[str, Any] = {
        "per": per,
        "onsets": int(outcomes.rise[cases].sum()),
        "storms": sample.storms_among(cases),
        "cases": int(cases.sum()),
        "adjusted_for": ", ".join(covariates),
    }
    try:
        _require_data(outcomes, values, covariates, at_risk, cases)
        design = design_matrix(outcomes, values, covariates, cases)
        if row["onsets"] < (needed := ONSETS_PER_TERM * design.shape[1]):
            raise NoFitError(f"{row['onsets']} onsets are too few; this model needs {needed}")
        cluster = sample.values("season") if by_season else sample.storm
        if by_season and len(np.unique(cluster[cases & (outcomes.rise == 1)])) < FEWEST_SEASONS:
            raise NoFitError(
                f"a season's storms share it, so it needs RI in {FEWEST_SEASONS} seasons"
            )
        fit = logistic.fit(design, outcomes.rise[cases], cluster[cases], jackknife=by_season)
        if abs(fit.coefficients[1]) > np.log(_WILDEST):
            raise NoFitError("it separates the outcome almost perfectly; does it look ahead?")
    except NoFitError as error:
        return {**row, "note": f"No odds ratio: {error}."}

    scale = per / values[cases].std()
    log_odds, error_of_log = scale * fit.coefficients[1], scale * fit.errors[1]
    low, high, p = t_test(log_odds, error_of_log, fit.clusters)
    reach = (t_quantile(fit.clusters) + t_quantile(fit.clusters, POWER)) * error_of_log
    if max(abs(low), abs(high)) > np.log(_WILDEST**2):
        return {
            **row,
            "note": f"No odds ratio: it varies too little to tell for a step of {per:g}.",
        }
    ratios = {"odds_ratio": log_odds, "low": low, "high": high, "detectable": reach}
    row |= {name: float(np.exp(value)) for name, value in ratios.items()}
    return {**row, "p": float(p), "log_error": error_of_log, "note": ""}


def design_matrix(
    outcomes: Outcomes, values: Floats, covariates: Mapping[str, Floats], cases: Flags
) -> Floats:
    """Return the intercept, the predictor and the covariates' terms, in standard deviations.

    Where the storms come from several basins, each that has enough onsets gets its own intercept.
    """
    terms = [np.ones(cases.sum()), _standardised(values[cases])]
    for name, covariate in covariates.items():
        known = covariate[cases]
        if known.min() < known.max():
            terms.append(_standardised(known))
        if variable(name).quadratic and np.any((known > known.min()) & (known < known.max())):
            terms.append(_standardised(known) ** 2)
    basin = outcomes.basin[cases]
    names, onsets = np.unique(basin[outcomes.rise[cases] == 1], return_counts=True)
    busiest_first = [name for n, name in sorted(zip(-onsets, names, strict=True)) if -n >= 10]
    return np.column_stack([*terms, *(basin == name for name in busiest_first[1:])])


def _require_data(
    outcomes: Outcomes,
    values: Floats,
    covariates: Mapping[str, Floats],
    at_risk: Flags,
    cases: Flags,
) -> None:
    sample, too_few = outcomes.sample, f"RI begins in fewer than {FEWEST_STORMS} storms"
    if sample.storms_among(at_risk & (outcomes.rise == 1)) < FEWEST_STORMS:
        raise NoFitError(too_few)
    if reason := screening.why_untestable(sample, values, at_risk):
        raise NoFitError(reason)
    for name, covariate in covariates.items():
        if reason := screening.why_mostly_missing(sample, covariate, at_risk):
            raise NoFitError(f"it is adjusted for {name}, but {reason}")
    if sample.storms_among(cases & (outcomes.rise == 1)) < FEWEST_STORMS:
        raise NoFitError(f"{too_few} that have all the values")
    if reason := screening.why_nearly_constant(sample, values, cases):
        raise NoFitError(reason)
    if outcomes.rise[cases].all():
        raise NoFitError("RI begins at every fix")


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())
