"""The test that geography cannot fake: whether the ocean was unusual for its place and month."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import notes, onset, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.onset_model import OnsetModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.variables import variable

_CANNOT = "This test cannot be made:"
CLIMATOLOGY = f"{_CANNOT} a climatology is the same every year."
TIMELESS_SALINITY = f"{_CANNOT} this ocean's salinity is the same every year."


def anomaly_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate the odds ratios of each ocean predictor's ``anomaly`` and ``mean``, in one model.

    Parameters and columns are those of `onset.onset_table`.

    Notes
    -----
    The ocean before the storm is the sum of its mean for that place and time of year, and an
    anomaly. Both enter the fully adjusted model, and so does the year, since the ocean and the
    record of RI both have trends. The storms of a season share their anomalies, so errors are
    clustered by season.
    """
    return onset.as_table(
        _row(outcomes, column, part, other, settings)
        for column in screening.present(outcomes.sample, columns)
        if variable(column).from_ocean
        for part, other in (("anomaly", "mean"), ("mean", "anomaly"))
    )


def _row(outcomes: Outcomes, column: str, part: str, other: str, settings: OnsetSettings) -> Row:
    """Return the row of one part of a predictor, given its other part."""
    sample, per = outcomes.sample, screening.step(outcomes.sample, column)
    given = onset.covariates(outcomes, column, [*settings["adjust_for"], "season"])
    if reason := _why_no_test(outcomes, column):
        row = onset.row_without_model(column, part, per, reason)
    else:
        given[f"{other}_{column}"] = sample.values(f"{other}_{column}")
        model = OnsetModel(outcomes, sample.values(f"{part}_{column}"), given, by_season=True)
        row = {"predictor": column, "adjustment": part, **onset.model_row(model, per)}
    caution = sample.context.note(column, *given)
    seasonless = sample.context.rests_on_seasonless_salinity(column)
    note = notes.sentences(row["note"], notes.SEASONLESS if seasonless else "", caution)
    return row | {"caution": caution, "seasonless": seasonless, "note": note}


def _why_no_test(outcomes: Outcomes, column: str) -> str:
    sample, context, anomaly = outcomes.sample, outcomes.sample.context, f"anomaly_{column}"
    has_parts = {f"mean_{column}", anomaly} <= set(sample.fixes.columns)
    is_own = sample.is_own(column) or (has_parts and sample.is_own(anomaly))
    if column in context.undated and not is_own:
        return CLIMATOLOGY if context.is_climatology else TIMELESS_SALINITY
    if not has_parts:
        return f"{_CANNOT} join mean_{column} and {anomaly} of your own too."
    seasons = len(np.unique(sample.season[outcomes.onsets & sample.having([anomaly])]))
    if seasons < FEWEST_SEASONS:
        needs = f"it needs anomalies and RI in {FEWEST_SEASONS} seasons"
        return f"{_CANNOT} {needs}, and has them in {seasons}."
    return ""
