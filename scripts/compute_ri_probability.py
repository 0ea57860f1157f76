"""Tabulate the chance of being flagged RI by class, then by band of each predictor."""

import pandas as pd

from hurricane_tpt.analysis.evidence import predictors
from hurricane_tpt.analysis.evidence.ri_probability import probability_table
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.variables import INTENSITY
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    study, bootstrap = loading.study(job), Bootstrap(**job.params["bootstrap"])
    tables = [probability_table(loading.main_section(job, study), INTENSITY, bootstrap)]
    for column, section in predictors.sections(study, job.params["predictors"]).items():
        if isinstance(section, str):
            log.warning("Warning: the predictor %s cannot be tested: %s", column, section)
        else:
            tables.append(probability_table(section, column, bootstrap))
    loading.write_tables(job, {"table": pd.concat(tables)})
