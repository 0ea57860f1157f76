"""Tabulate each box's C^AB beside its null, and the storms and tracks behind it."""

from hurricane_tpt.analysis.evidence.explorer import explorer_tables
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    study = loading.study(job)
    tables = explorer_tables(study, loading.sections(job, study), job.params["hours"])
    loading.write_tables(job, tables)
