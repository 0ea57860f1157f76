"""Gather the parts of the grids into one file."""

from hurricane_tpt.ocean.grids.gathering import gather
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    gather(job.input["index"], job.output[0])
