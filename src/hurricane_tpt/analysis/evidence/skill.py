"""Whether the ocean, or speed, sharpens the probability of RI in seasons not trained on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.study.fixes import Floats, Study
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.analysis.study.uncertainty import Resampled, ratio
from hurricane_tpt.tracks import features

BASES = {"intensity": ["intensity"], "intensity and change": ["intensity", "change"]}
ADDED = ("BLT", "ILD", "speed")
RELIABILITY_EDGES = np.array([0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1])
_RIDGE = 1.0  # a unit normal prior on each standardised coefficient
_FEWEST_SEASONS = 3  # with RI


def predictors(fixes: pd.DataFrame) -> pd.DataFrame:
    """Return what is known at each fix.

    The table's ``speed_kt`` and centred ``ri`` look ahead, and an ocean interpolated in time holds
    the storm's own wake, so none of them is used.
    """
    wind = fixes["intensity_kt"]
    return pd.DataFrame(
        {
            "intensity": wind,
            "change": wind - features.shifted(wind, features.stretches(fixes), -2),
            "BLT": fixes["prior_blt_m"],
            "ILD": fixes["prior_ild_m"],
            "speed": features.leg_speeds(fixes)[0],
        }
    )


def hindcast_cases(
    study: Study, threshold_kt: float, inclusive: bool, window_hours: int
) -> pd.DataFrame:
    """Return the usable fixes that have every predictor and a known outcome, with their seasons."""
    ahead = features.with_ri(study.fixes, threshold_kt, inclusive, window_hours, "forward")
    cases = predictors(study.fixes).assign(
        season=ahead["season"], outcome=ahead["ri"].astype(float)
    )
    return cases[study.usable & ahead["acceleration_kt_per_day"].notna()].dropna()


def held_out(cases: pd.DataFrame, columns: Sequence[str]) -> Floats:
    """Predict each season from a logistic model of the others; no columns gives their RI rate.

    Each predictor enters with its square, scaled and bounded by the training seasons alone.
    """
    values, outcome = cases[list(columns)].to_numpy(dtype=float), cases["outcome"].to_numpy()
    probability = np.empty(len(cases))
    for season in cases["season"].unique():
        test = (cases["season"] == season).to_numpy()
        train = values[~test]
        bounded = np.clip(values, train.min(axis=0), train.max(axis=0))
        scaled = (bounded - train.mean(axis=0)) / np.maximum(train.std(axis=0), 1e-9)
        design = np.column_stack([np.ones(len(cases)), scaled, scaled**2])
        probability[test] = _logistic(design[test] @ fit_logistic(design[~test], outcome[~test]))
    return probability


def fit_logistic(design: Floats, outcome: Floats) -> Floats:
    """Maximise the ridge likelihood by Newton's method. Column 0 is the free intercept."""
    penalty = _RIDGE * (np.arange(design.shape[1]) > 0)

    def loss(beta: Floats) -> float:
        score = design @ beta
        return float(np.sum(np.logaddexp(0, score) - outcome * score) + penalty @ beta**2 / 2)

    beta = np.zeros(design.shape[1])
    beta[0] = np.log(outcome.mean() / (1 - outcome.mean()))
    for _ in range(100):
        p = _logistic(design @ beta)
        curvature = (design.T * (p * (1 - p))) @ design + np.diag(penalty)
        step = np.linalg.solve(curvature, design.T @ (outcome - p) - penalty * beta)
        while np.abs(step).max() > 0.1 and loss(beta + step) > loss(beta):
            step /= 2
        beta += step
        if np.abs(step).max() < 1e-7:
            break
    return beta


def _logistic(score: Floats) -> Floats:
    return (1 + np.tanh(score / 2)) / 2


def skill_tables(cases: pd.DataFrame, bootstrap: Bootstrap) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each model's Brier skill and gain over its base, and its reliability.

    Skill is against the RI rate of the training seasons. Intervals resample whole seasons of the
    held-out scores. With fewer than three seasons that have RI, everything is missing.
    """
    models = [(base, added) for base in BASES for added in ("nothing", *ADDED)]
    outcome = cases["outcome"].to_numpy()
    season, seasons = pd.factorize(cases["season"])
    table = pd.DataFrame(models, columns=["base", "added"])
    numbers = ["brier", "skill", "skill_low", "skill_high", "gain", "gain_low", "gain_high"]
    table[numbers] = np.nan
    table = table.assign(cases=len(cases), events=int(outcome.sum()), seasons=len(seasons))
    reliability = pd.DataFrame(
        columns=["base", "added", "predicted", "observed", "low", "high", "cases"]
    )
    if min(len(np.unique(season[outcome == value])) for value in (0, 1)) < _FEWEST_SEASONS:
        return table, reliability

    forecasts = [
        held_out(cases, BASES[base] + [added] * (added in ADDED)) for base, added in models
    ]
    errors = np.array([np.bincount(season, (p - outcome) ** 2) for p in forecasts])
    reference = np.bincount(season, (held_out(cases, []) - outcome) ** 2)
    weights = np.vstack([np.ones(len(seasons)), *bootstrap.weights(len(seasons), 1000)])
    skill = 1 - (weights @ errors.T) / (weights @ reference)[:, None]
    gain = skill - skill[:, [models.index((base, "nothing")) for base, _ in models]]
    brier = errors.sum(axis=1) / len(cases)
    table[numbers] = np.column_stack(
        [
            brier,
            skill[0],
            *Resampled(skill[0], skill[1:]).interval(),
            gain[0],
            *Resampled(gain[0], gain[1:]).interval(),
        ]
    )

    parts = []
    for (base, added), forecast in zip(models, forecasts, strict=True):
        bins = np.digitize(forecast, RELIABILITY_EDGES[1:-1])
        for member in (bins == number for number in np.unique(bins)):
            counts = (np.bincount(season, member * x) for x in (outcome, 1))
            frequency = ratio(*(weights @ count for count in counts))
            low, high = map(float, Resampled(frequency[0], frequency[1:]).interval())
            parts.append(
                (base, added, forecast[member].mean(), frequency[0], low, high, member.sum())
            )
    return table, pd.DataFrame(parts, columns=reliability.columns)
