"""Tables of the tests, written out by rule, from which an answer can be asked."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.analysis.predictors import anomaly, null, onset
from hurricane_tpt.variables import variable

COUNTS = {"selected storms": 200, "storms with RI": 80}
TOO_FEW = "No odds ratio: RI begins in fewer than 10 storms."


def odds(predictor, adjustment, ratio, p=0.001, **more):
    """A row of an onset table. In place of a ratio, text is the note on why there is none."""
    row = {"predictor": predictor, "adjustment": adjustment, "per": variable(predictor).step or 5}
    if isinstance(ratio, str):
        return row | {"note": ratio} | more
    interval = {"odds_ratio": ratio, "low": ratio / 1.25, "high": ratio * 1.25, "detectable": 1.41}
    given = "intensity_kt, lat" if adjustment != "intensity" else "intensity_kt"
    # The raw p-value is always small, so that a rule which went by it would be caught.
    return row | interval | {"p": 1e-4, "p_adjusted": p, "adjusted_for": given, "note": ""} | more


def both(predictor, ratio, p=0.001, alone=None):
    return [odds(predictor, "intensity", alone or ratio, p), odds(predictor, "full", ratio, p)]


def trend(axis, observed, null_mean, p):
    return {
        **{"axis": axis, "trend": "trend", "per": variable(axis).step or 5, "p_adjusted": p},
        **{"observed": observed, "null_mean": null_mean, "excess": observed - null_mean},
        **{"null_low": null_mean - 0.05, "null_high": null_mean + 0.05},
    }


def bands(axis, sources):
    falling = np.linspace(0.7, 0.2, len(sources))
    columns = {"observed": falling, "null_mean": falling + 0.02, "transitions": 100, "hours": 24}
    columns |= {"null_low": falling - 0.05, "null_high": falling + 0.09}
    return pd.DataFrame({"axis": axis, "source": sources, **columns, "data": "Generated."})


def claims(**verdicts):
    """The rows of claims.csv, with verdicts by the names of their numbers."""
    rows = [(claim.text, verdicts.get(claim.number, "not judged")) for claim in CLAIMS]
    return pd.DataFrame(rows, columns=["claim", "verdict"])


def evidence(rows=(), given=(), anomalies=None, trends=(), basins=(), differences=()):
    """The tables of a run. Unless `anomalies` are given, its ocean is a climatology."""
    if anomalies is None:
        ocean = {row["predictor"] for row in rows if variable(row["predictor"]).from_ocean}
        anomalies = [odds(column, "anomaly", anomaly.CLIMATOLOGY) for column in sorted(ocean)]
    tables = {
        name: pd.DataFrame(list(part), columns=onset.COLUMNS)
        for name, part in (("onset", rows), ("given", given), ("anomaly", anomalies))
    }
    tables["trends"] = pd.DataFrame(list(trends), columns=null.TREND_COLUMNS)
    tables["classes"] = bands("intensity_kt", ["TD", "TS", "1"])
    axis = trends[0]["axis"] if trends else "none"
    tables["bands"] = bands(axis, ["0 to 10", "10 to 20", "20 to inf"])
    if basins:
        table = pd.DataFrame(basins)
        tables["basins"] = table[table["adjustment"] == "full"]
        tables["basins_given"] = table[table["adjustment"] != "full"]
        names = ["predictor", "adjustment", "p_adjusted"]
        tables["differences"] = pd.DataFrame(differences, columns=names)
    return {name: table.assign(data="Generated.") for name, table in tables.items()}
