"""Tabulate the imminence of bands, its trends and that of the classes against the null."""

from hurricane_tpt.analysis.predictors import null
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    sample, bootstrap = loading.sample(job), Bootstrap(**job.params["bootstrap"])
    bands, trends = null.null_tables(sample, job.params["predictors"], bootstrap)
    classes = null.class_table(loading.main_section(job, sample), bootstrap)
    loading.write_tables(job, {"table": bands, "trends": trends, "classes": classes})
