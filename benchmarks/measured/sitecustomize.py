"""Makes each job's script leave what it used beside its log. Python imports this as it starts."""

import atexit
import json
import resource
import sys
from pathlib import Path


@atexit.register
def _record() -> None:
    if job := getattr(sys.modules["__main__"], "snakemake", None):
        usage = resource.getrusage(resource.RUSAGE_SELF)
        used = {
            "rule": job.rule,
            "seconds": usage.ru_utime + usage.ru_stime,
            "peak_mb": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
            "asked_mb": job.resources.mem_mb,
            "asked_minutes": job.resources.runtime,
        }
        Path(job.log[0]).with_suffix(".used").write_text(json.dumps(used))
