"""Tables of the tests, written out by rule, from which an answer can be asked."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.analysis.predictors import anomaly, null, onset, robustness
from hurricane_tpt.report.answer import answer
from hurricane_tpt.report.scope import Storms
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.variables import variable

STORMS = Storms(200, 80, (1980, 2023), ["NA"])
VARIANTS = ("onset", "all_fixes", "all_storms", "no_land", "longitude", "other_ocean")
DEFAULTS = layered_settings(workflow_home())
OCEAN = ("blt_m", "ild_m", "sst_c", "tchp_kj_cm2")
CLIMATOLOGY, DATED = Context(OCEAN, undated=OCEAN), Context(OCEAN)
TOO_FEW = "No odds ratio: RI begins in fewer than 10 storms."


def odds(predictor, adjustment, ratio, p=0.001, base=None, **more):
    """A row of an onset table. In place of a ratio, text is the note on why there is none."""
    row = {"predictor": predictor, "adjustment": adjustment, "per": variable(predictor).step or 5}
    row |= {"storms": 199, "onsets": 92, "sample_storms": 200, "sample_onsets": 93}
    row |= {"seasonless": False}
    if isinstance(ratio, str):
        return row | {"note": ratio} | more
    row |= {"odds_ratio": ratio, "low": ratio / 1.25, "high": ratio * 1.25, "detectable": 1.41}
    row |= {"base_odds_ratio": base or ratio, "base_low": 0.1, "base_high": 9, "pooled_basins": 1}
    row |= {"log_error": 0.11}
    given = "intensity_kt, lat" if adjustment != "intensity" else "intensity_kt"
    # The raw p-value is always small, so that a rule which went by it would be caught.
    return row | {"p": 1e-4, "p_adjusted": p, "adjusted_for": given, "note": ""} | more


def both(predictor, ratio, p=0.001, alone=None, **more):
    return [
        odds(predictor, "intensity", alone or ratio, p),
        odds(predictor, "full", ratio, p, alone, **more),
    ]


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


def evidence(
    rows=(),
    given=(),
    anomalies=None,
    trends=(),
    basins=(),
    differences=(),
    variants=(),
    bent=(),
    **verdicts,
):
    """The tables of a run. Each variant repeats the main model, unless `variants` has its row."""
    if anomalies is None:
        ocean = {row["predictor"] for row in rows if variable(row["predictor"]).from_ocean}
        anomalies = [odds(column, "anomaly", anomaly.CLIMATOLOGY) for column in sorted(ocean)]
    tables = {
        name: pd.DataFrame(list(part), columns=onset.COLUMNS)
        for name, part in (("onset", rows), ("given", given), ("anomaly", anomalies))
    }
    full = [row for row in rows if row["adjustment"] == "full"]
    repeated = [row | {"variant": name} for row in full for name in VARIANTS]
    last = {(row["predictor"], row["variant"]): row for row in (*repeated, *variants)}
    fits = pd.DataFrame(last.values(), columns=[*onset.COLUMNS, "variant"])
    tables["robustness"] = robustness.judged(fits.assign(cases=range(len(fits))))
    tables["onset_bands"] = tables["onset"].assign(
        against_slope=[(row["predictor"], row["adjustment"]) in bent for row in rows]
    )
    tables["trends"] = pd.DataFrame(list(trends), columns=null.TREND_COLUMNS)
    tables["classes"] = bands("intensity_kt", ["TD", "TS", "1"])
    axis = trends[0]["axis"] if trends else "none"
    tables["bands"] = bands(axis, ["0 to 10", "10 to 20", "20 to inf"])
    if basins:
        table = pd.DataFrame(basins, columns=[*onset.COLUMNS, "basin"])
        tables["basins"] = table[table["adjustment"] == "full"]
        tables["basins_given"] = table[table["adjustment"] != "full"]
        names = ["predictor", "adjustment", "p_adjusted"]
        tables["differences"] = pd.DataFrame(differences, columns=names)
    tables["claims"] = claims(**verdicts)
    return {name: table.assign(data="Generated.") for name, table in tables.items()}


def answer_to(tables, context=CLIMATOLOGY, questions=None, storms=STORMS, **settings):
    """`questions` has each one's settings and rows; `settings` are laid on the defaults."""
    questions = questions or {}
    settings = {"predictors": list(tables["onset"]["predictor"].unique()), **settings}
    settings["questions"] = {name: asked for name, (asked, _) in questions.items()}
    merged = {
        key: value | settings.get(key, {}) if isinstance(value, dict) else settings.get(key, value)
        for key, value in DEFAULTS.items()
    }
    found = {name: pd.DataFrame(rows) for name, (_, rows) in questions.items()}
    found = {name: x.reindex(columns=x.columns.union(onset.COLUMNS)) for name, x in found.items()}
    return answer(tables, found, merged, storms, context)
