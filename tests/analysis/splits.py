"""Experiments on the tests of groups and bands: real tracks, with the outcome redrawn."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import onset, onset_bands, question
from tests.analysis import redrawn

ONSET = redrawn.SETTINGS["onset"]
HEAT = "tchp_kj_cm2"
GROUPS = {
    "under and from 64 kt": {"predictor": HEAT, "by": {"intensity_kt": [64]}},
    "under and from 80 kt": {"predictor": HEAT, "by": {"intensity_kt": [80]}},
    "south and north of 14 N": {"predictor": HEAT, "by": {"lat": [14]}},
    "three of latitude": {"predictor": HEAT, "by": {"lat": [15, 20]}},
    "five of latitude": {"predictor": HEAT, "by": {"lat": [16, 19, 23, 28]}},
    "two, with two bands": {"predictor": HEAT, "by": {"lat": [17]}, "bands": [40]},
}
BANDS = {
    "BLT from 5 m": {"predictor": "blt_m", "bands": [5]},
    "BLT at 5, 15 and 25 m": {"predictor": "blt_m", "bands": [5, 15, 25]},
    "BLT at 3.5, 15 and 25 m": {"predictor": "blt_m", "bands": [3.5, 15, 25]},
    "BLT at 2.5, 15 and 25 m": {"predictor": "blt_m", "bands": [2.5, 15, 25]},
    "five of heat": {"predictor": HEAT, "bands": [15, 30, 40, 50]},
}


def values(column):
    """A column of the real fixes, with its median where it has none."""
    found = redrawn.real_sample().values(column)
    return np.nan_to_num(found, nan=np.nanmedian(found))


def planted(seed, factor):
    """Multiply the chance of onset at each fix by a factor, and keep its mean as it was."""
    sample, rate = redrawn.real_sample(), redrawn.real_onset_rate(("intensity_kt",))
    scale = np.average(factor[sample.usable], weights=rate[sample.usable])
    return redrawn.flags_from(sample, rate * factor / scale, np.random.default_rng(seed))


def heat_slopes(weak, strong):
    """The factor of an odds ratio for 20 kJ/cm² under 64 kt, and of another from there on."""
    ratio = np.where(values("intensity_kt") < 64, weak, strong)
    return ratio ** ((values(HEAT) - 40) / 20)


def hump():
    """The factor of the real BLT's bands, given intensity."""
    return np.array([1, 3.12, 2.49, 1.57])[np.digitize(values("blt_m"), [5, 15, 25])]


def split_tests(outcomes, questions):
    """Each question's fully adjusted test of a difference, its rows, and its thinnest part."""
    full, found = onset.usual_adjustments(ONSET)[1], []
    for name, asked in questions.items():
        model = question.split_model(outcomes, asked, full)
        ratios, p_difference = model.estimates(20)
        p = pd.Series([ratio.p for ratio in ratios.values()]).dropna()
        fewest = min((cases & outcomes.onsets).sum() for cases in model.cells.values())
        found.append((name, p_difference, p.min() * len(p), fewest))  # Holm's smallest p
    return pd.DataFrame(found, columns=["question", "p_difference", "p_any_row", "fewest_onsets"])


def marks(outcomes):
    """Whether the bands contradict each slope of the default predictors."""
    table = onset_bands.bands_table(outcomes, redrawn.SETTINGS["predictors"], ONSET, 5)
    return table.groupby(["adjustment", "predictor"])["against_slope"].any()
