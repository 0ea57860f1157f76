"""Tabulate each predictor's odds ratios in each basin, and whether the basins differ."""

import pandas as pd

from hurricane_tpt.analysis.predictors import by_basin, onset
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outcomes = Outcomes.of(loading.sample(job), job.params["ri"])
    question = outcomes, list(job.params["predictors"]), job.params["onset"]
    table, given = (by_basin.by_basin(x, *question) for x in (onset.onset_table, onset.given_table))
    differences = pd.concat(map(by_basin.differences, (table, given)))
    loading.write_tables(job, {"table": table, "given": given, "differences": differences})
