"""Write report.html."""

from hurricane_tpt.files import read_json, write_text
from hurricane_tpt.report.page import render
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    parts = zip(
        job.params["tables"].items(),
        job.input.many("images"),
        job.input.many("captions"),
        strict=True,
    )
    figures = {
        name: {"image": image, "caption": caption, "tables": tables}
        for (name, tables), image, caption in parts
    }
    write_text(
        job.output[0], render(read_json(job.input["provenance"]), job.input["claims"], figures)
    )
    log.info("The report is %s", job.output[0])
