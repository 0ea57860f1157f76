"""Make the run's tables the reference."""

from pathlib import Path

from hurricane_tpt import reproducibility
from hurricane_tpt.job import log, running

with running(globals()) as job:
    reproducibility.renew([Path(path) for path in job.input.tables], Path("results/reference"))
    log.info("results/reference now holds the %d tables of this run", len(job.input.tables))
