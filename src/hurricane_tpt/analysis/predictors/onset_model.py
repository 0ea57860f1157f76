"""The logistic model of when a rapid rise begins, and one predictor's odds ratio in it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS, FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.stats import logistic
from hurricane_tpt.stats.intervals import t_quantile, t_test
from hurricane_tpt.stats.logistic import NoFitError
from hurricane_tpt.variables import variable

POWER = 0.8  # with which the odds ratio in ``detectable`` would be found
ONSETS_PER_TERM = 3
ONSETS_PER_BASIN = 10  # for it to have an intercept of its own
# The odds ratio for one standard deviation beyond which the outcome is as good as separated.
_LARGEST_RATIO = 100


@dataclass(frozen=True)
class OddsRatio:
    """The factor on the odds of onset for one step of a predictor, or NaN and the reason.

    Attributes
    ----------
    odds_ratio, low, high : float
        The estimate and its 95% interval.
    p : float
        Two-sided, for a true ratio of 1.
    log_error : float
        The standard error of its logarithm.
    detectable : float
        The true ratio, or its inverse, that the test finds with the probability `POWER`.
    note : str
    """

    odds_ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan
    log_error: float = np.nan
    detectable: float = np.nan
    note: str = ""


@dataclass(frozen=True)
class OnsetModel:
    """A model of the onset of a rapid rise, among the fixes at risk that have all its values.

    Attributes
    ----------
    outcomes : Outcomes
    predictor : ndarray, shape (fixes,)
        In any unit; NaN where unknown.
    covariates : mapping of str to ndarray, shape (fixes,)
        What it is adjusted for, by column.
    by_season : bool
        Cluster the errors by season, with the jackknife, and not by storm.
    squared : collection of str
        Covariates that enter with their square too, besides those that always do.

    Notes
    -----
    logit P(rise) = a_basin + b x + sum_k (c_k z_k + d_k z_k^2), with x the predictor and z the
    covariates. It is a discrete-time hazard model, since fixes already in a rise are not at risk.
    """

    outcomes: Outcomes
    predictor: Floats
    covariates: Mapping[str, Floats]
    by_season: bool = False
    squared: Collection[str] = ()

    @cached_property
    def cases(self) -> Flags:
        """The fixes that it is fitted to."""
        is_known = np.isfinite([self.predictor, *self.covariates.values()]).all(axis=0)
        return np.asarray(self.outcomes.at_risk & is_known)

    @cached_property
    def onsets(self) -> Flags:
        """Those of them that a rise follows."""
        return self.cases & self.outcomes.onsets

    @cached_property
    def basins(self) -> list[str]:
        """The basins with enough onsets for an intercept, the busiest first."""
        codes, onsets = np.unique(self.outcomes.sample.basin[self.onsets], return_counts=True)
        busiest_first = np.argsort(-onsets, kind="stable")
        return [str(codes[k]) for k in busiest_first if onsets[k] >= ONSETS_PER_BASIN]

    def given(self, covariates: Mapping[str, Floats]) -> "OnsetModel":
        """Return the model with other covariates, on no other fixes than this one's."""
        same_fixes = self.outcomes.among(self.cases)
        return replace(self, outcomes=same_fixes, covariates=covariates, squared=())

    def odds_ratio(self, per: float) -> OddsRatio:
        """Return exp(b * per), for a step `per` in the predictor's unit.

        The interval and p-value take b over its clustered error s as Student's t, with one degree
        of freedom fewer than there are clusters. ``detectable`` is exp((t_0.975 + t_0.8) s per).
        """
        try:
            fit = self._fit()
        except NoFitError as error:
            return OddsRatio(note=f"No odds ratio: {error}.")
        step = per / self.predictor[self.cases].std()  # the fit is in standard deviations
        log_ratio, error_of_log = step * fit.coefficients[1], step * fit.errors[1]
        low, high, p = t_test(log_ratio, error_of_log, fit.clusters)
        if max(abs(low), abs(high)) > np.log(_LARGEST_RATIO**2):
            return OddsRatio(
                note=f"No odds ratio: it varies too little to tell for a step of {per:g}."
            )
        detectable = (t_quantile(fit.clusters) + t_quantile(fit.clusters, POWER)) * error_of_log
        return OddsRatio(
            odds_ratio=float(np.exp(log_ratio)),
            low=float(np.exp(low)),
            high=float(np.exp(high)),
            p=float(p),
            log_error=float(error_of_log),
            detectable=float(np.exp(detectable)),
        )

    def design_matrix(self) -> Floats:
        """Return the terms at each case, shape (cases, terms).

        They are 1, the predictor and the covariates in standard deviations, some squares of
        those, and an indicator for each of the `basins` but the busiest.
        """
        terms = [np.ones(self.cases.sum()), _standardised(self.predictor[self.cases])]
        for name, covariate in self.covariates.items():
            values = covariate[self.cases]
            lowest, highest = values.min(), values.max()
            if lowest < highest:
                terms.append(_standardised(values))
            has_three_values = np.any((values > lowest) & (values < highest))
            if has_three_values and (variable(name).quadratic or name in self.squared):
                terms.append(terms[-1] ** 2)
        basin = self.outcomes.sample.basin[self.cases]
        return np.array([*terms, *(basin == name for name in self.basins[1:])]).T

    def _fit(self) -> logistic.Fit:
        """Fit the model, or raise `NoFitError` with the reason why it should not be trusted."""
        sample, onsets = self.outcomes.sample, self.onsets.sum()
        if reason := self._why_no_fit():
            raise NoFitError(reason)
        design = self.design_matrix()
        if onsets < (needed := ONSETS_PER_TERM * design.shape[1]):
            raise NoFitError(f"{onsets} onsets are too few; this model needs {needed}")
        cluster = sample.season if self.by_season else sample.storm
        if self.by_season and len(np.unique(cluster[self.onsets])) < FEWEST_SEASONS:
            raise NoFitError(
                f"a season's storms share it, so it needs RI in {FEWEST_SEASONS} seasons"
            )
        outcome = self.outcomes.rise[self.cases]
        fit = logistic.fit(design, outcome, cluster[self.cases], jackknife=self.by_season)
        if abs(fit.coefficients[1]) > np.log(_LARGEST_RATIO):
            raise NoFitError("it separates the outcome almost perfectly; does it look ahead?")
        return fit

    def _why_no_fit(self) -> str:
        sample, at_risk = self.outcomes.sample, self.outcomes.at_risk
        too_few = f"RI begins in fewer than {FEWEST_STORMS} storms"
        if sample.storms_among(self.outcomes.onsets) < FEWEST_STORMS:
            return too_few
        if reason := screening.why_untestable(sample, self.predictor, at_risk):
            return reason
        for name, covariate in self.covariates.items():
            if reason := screening.why_mostly_missing(sample, covariate, at_risk):
                return f"it is adjusted for {name}, but {reason}"
        if sample.storms_among(self.onsets) < FEWEST_STORMS:
            return f"{too_few} that have all the values"
        if self.onsets.sum() == self.cases.sum():
            return "RI begins at every fix"
        return screening.why_nearly_constant(sample, self.predictor, self.cases)


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())
