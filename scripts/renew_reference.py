"""Make the run's tables its reference."""

from pathlib import Path

from hurricane_tpt.workflow import reproducibility
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    tables, reference = reproducibility.renew(
        [Path(path) for path in job.input.many("tables")], Path("results/reference")
    )
    log.info("%s now holds %d tables of this run", reference, len(tables))
