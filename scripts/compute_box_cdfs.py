"""Tabulate C^AB with each box of one section as the source."""

from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    ((section, chain),) = loading.sections_and_chains(job)
    table = imminence.box_table(
        section, chain, job.params["times"], Bootstrap(**job.params["bootstrap"])
    )
    write_table(table, job.output["table"], job.params["data"])
