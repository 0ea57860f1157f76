"""Tabulate each box's C^AB beside its null, and the storms and tracks behind it."""

from hurricane_tpt.analysis.explorer_tables import explorer_tables
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    sample = loading.sample(job)
    tables = explorer_tables(sample, loading.sections(job, sample), job.params["hours"])
    loading.write_tables(job, tables)
