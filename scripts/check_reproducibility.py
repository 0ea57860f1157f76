"""Compare the run with results/reference, or else with the one in the package."""

from pathlib import Path

from hurricane_tpt.files import read_json
from hurricane_tpt.workflow import reproducibility
from hurricane_tpt.workflow.job import log, running
from hurricane_tpt.workflow.origins import Origin

with running(globals()) as job:
    tables = [Path(path) for path in job.input.many("tables")]
    origin = Origin.of(read_json(job.input["provenance"]))
    folders = [Path("results/reference"), Path(job.params["shipped"])]
    log.info("%s", reproducibility.check(tables, origin, folders, job.log))
