"""Tabulate each predictor's odds ratios of RI beginning, and the plain chance by band."""

from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outcomes = Outcomes.of(loading.sample(job), job.params["ri"])
    bootstrap = Bootstrap(**job.params["bootstrap"])
    plans, barrier_layer_m = job.params["predictors"], job.params["barrier_layer_m"]
    tables = onset_tables(outcomes, plans, job.params["onset"], bootstrap, barrier_layer_m)
    loading.write_tables(job, tables)
