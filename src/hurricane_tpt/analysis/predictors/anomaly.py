"""The test that geography cannot fake: whether the ocean was unusual for its place and month."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hurricane_tpt.analysis.predictors import onset, screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.variables import variable

CLIMATOLOGY = "This test cannot be made: a climatology is the same every year."


def anomaly_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings, climatology: bool
) -> pd.DataFrame:
    """Tabulate the odds ratios of each ocean predictor's ``anomaly`` and ``mean``, in one model.

    It is fully adjusted, and for the year too, since both the ocean and the record of RI have
    trends. The storms of a season share their anomalies, so errors are clustered by season.
    """
    sample, rows = outcomes.sample, list[dict[str, Any]]()
    given = screening.present(sample, [*settings["adjust_for"], "season"])
    for column in screening.present(sample, columns):
        if not variable(column).from_ocean:
            continue
        per = screening.step(sample, column)
        for part, other in (("anomaly", "mean"), ("mean", "anomaly")):
            row = {"predictor": column, "adjustment": part, "per": per}
            if reason := _obstacle(outcomes, column, climatology):
                rows.append({**row, "onsets": 0, "storms": 0, "cases": 0, "note": reason})
                continue
            covariates = {name: outcomes.covariate(name) for name in given if name != column}
            covariates[f"{other}_{column}"] = sample.values(f"{other}_{column}")
            values = sample.values(f"{part}_{column}")
            rows.append(row | onset.estimate(outcomes, values, per, covariates, by_season=True))
    return onset.as_table(rows)


def _obstacle(outcomes: Outcomes, column: str, climatology: bool) -> str:
    sample = outcomes.sample
    if not {f"mean_{column}", f"anomaly_{column}"} <= set(sample.fixes.columns):
        own = f"This test cannot be made: join mean_{column} and anomaly_{column} of your own too."
        return CLIMATOLOGY if climatology and f"computed_{column}" not in sample.fixes else own
    onsets = outcomes.at_risk & (outcomes.rise == 1) & sample.having([f"anomaly_{column}"])
    if (seasons := sample.fixes["season"][onsets].nunique()) < FEWEST_SEASONS:
        return (
            f"This test cannot be made: it needs anomalies and RI in {FEWEST_SEASONS} seasons, "
            f"and has them in {seasons}."
        )
    return ""
