"""Compare the run with results/reference, or else with the one in the package."""

from pathlib import Path

from hurricane_tpt.errors import InputError
from hurricane_tpt.workflow import reproducibility
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    own = Path("results/reference")
    tables, reference = reproducibility.reference_for(
        [Path(path) for path in job.input.many("tables")],
        own if own.is_dir() else Path(job.params["shipped"]),
    )
    moved = reproducibility.differences(tables, reference)
    for line in moved:
        log.info("%s", line)
    if moved:
        raise InputError(
            f"{len(moved):,} differences from {reference}, all listed in {job.log}. "
            f"The first is {moved[0]}. If the change is meant, run the target renew_reference"
        )
    log.info("All %d tables agree with %s", len(tables), reference)
