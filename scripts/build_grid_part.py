"""Compute the grids of one part of a large ocean."""

from pathlib import Path

from hurricane_tpt.ocean.grids.in_parts import build_part
from hurricane_tpt.ocean.grids.job_plan import read_plan
from hurricane_tpt.ocean.grids.reuse import EarlierRun
from hurricane_tpt.workflow import set_aside
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    earlier = EarlierRun.among(set_aside.places(Path(job.params["folder"])))
    build_part(read_plan(job.input["plan"]), job.output[0], earlier)
