"""Tabulate a simulated path and its reactive pieces."""

from hurricane_tpt.analysis.paper.reactive_path import simulated_path
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    ((section, chain),) = loading.sections_and_chains(job)
    write_table(
        simulated_path(section, chain, job.params["seed"]), job.output["table"], job.params["data"]
    )
