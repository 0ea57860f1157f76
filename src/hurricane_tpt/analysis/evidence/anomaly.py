"""The test that geography cannot fake: whether the ocean was unusual for its place and month."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hurricane_tpt.analysis.evidence import onset, predictors
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.evidence.predictors import FEWEST_SEASONS
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.variables import variable

CLIMATOLOGY = "This test cannot be made: a climatology is the same every year."


def anomaly_table(
    outlook: Outlook, columns: Sequence[str], settings: OnsetSettings, climatology: bool
) -> pd.DataFrame:
    """Tabulate the odds ratios of each ocean predictor's ``anomaly`` and ``mean``, in one model.

    It is fully adjusted, and for the year too, since both the ocean and the record of RI have
    trends. The storms of a season share their anomalies, so errors are clustered by season.
    """
    study, rows = outlook.study, list[dict[str, Any]]()
    given = predictors.present(study, [*settings["adjust_for"], "season"])
    for column in predictors.present(study, columns):
        if not variable(column).from_ocean:
            continue
        per = predictors.step(study, column)
        for part, other in (("anomaly", "mean"), ("mean", "anomaly")):
            row = {"predictor": column, "adjustment": part, "per": per}
            if reason := _obstacle(outlook, column, climatology):
                rows.append({**row, "onsets": 0, "storms": 0, "cases": 0, "note": reason})
                continue
            covariates = {name: outlook.covariate(name) for name in given if name != column}
            covariates[f"{other}_{column}"] = study.values(f"{other}_{column}")
            values = study.values(f"{part}_{column}")
            rows.append(row | onset.estimate(outlook, values, per, covariates, by_season=True))
    return onset.as_table(rows)


def _obstacle(outlook: Outlook, column: str, climatology: bool) -> str:
    study = outlook.study
    if not {f"mean_{column}", f"anomaly_{column}"} <= set(study.fixes.columns):
        own = f"This test cannot be made: join mean_{column} and anomaly_{column} of your own too."
        return CLIMATOLOGY if climatology and f"computed_{column}" not in study.fixes else own
    onsets = outlook.at_risk & (outlook.rise == 1) & study.having([f"anomaly_{column}"])
    if (seasons := study.fixes["season"][onsets].nunique()) < FEWEST_SEASONS:
        return (
            f"This test cannot be made: it needs anomalies and RI in {FEWEST_SEASONS} seasons, "
            f"and has them in {seasons}."
        )
    return ""
