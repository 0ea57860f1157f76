"""Tabulate the imminence of bands, its trends and that of the classes against the null."""

from hurricane_tpt.analysis.evidence import null
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    study, bootstrap = loading.study(job), Bootstrap(**job.params["bootstrap"])
    bands, trends = null.null_tables(study, job.params["predictors"], bootstrap)
    classes = null.class_table(loading.main_section(job, study), bootstrap)
    loading.write_tables(job, {"table": bands, "trends": trends, "classes": classes})
