"""Tabulate each predictor's odds ratios of RI beginning, and the plain chance by band."""

from hurricane_tpt.analysis.predictors import anomaly, onset, rise_frequency
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outcomes = Outcomes.of(loading.sample(job), job.params["ri"])
    plans, settings = job.params["predictors"], job.params["onset"]
    climatology = outcomes.sample.context.is_climatology
    bands, trends = rise_frequency.chance_tables(
        outcomes, plans, Bootstrap(**job.params["bootstrap"])
    )
    tables = {
        "table": onset.onset_table(outcomes, list(plans), settings),
        "given": onset.given_table(outcomes, list(plans), settings),
        "anomaly": anomaly.anomaly_table(outcomes, list(plans), settings, climatology),
        "chance": bands.assign(hours=job.params["ri"]["window_hours"]),
        "chance_trends": trends,
    }
    loading.write_tables(job, tables)
