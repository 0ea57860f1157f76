"""Every predictor's odds of onset by bands, and whether those contradict its one slope."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import onset, question, screening
from hurricane_tpt.analysis.predictors.onset_split import SplitModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.progress import with_progress
from hurricane_tpt.settings.types import OnsetSettings, QuestionSettings
from hurricane_tpt.stats.intervals import LEVEL

_BLT_EDGES_M = np.array([0, 10, 20])  # above the thickness from which a barrier layer is present


def bands_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings, barrier_layer_m: float
) -> pd.DataFrame:
    """Tabulate each predictor's bands against its lowest, given intensity and fully adjusted.

    Returns
    -------
    DataFrame
        `onset.COLUMNS`, and these for each predictor and adjustment. ``p_difference`` tests whether
        all its bands have the same odds, and ``p_straight`` whether they add nothing to a straight
        line; each has Holm's correction over the predictors beside it. ``against_slope`` is true if
        the bands clearly depart from a straight line, and `_show_more_than_slope`.
    """
    rows, present = [], screening.present(outcomes.sample, columns)
    for column in with_progress(present, "Bands:", len(present), "predictors"):
        edges = band_edges(outcomes, column, barrier_layer_m)
        asked = QuestionSettings(predictor=column, bands=edges)
        for adjustment in onset.usual_adjustments(settings) if edges else ():
            model = question.split_model(outcomes, asked, adjustment)
            straight = {
                "p_straight": model.p_straight(),
                "more": _show_more_than_slope(model, column),
            }
            rows += [row | straight for row in question.split_rows(model, asked, adjustment)]
    table = onset.as_table(rows, ["band", "p_difference", "p_straight", "more"])
    for test in ("p_difference", "p_straight"):
        table = question.with_correction(table, test, one_for_each="predictor")
    show_more = table.pop("more").astype(bool)
    return table.assign(against_slope=(table["p_straight_adjusted"] < LEVEL) & show_more)


def _show_more_than_slope(bands: SplitModel, column: str) -> bool:
    """Tell whether two bands differ in a direction that the slope's own interval does not show.

    So a hump contradicts a slope, but a curve that only steepens does not.
    """
    slope = bands.whole.odds_ratio(screening.step(bands.whole.outcomes.sample, column))
    shown = {1} if slope.low > 1 else {-1} if slope.high < 1 else set()
    return bool(np.isfinite(slope.p) and bands.directions() - shown)


def band_edges(outcomes: Outcomes, column: str, barrier_layer_m: float) -> list[float]:
    """Return the edges of a predictor's bands, or none if it does not vary where RI begins.

    BLT's begin where a barrier layer counts as present. Any other's are its quartiles at the
    onsets, rounded, so that no band is much thinner than another. A predictor with at most four
    values there has a band for each.
    """
    if column == "blt_m":
        return [float(edge) for edge in barrier_layer_m + _BLT_EDGES_M]
    values = outcomes.predictor(column)[outcomes.onsets]
    distinct = np.unique(values := values[np.isfinite(values)])
    if len(distinct) <= 4:
        return [float(value) for value in distinct[1:]]
    quartiles = np.quantile(values, [0.25, 0.5, 0.75])
    digits = 1 - int(np.floor(np.log10(np.ptp(quartiles) or np.ptp(distinct))))
    edges = np.unique(np.round(quartiles, digits)) + 0.0  # adding 0 turns -0 into 0
    return [float(edge) for edge in edges if edge > distinct[0]] or [float(distinct[1])]
