"""Download a HURDAT2 release into the cache, and copy it into the run."""

from hurricane_tpt.files import atomic_path
from hurricane_tpt.sources.nhc import Hurdat2
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    policy = Policy(**job.params["policy"])
    release = Hurdat2(**job.params["release"], cache=job.params["cache"], policy=policy).retrieve()
    with atomic_path(job.output[0]) as temporary:
        temporary.write_bytes(release.read_bytes())
