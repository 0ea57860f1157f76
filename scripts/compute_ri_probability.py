"""Tabulate the chance of being flagged RI by class, then by band of each predictor."""

import pandas as pd

from hurricane_tpt.analysis.chain_fit.ri_probability import probability_table
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.variables import INTENSITY
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    sample, bootstrap = loading.sample(job), Bootstrap(**job.params["bootstrap"])
    tables = [probability_table(loading.main_section(job, sample), INTENSITY, bootstrap)]
    for column, section in screening.sections(sample, job.params["predictors"]).items():
        if isinstance(section, str):
            log.warning("Warning: the predictor %s cannot be tested: %s", column, section)
        else:
            tables.append(probability_table(section, column, bootstrap))
    loading.write_tables(job, {"table": pd.concat(tables)})
