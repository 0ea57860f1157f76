"""Repeated experiments with a known truth: quick in the tests, and at full size as a benchmark."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import markov_check
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.paper import imminence, verdicts
from hurricane_tpt.analysis.paper.chain_numbers import ChainNumbers
from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers
from hurricane_tpt.analysis.predictors import null, onset, rise_frequency
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis.redrawn import SETTINGS
from tests.analysis.simulated import blt_section

PLANS = views.predictor_plans(SETTINGS)
# The claims that say that the ocean or speed has an effect on RI.
EFFECTS = [
    *("thermocline_lead", "blt_trend", "blt_trend_excess", "thin_cat1_lead", "ild_trend"),
    *("ild_trend_excess", "thick_and_deep_lead", "strong_speed_trend", "thick_effect"),
    *("strong_speed_trend_excess", "fresh_effect"),
]


def p_values(outcomes, columns, bootstrap):
    """Run every test of some predictors on one set of storms, as the workflow does."""
    plans = {column: PLANS[column] for column in columns}
    bands, trends = null.null_tables(outcomes.sample, plans, bootstrap)
    odds = onset.onset_table(outcomes, columns, SETTINGS["onset"]).rename(
        columns={"predictor": "axis"}
    )
    tables = {
        "null, trend": trends,
        "null, one band": bands.dropna(subset="p"),
        "chance within class": rise_frequency.chance_tables(outcomes, plans, bootstrap)[1],
        "onset, given intensity": odds[odds["adjustment"] == "intensity"],
        "onset, fully adjusted": odds[odds["adjustment"] == "full"],
    }
    return pd.concat(x[["axis", "p", "p_adjusted"]].assign(test=name) for name, x in tables.items())


def agreed(outcomes, bootstrap):
    """Tell which claims of an effect would get "agrees", were the ocean a dated one."""
    sample = outcomes.sample
    sections = {
        x: Section(x, sample, views.section_plan(SETTINGS, x)) for x in views.PAPER_SECTIONS
    }
    fixes = FixNumbers(sample, views.shared_columns(SETTINGS), 5)
    measured = verdicts.measure(fixes, ChainNumbers(sample, sections), bootstrap)
    effects = (claim for claim in CLAIMS if claim.number in EFFECTS)
    return {x.number: verdicts.weigh(x, measured)[0] == verdicts.AGREES for x in effects}


def coverage(runs, storms, resamples):
    """How often intervals that rest on 10 storms or more hold the value of 30,000 storms."""

    def tables(section, bootstrap):
        chain = section.chain()
        return {
            "C^AB of a class": imminence.band_table(
                section, chain, "intensity_kt", 24, bootstrap
            ).query("hours == 24"),
            "C^AB of a box": imminence.box_table(section, chain, [24], bootstrap),
            "one-step probability": imminence.one_step_table(section, chain, bootstrap).rename(
                columns={"probability": "cdf"}
            ),
        }

    truth = tables(blt_section(30_000, 10_000), Bootstrap(1, 0))
    hits = {}
    for seed in range(runs):
        for name, table in tables(blt_section(storms, seed), Bootstrap(resamples, seed)).items():
            true, judged = truth[name]["cdf"], table["storms"] >= 10
            hits.setdefault((name, "bootstrap"), []).extend(
                true.between(table["low"], table["high"])[judged]
            )
            hits.setdefault((name, "propagated"), []).extend(
                ((table["cdf"] - true).abs() <= 1.96 * table["error"])[judged]
            )
    return {key: np.mean(values) for key, values in hits.items()}


def memory_p_values(runs, storms, resamples, **options):
    sections = (blt_section(storms, seed, **options) for seed in range(runs))
    tests = (markov_check.chapman_kolmogorov(s, Bootstrap(resamples, 0)) for s in sections)
    return np.array([table["p"][0] for table in tests])
