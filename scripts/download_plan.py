"""Print what a run would download: periods, routes, sizes, disk space and accounts."""

from hurricane_tpt.sources import summary
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.workflow import downloads
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    policy, lines = Policy(**job.params["policy"]), []
    if release := downloads.tracks(job, policy):
        lines.append(release.describe())
    if "ocean" in job.params:
        product, plan = downloads.ocean(job, policy)
        lines += summary.describe(product, plan)
        lines += ["The periods, by year:", *summary.calendar(plan.periods)]
    next_step = "To try the servers with a small download, ask for the target check_services."
    log.info("\n".join([*lines, next_step]) if lines else downloads.NO_DOWNLOAD)
