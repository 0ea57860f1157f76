"""Fetch the least that proves each route of a run, and print what was found."""

from hurricane_tpt.errors import InputError
from hurricane_tpt.sources.check import report
from hurricane_tpt.sources.product import Trial
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.workflow import downloads
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    policy, trials = Policy(**job.params["policy"], waits_out_outages=False), []
    if release := downloads.tracks(job, policy):
        trials.append(Trial.of("HURDAT2 from the National Hurricane Center", release.check))
    if "ocean" in job.params:
        product, plan = downloads.ocean(job, policy)
        trials += product.check(plan.periods)
    log.info("\n".join(["", *report(trials)]) if trials else downloads.NO_DOWNLOAD)
    if failed := [trial.subject for trial in trials if not trial.passed]:
        raise InputError(
            f"the check failed for: {'; '.join(failed)}. The report above holds no key or "
            f"password, and is also in {job.log}"
        )
    if trials:
        log.info("The check has passed. To start the run, give the same command without a target.")
