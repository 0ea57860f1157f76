"""Leave-one-fold-out cross-validation: the folds, the scores of forecasts, and their intervals.

A fold is a group of cases that is independent of the other groups, such as a season. Every
interval resamples whole folds of the held-out scores; the models are not fitted again.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate, Resampled, ratio, t_quantile

FEWEST_FOLDS = 3  # with each outcome, so that every training set holds it in two
# Holding out each fold in turn costs their number times the cases. So more folds than any record
# has seasons, as a synthetic set does, are held out in a few groups.
MOST_HELD_OUT_SINGLY, GROUPS = 200, 10


@dataclass(frozen=True)
class Folds:
    """A division of some cases into folds.

    Attributes
    ----------
    fold : ndarray of int, shape (cases,)
        The number of each case's fold, from 0.
    count : int
        How many folds there are. Some may be empty.
    """

    fold: Indices
    count: int

    @classmethod
    def by(cls, labels: ArrayLike) -> Self:
        """Make a fold for each distinct label, in ascending order."""
        names, fold = np.unique(labels, return_inverse=True)
        return cls(fold, len(names))

    def among(self, cases: Flags | Indices) -> Self:
        """Keep some of the cases. The folds keep their numbers."""
        return type(self)(self.fold[cases], self.count)

    def held_together(self) -> Self:
        """Return what is held out at a time: each fold, or very many dealt into `GROUPS`."""
        if self.count <= MOST_HELD_OUT_SINGLY:
            return self
        return type(self)(self.fold % GROUPS, GROUPS)

    def held_out(self) -> Iterator[Flags]:
        """Flag the cases of each group of `held_together` that has any, in turn."""
        group = self.held_together().fold
        return (group == number for number in np.unique(group))

    def sums(self, values: Floats | Flags | None = None) -> Floats:
        """Sum a value of each case over each fold, or else count the cases; shape (folds,)."""
        return np.bincount(self.fold, values, self.count).astype(float)

    def can_score(self, outcome: Floats) -> bool:
        """Tell whether each outcome, 0 and 1, occurs in `FEWEST_FOLDS` folds."""
        return all(np.count_nonzero(self.sums(x)) >= FEWEST_FOLDS for x in (outcome, 1 - outcome))

    def base_rate(self, outcome: Floats) -> Floats:
        """Return for each case the mean outcome of the other folds: the forecast with no skill."""
        events, cases = self.sums(outcome), self.sums()
        return ratio(events.sum() - events, cases.sum() - cases)[self.fold]

    def squared_errors(self, forecast: Floats, outcome: Floats) -> Floats:
        """Sum (forecast - outcome)^2 over each fold; shape (folds,)."""
        return self.sums((forecast - outcome) ** 2)


def brier_skill(folds: Folds, outcome: Floats, forecast: Floats, bootstrap: Bootstrap) -> Estimate:
    """Return the Brier skill score of held-out forecasts, with the interval of `score`.

    Parameters
    ----------
    folds : Folds
    outcome : ndarray, shape (cases,)
        1 where the event happened, and otherwise 0.
    forecast : ndarray, shape (cases,)
        Its probability, by a model that has not seen the case's fold.
    bootstrap : Bootstrap

    Notes
    -----
    BSS = 1 - sum (f - y)^2 / sum (r - y)^2, where r is `Folds.base_rate`. It is 1 for perfect
    forecasts, and negative for forecasts that are worse than that constant (Brier 1950, Mon. Wea.
    Rev. 78, 1-3).
    """
    reference = folds.squared_errors(folds.base_rate(outcome), outcome)
    return score(reference - folds.squared_errors(forecast, outcome), reference, bootstrap)


def brier_gain(
    folds: Folds, outcome: Floats, forecast: Floats, base: Floats, bootstrap: Bootstrap
) -> Estimate:
    """Return the `brier_skill` of `forecast` less that of `base`, with the interval of `gain`."""
    error, base_error, reference = (
        folds.squared_errors(x, outcome) for x in (forecast, base, folds.base_rate(outcome))
    )
    return gain(base_error - error, reference, bootstrap)


def score(part: Floats, whole: Floats, bootstrap: Bootstrap) -> Estimate:
    """Return sum(part) / sum(whole), with the 2.5th and 97.5th percentiles of resampled folds.

    `part` and `whole` have a value for each fold, such as its log-likelihood and its number of
    cases. Folds whose `whole` is 0 are left out.
    """
    found = _resampled_ratio(part, whole, bootstrap)
    return found.within(*found.interval())


def gain(part: Floats, whole: Floats, bootstrap: Bootstrap) -> Estimate:
    """Return a `score` whose `part` is a difference between two models, with a t interval.

    A gain is compared with 0, and percentiles of a few dozen folds are too narrow for that. So
    the interval is the estimate +- t s, where s is the standard deviation of the resamples and t
    is Student's quantile with one degree of freedom fewer than there are folds.
    """
    found = _resampled_ratio(part, whole, bootstrap)
    half_width = t_quantile(np.count_nonzero(whole)) * found.standard_error
    return found.within(found.estimate - half_width, found.estimate + half_width)


def _resampled_ratio(part: Floats, whole: Floats, bootstrap: Bootstrap) -> Resampled:
    part, whole = part[whole != 0], whole[whole != 0]
    return bootstrap.one(lambda weights: ratio(weights @ part, weights @ whole), len(whole))
