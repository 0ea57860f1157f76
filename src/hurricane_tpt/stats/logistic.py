"""Logistic regression, with errors clustered by storm or by season.

The tests hold it equal to statsmodels, which takes longer to import than a whole job takes to run.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hurricane_tpt.arrays import Floats

_MOST_STEPS = 40


class NoFitError(ValueError):
    """The data give no finite, unique estimate. The message says why."""


@dataclass(frozen=True)
class Fit:
    """The coefficients, their standard errors, and the number of clusters behind those."""

    coefficients: Floats
    errors: Floats
    clusters: int


def probability(score: Floats) -> Floats:
    """Return the logistic function, without overflow."""
    return (1 + np.tanh(score / 2)) / 2


def maximise(design: Floats, outcome: Floats, penalty: Any = None) -> Floats:
    """Maximise the likelihood by Newton's method. Column 0 is the intercept.

    `penalty` is the precision matrix of a normal prior on the coefficients.
    """
    prior = np.zeros((design.shape[1],) * 2) if penalty is None else penalty

    def loss(beta: Floats) -> float:
        score = design @ beta
        return float(np.sum(np.logaddexp(0, score) - outcome * score) + beta @ prior @ beta / 2)

    beta = np.zeros(design.shape[1])
    beta[0] = np.log(outcome.mean() / (1 - outcome.mean()))
    for _ in range(_MOST_STEPS):
        p = probability(design @ beta)
        curvature = (design.T * (p * (1 - p))) @ design + prior
        try:
            step = np.linalg.solve(curvature, design.T @ (outcome - p) - prior @ beta)
        except np.linalg.LinAlgError:
            break
        if np.abs(step).max() < 1e-9:
            return beta + step
        while np.abs(step).max() > 0.5 and loss(beta + step) > loss(beta):
            step /= 2
        beta = beta + step
    raise NoFitError("it, or what it is adjusted for, separates the outcome perfectly")


def fit(design: Floats, outcome: Floats, cluster: Any, jackknife: bool = False) -> Fit:
    """Fit the model, with the sandwich estimate of its errors and the usual small-sample factor.

    That is too small where clusters are few and unequal, as seasons are. The `jackknife` takes the
    errors from how far the fit moves, in one Newton step, when each cluster is left out.
    """
    cases, terms = design.shape
    if np.linalg.matrix_rank(design.T @ design / cases, tol=1e-9, hermitian=True) < terms:
        raise NoFitError("it and what it is adjusted for repeat one another")
    beta = maximise(design, outcome)
    p = probability(design @ beta)
    weighted = design * (p * (1 - p))[:, None]
    curvature = weighted.T @ design

    names, member = np.unique(cluster, return_inverse=True)
    scores = np.column_stack([np.bincount(member, term * (outcome - p)) for term in design.T])
    clusters = len(names)
    if jackknife:
        own = np.array([weighted[member == k].T @ design[member == k] for k in range(clusters)])
        moves = (np.linalg.pinv(curvature - own, hermitian=True) @ scores[:, :, None])[:, :, 0]
        factor = (clusters - 1) / clusters
    else:
        moves = scores @ np.linalg.inv(curvature)
        factor = clusters / (clusters - 1) * (cases - 1) / (cases - terms)
    return Fit(beta, np.sqrt(factor * (moves**2).sum(axis=0)), clusters)
