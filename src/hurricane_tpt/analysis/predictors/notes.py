"""What every row of a predictor says of how the predictor was taken, and of the run's cautions."""

from collections.abc import Iterable

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.arrays import Flags
from hurricane_tpt.variables import PRIOR_AGE, variable

Row = dict[str, object]  # of a table, by column
COLUMNS = ["taken_as", "age_days", "caution", "seasonless"]
SEASONLESS = "The ocean's salinity has no seasons, so this is no finding."
# The values of ``taken_as``. It is empty for a column of the tracks, such as speed.
PERSISTED, PREVIOUS, CLIMATOLOGY, OWN = "persisted", "previous period", "climatology", "own"


def taken_as(sample: Sample, column: str) -> str:
    """Say which values stand for a column at the fix; see `Sample.stand_in`."""
    stand_in = sample.stand_in(column)
    if sample.is_own(stand_in):
        return OWN
    if not variable(column).from_ocean:
        return ""
    if sample.context.is_climatology:
        return CLIMATOLOGY
    return PERSISTED if stand_in.startswith("persisted_") else PREVIOUS


def annotated(
    row: Row, sample: Sample, column: str, cases: Flags, given: Iterable[str] = (), by: str = ""
) -> Row:
    """Add the `COLUMNS` to a predictor's row, and say the same at the end of its ``note``.

    ``age_days`` is the mean age, at the `cases`, of an ocean taken from the previous period.
    ``caution`` is what the run's guard says of the predictor and of the columns that it is `given`.
    ``seasonless`` is true if the predictor, or the column `by` which the fixes are grouped, rests
    on salinity that has no seasons.
    """
    taken, age, remark = taken_as(sample, column), np.nan, ""
    if taken == PERSISTED:
        remark = "The value is the usual one for the place and date, plus the pre-storm anomaly."
    elif taken == PREVIOUS and PRIOR_AGE in sample.fixes and cases.any():
        age = float(sample.fixes[PRIOR_AGE][cases].mean())
        remark = (
            f"The value is that of the ocean's previous period, {age:.1f} days old on average, "
            "as too few years give a usual value."
        )
    caution = sample.context.note(column, by, *given)
    seasonless = sample.context.rests_on_seasonless_salinity(column, by)
    note = sentences(row.get("note"), remark, SEASONLESS if seasonless else "", caution)
    facts = {"taken_as": taken, "age_days": age, "caution": caution, "seasonless": seasonless}
    return row | facts | {"note": note}


def sentences(*parts: object) -> str:
    """Join the parts of a note that are not empty."""
    return " ".join(str(part) for part in parts if part)
