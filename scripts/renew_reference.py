"""Make the run's tables its reference, with what they were made from."""

from pathlib import Path

from hurricane_tpt.files import read_json
from hurricane_tpt.workflow import reproducibility
from hurricane_tpt.workflow.job import log, running
from hurricane_tpt.workflow.origins import Origin

with running(globals()) as job:
    tables = [Path(path) for path in job.input.many("tables")]
    origin = Origin.of(read_json(job.input["provenance"]))
    tables, reference = reproducibility.renew(tables, Path("results/reference"), origin)
    log.info("%s now holds %d tables of this run", reference, len(tables))
