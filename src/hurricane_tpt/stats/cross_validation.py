"""Predicting each season from a logistic model of the other seasons."""

from collections.abc import Sequence

import numpy as np

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.stats.logistic import maximise, probability

_RIDGE = 1.0  # a unit normal prior on each standardised coefficient
_QUICK_STEPS = 25


def held_out(columns: Sequence[Floats], outcome: Floats, season: Indices) -> Floats:
    """Return each case's probability by a model that never saw its season.

    Each column enters with its square, scaled and bounded by the training seasons alone. With no
    columns it is the training seasons' rate of the outcome.
    """
    # This scaling only keeps the arithmetic tame; the prior undoes it, so nothing leaks through it.
    values = np.array([(x - x.mean()) / (x.std() or 1) for x in columns]).reshape(-1, len(outcome))
    design = _terms(values)
    everything = maximise(design, outcome, _prior(values))
    p = probability(design @ everything)
    weight = p * (1 - p)
    curvature = (design.T * weight) @ design

    forecast = np.empty(len(outcome))
    for test in (season == number for number in np.unique(season)):
        train = values.compress(~test, axis=1)
        without = curvature - (design[test].T * weight[test]) @ design[test]
        bounds = (x[:, None] for x in (train.min(axis=1), train.max(axis=1)))
        bounded = np.clip(values[:, test], *bounds)
        beta = _refit(design, outcome, ~test, _prior(train), everything, without)
        if beta is None:  # this season is unlike the others, so start afresh, in their scale
            train, bounded = ((x - _middle(train)) / _spread(train) for x in (train, bounded))
            beta = maximise(_terms(train), outcome[~test], _prior(train))
        forecast[test] = probability(_terms(bounded) @ beta)
    return forecast


def _terms(values: Floats) -> Floats:
    return np.vstack([np.ones(values.shape[1]), values, values**2]).T


def _middle(train: Floats) -> Floats:
    return np.asarray(train.mean(axis=1, keepdims=True))


def _spread(train: Floats) -> Floats:
    spread = train.std(axis=1, keepdims=True)
    return np.where(spread > 1e-9, spread, 1)


def _prior(train: Floats) -> Floats:
    """Return the precision of a unit prior on the coefficients of z and z^2, z = (x - m) / s.

    A model a x + b x^2 has the coefficients (a + 2 b m) s and b s^2 in those terms.
    """
    mean, spread = _middle(train)[:, 0], _spread(train)[:, 0]
    zeros, intercept = np.zeros((len(train), len(train))), np.zeros((len(train), 1))
    standardised = np.block(
        [
            [intercept, np.diag(spread), np.diag(2 * mean * spread)],
            [intercept, zeros, np.diag(spread**2)],
        ]
    )
    return np.asarray(_RIDGE * standardised.T @ standardised)


def _refit(
    design: Floats, outcome: Floats, train: Flags, prior: Floats, start: Floats, curvature: Floats
) -> Floats | None:
    """Fit the training cases, from the fit to all: one season moves it and its curvature little."""
    beta, inverse, last = start, np.linalg.pinv(curvature + prior, rcond=0, hermitian=True), np.inf
    for _ in range(_QUICK_STEPS):
        residual = (outcome - probability(design @ beta)) * train
        step = inverse @ (residual @ design - prior @ beta)
        beta, size = beta + step, np.abs(step).max()
        if size < 1e-9:
            return beta
        if size > last:
            break
        last = size
    return None
