"""Download the ORAS5 that the selected storms need, and list each file with its origin."""

from hurricane_tpt.files import write_json
from hurricane_tpt.sources import summary
from hurricane_tpt.sources.plan import retrieve
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.workflow import downloads
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    product, plan = downloads.ocean(job, Policy(**job.params["policy"]))
    log.info("\n".join(summary.describe(product, plan)))
    write_json(job.output["files"], retrieve(product, plan))
    notes = {"warnings": job.warnings, "by_both_routes": job.params["by_both_routes"]}
    write_json(job.output["notes"], notes)
