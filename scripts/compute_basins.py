"""Tabulate each predictor's odds ratios in each basin, and whether the basins differ."""

import pandas as pd

from hurricane_tpt.analysis.evidence import basins, onset
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outlook = Outlook.of(loading.study(job), job.params["ri"])
    question = outlook, list(job.params["predictors"]), job.params["onset"]
    table, given = (basins.by_basin(x, *question) for x in (onset.onset_table, onset.given_table))
    differences = pd.concat(map(basins.differences, (table, given)))
    loading.write_tables(job, {"table": table, "given": given, "differences": differences})
