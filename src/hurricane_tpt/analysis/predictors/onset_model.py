"""The logistic model of when a rapid rise begins, and one predictor's odds ratio in it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS, FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.stats import logistic
from hurricane_tpt.stats.intervals import t_quantile, t_test
from hurricane_tpt.stats.logistic import LogisticFit, NoFitError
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

    @classmethod
    def of(cls, log_ratio: float, log_error: float, clusters: int) -> "OddsRatio":
        """Return the ratio whose logarithm has the clustered error s.

        The interval and p-value take the logarithm over s as Student's t, with one degree of
        freedom fewer than there are clusters. ``detectable`` is exp((t_0.975 + t_0.8) s).
        """
        low, high, p = t_test(np.asarray(log_ratio), np.asarray(log_error), clusters)
        if max(abs(low), abs(high)) > np.log(_LARGEST_RATIO**2):
            return cls.withheld(
                "it varies too little for so large a step; set a smaller per in labels"
            )
        detectable = (t_quantile(clusters) + t_quantile(clusters, POWER)) * log_error
        return cls(
            odds_ratio=float(np.exp(log_ratio)),
            low=float(np.exp(low)),
            high=float(np.exp(high)),
            p=float(p),
            log_error=float(log_error),
            detectable=float(np.exp(detectable)),
        )

    @classmethod
    def withheld(cls, reason: str) -> "OddsRatio":
        """Return no numbers, and the reason."""
        return cls(note=f"No odds ratio: {reason}.")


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

    @property
    def cluster(self) -> Floats | Indices:
        """For each fix, its storm or its season."""
        return self.outcomes.sample.season if self.by_season else self.outcomes.sample.storm

    def given(self, covariates: Mapping[str, Floats]) -> "OnsetModel":
        """Return the model with other covariates, on no other fixes than this one's."""
        same_fixes = self.outcomes.among(self.cases)
        return replace(self, outcomes=same_fixes, covariates=covariates, squared=())

    def odds_ratio(self, per: float) -> OddsRatio:
        """Return exp(b * per), for a step `per` in the predictor's unit."""
        values = self.predictor[self.cases]
        try:
            if reason := self.why_no_fit():
                raise NoFitError(reason)
            fit = self.fit([standardised(values)])
        except NoFitError as error:
            return OddsRatio.withheld(str(error))
        step = per / values.std()  # the fit is in standard deviations
        return OddsRatio.of(step * fit.coefficients[0], step * fit.errors[0], fit.clusters)

    def adjustments(self) -> list[Floats]:
        """Return the terms beside the predictor's, each of shape (cases,).

        They are the covariates in standard deviations, some squares of those, and an indicator for
        each of the `basins` but the busiest.
        """
        terms = []
        for name, covariate in self.covariates.items():
            values = covariate[self.cases]
            lowest, highest = values.min(), values.max()
            if lowest < highest:
                terms.append(standardised(values))
            has_three_values = np.any((values > lowest) & (values < highest))
            if has_three_values and (variable(name).quadratic or name in self.squared):
                terms.append(terms[-1] ** 2)
        basin = self.outcomes.sample.basin[self.cases]
        return [*terms, *(1.0 * (basin == name) for name in self.basins[1:])]

    def fit(self, terms: Sequence[Floats], beside: Sequence[Floats] = ()) -> LogisticFit:
        """Return the coefficients of the predictor's `terms`, each of shape (cases,).

        The model also has an intercept, the `adjustments`, and any terms `beside` them. It raises
        `NoFitError` with the reason if the fit should not be trusted.
        """
        onsets = self.onsets.sum()
        design = np.array([np.ones(self.cases.sum()), *terms, *beside, *self.adjustments()]).T
        if onsets < (needed := ONSETS_PER_TERM * design.shape[1]):
            raise NoFitError(f"{onsets} onsets are too few; this model needs {needed}")
        if self.by_season and len(np.unique(self.cluster[self.onsets])) < FEWEST_SEASONS:
            raise NoFitError(
                f"a season's storms share it, so it needs RI in {FEWEST_SEASONS} seasons"
            )
        outcome = self.outcomes.rise[self.cases]
        whole = logistic.fit(design, outcome, self.cluster[self.cases], jackknife=self.by_season)
        fit = whole.combined(np.eye(design.shape[1])[1 : 1 + len(terms)])
        if np.any(np.abs(fit.coefficients) > np.log(_LARGEST_RATIO)):
            raise NoFitError("it separates the outcome almost perfectly; does it look ahead?")
        return fit

    def why_no_fit(self) -> str:
        """Say why the data cannot bear the model, or return nothing if they may."""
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


def standardised(values: Floats) -> Floats:
    """Return values in standard deviations from their mean."""
    return np.asarray((values - values.mean()) / values.std())
