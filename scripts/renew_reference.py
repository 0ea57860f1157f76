"""Make the run's tables the reference."""

from pathlib import Path

from hurricane_tpt.workflow import reproducibility
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    reproducibility.renew(
        [Path(path) for path in job.input.many("tables")], Path("results/reference")
    )
    log.info("results/reference now holds the %d tables of this run", len(job.input.many("tables")))
