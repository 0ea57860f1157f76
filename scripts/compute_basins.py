"""Tabulate each predictor's odds ratios in each basin, and whether the basins differ."""

from hurricane_tpt.analysis.predictors.by_basin import basin_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outcomes = Outcomes.of(loading.sample(job), job.params["ri"])
    tables = basin_tables(outcomes, list(job.params["predictors"]), job.params["onset"])
    loading.write_tables(job, tables)
