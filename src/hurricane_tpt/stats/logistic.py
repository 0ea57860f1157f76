"""Logistic regression, with cluster-robust errors.

The tests hold it equal to statsmodels, which takes longer to import than a whole job takes to run.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats

_MOST_STEPS = 40
_CONVERGED = 1e-9  # the largest change of a coefficient in the last step
_SAFE_STEP = 0.5  # a longer one may overshoot, so it is halved until the fit improves


class NoFitError(ValueError):
    """The data give no finite, unique estimate. The message says why."""


@dataclass(frozen=True)
class LogisticFit:
    """The coefficients, their covariance, and the number of clusters behind that."""

    coefficients: Floats
    covariance: Floats
    clusters: int

    @property
    def errors(self) -> Floats:
        """The standard error of each coefficient."""
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    def combined(self, weights: Floats) -> "LogisticFit":
        """Return weighted sums of the coefficients; `weights` has shape (sums, terms)."""
        covariance = weights @ self.covariance @ weights.T
        return LogisticFit(weights @ self.coefficients, covariance, self.clusters)

    def p_all_zero(self, freedom: int | None = None) -> float:
        """Test by Wald's statistic whether all the q coefficients b are 0; NaN if there are none.

        b' V^-1 b / q, with V their covariance, is taken as F with q and `freedom` degrees of
        freedom, by default clusters - 1. For one coefficient that is the two-sided t test.
        """
        from scipy import special

        count = len(self.coefficients)
        if not 0 < count < self.clusters:
            return np.nan
        wald = self.coefficients @ np.linalg.solve(self.covariance, self.coefficients)
        return float(special.fdtrc(count, freedom or self.clusters - 1, wald / count))


def probability(log_odds: Floats) -> Floats:
    """Return the logistic function, 1 / (1 + exp(-x)), without overflow."""
    return (1 + np.tanh(log_odds / 2)) / 2


def maximise(design: Floats, outcome: Floats, ridge: float = 0) -> Floats:
    """Return the coefficients b of P(y = 1) = `probability`(X b), by Newton's method.

    Parameters
    ----------
    design : ndarray, shape (cases, terms)
        X. Column 0 is the intercept, and the others should have a spread near 1.
    outcome : ndarray, shape (cases,)
        y, which is 0 or 1.
    ridge : float
        The precision of a normal prior about 0 on each coefficient but the intercept. With 0,
        this is the maximum likelihood estimate.

    Raises
    ------
    NoFitError
        If no finite maximum exists.
    """
    precision = np.append(0, np.full(design.shape[1] - 1, ridge))

    def loss(beta: Floats) -> float:
        log_odds = design @ beta
        return float(
            np.sum(np.logaddexp(0, log_odds) - outcome * log_odds) + precision @ beta**2 / 2
        )

    beta = np.zeros(design.shape[1])
    beta[0] = np.log(outcome.mean() / (1 - outcome.mean()))
    for _ in range(_MOST_STEPS):
        p = probability(design @ beta)
        gradient = design.T @ (outcome - p) - precision * beta
        try:
            step = np.linalg.solve(_hessian(design, p) + np.diag(precision), gradient)
        except np.linalg.LinAlgError:
            break
        if np.abs(step).max() < _CONVERGED:
            return np.asarray(beta + step)
        while np.abs(step).max() > _SAFE_STEP and loss(beta + step) > loss(beta):
            step /= 2
        beta = beta + step
    raise NoFitError("it, or what it is adjusted for, separates the outcome perfectly")


def fit(
    design: Floats, outcome: Floats, cluster: ArrayLike, jackknife: bool = False
) -> LogisticFit:
    """Fit the model by maximum likelihood, with errors that let a cluster's cases be dependent.

    Parameters
    ----------
    design, outcome : ndarray
        As for `maximise`.
    cluster : array_like, shape (cases,)
        A label for each case. Clusters are taken to be independent.
    jackknife : bool
        Use the jackknife in place of the sandwich, which is too small where clusters are few and
        unequal, as seasons are.

    Notes
    -----
    With G clusters, N cases and K terms, H is the Hessian of the negative log-likelihood, and
    s_g = sum x (y - p) is the score of cluster g. The coefficients' covariance is c times the sum
    over the clusters of d_g d_g', where d_g is the cluster's influence.

    - Sandwich: d_g = H^-1 s_g and c = G / (G - 1) (N - 1) / (N - K) (Liang and Zeger 1986,
      Biometrika 73, 13-22; the factor is that of Stata's linear models and of statsmodels).
    - Jackknife: d_g = (H - H_g)^-1 s_g, which is one Newton step toward the fit without cluster g,
      and c = (G - 1) / G.
    """
    cases, terms = design.shape
    if not are_independent(design):
        raise NoFitError("it and what it is adjusted for repeat one another")
    beta = maximise(design, outcome)
    p = probability(design @ beta)
    hessian = _hessian(design, p)

    names, member = np.unique(cluster, return_inverse=True)
    clusters = len(names)
    scores = np.column_stack([np.bincount(member, term * (outcome - p)) for term in design.T])
    if jackknife:
        influence = np.empty_like(scores)
        for number in range(clusters):
            without = hessian - _hessian(design[member == number], p[member == number])
            influence[number] = np.linalg.pinv(without, hermitian=True) @ scores[number]
        factor = (clusters - 1) / clusters
    else:
        influence = scores @ np.linalg.inv(hessian)
        factor = clusters / (clusters - 1) * (cases - 1) / (cases - terms)
    return LogisticFit(beta, factor * influence.T @ influence, clusters)


def are_independent(design: Floats) -> bool:
    """Tell whether no column of a design, shape (cases, terms), follows from the others."""
    cases, terms = design.shape
    return bool(np.linalg.matrix_rank(design.T @ design / cases, tol=1e-9, hermitian=True) == terms)


def quadratic_forecast(train: Floats, outcome: Floats, test: Floats) -> Floats:
    """Fit a model with each column and its square, and return its probabilities for other cases.

    Parameters
    ----------
    train : ndarray, shape (training cases, columns)
        In any units.
    outcome : ndarray, shape (training cases,)
    test : ndarray, shape (test cases, columns)

    Notes
    -----
    Columns are standardised by the training cases, and each coefficient has a unit normal prior,
    so that a fit always exists. Test values are clipped to the training range, since a parabola
    extrapolates badly.
    """
    train = np.asfortranarray(train)  # each column in one piece, as all the sums run down columns
    lowest, highest = train.min(axis=0), train.max(axis=0)
    mean, spread = train.mean(axis=0), np.where(lowest < highest, train.std(axis=0), np.inf)

    def design(values: Floats) -> Floats:
        standardised = (values.clip(lowest, highest) - mean) / spread
        return np.column_stack([np.ones(len(values)), standardised, standardised**2])

    return probability(design(test) @ maximise(design(train), outcome, ridge=1))


def _hessian(design: Floats, p: Floats) -> Floats:
    """Return the Hessian of the negative log-likelihood, X' diag(p (1 - p)) X."""
    return np.asarray((design.T * (p * (1 - p))) @ design)
