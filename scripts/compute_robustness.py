"""Tabulate each predictor's odds ratio under other choices, and count the placebo maps."""

from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.placebo import placebo_table
from hurricane_tpt.analysis.predictors.robustness import every_storm, robustness_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    tracks, ri = loading.tracks(job), job.params["ri"]
    outcomes = Outcomes.of(loading.sample(job, tracks), ri)
    all_storms = every_storm(tracks, outcomes.sample, job.params["choice"], ri)
    columns, settings = list(job.params["predictors"]), job.params["onset"]
    ocean = job.input.many("ocean"), job.params["options"]
    tables = {
        "table": robustness_table(outcomes, all_storms, columns, settings),
        "placebo": placebo_table(outcomes, columns, settings, *ocean),
    }
    loading.write_tables(job, tables)
