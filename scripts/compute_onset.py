"""Tabulate each predictor's odds ratios of RI beginning, and the plain chance by band."""

from hurricane_tpt.analysis.evidence import anomaly, chance, onset
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.ocean import sampling
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outlook = Outlook.of(loading.study(job), job.params["ri"])
    plans, settings = job.params["predictors"], job.params["onset"]
    climatology = any(map(sampling.is_climatology, job.input.many("layers")))
    bands, trends = chance.chance_tables(outlook, plans, Bootstrap(**job.params["bootstrap"]))
    tables = {
        "table": onset.onset_table(outlook, list(plans), settings),
        "given": onset.given_table(outlook, list(plans), settings),
        "anomaly": anomaly.anomaly_table(outlook, list(plans), settings, climatology),
        "chance": bands.assign(hours=job.params["ri"]["window_hours"]),
        "chance_trends": trends,
    }
    loading.write_tables(job, tables)
