"""Tabulate imminence and its trends against their nulls."""

from hurricane_tpt.analysis.evidence.null import null_tables
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bands, trends = null_tables(
        loading.sections_by_column(job), job.params["shifts"], job.params["seed"]
    )
    write_table(bands, job.output["table"], job.params["data"])
    write_table(trends, job.output["trends"], job.params["data"])
