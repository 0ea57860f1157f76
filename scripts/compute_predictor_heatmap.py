"""Tabulate C^AB from each box of one predictor and the intensity class."""

from hurricane_tpt.analysis.predictors.heatmap import heatmap_table
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    ((column, plan),) = job.params["predictors"].items()
    bootstrap = Bootstrap(**job.params["bootstrap"])
    table = heatmap_table(loading.sample(job), column, plan, job.params["times"], bootstrap)
    loading.write_tables(job, {"table": table})
