"""Write tracks.csv, count the fixes that the chains can use, and warn of large losses."""

from hurricane_tpt.analysis.core import accounting
from hurricane_tpt.analysis.core.preparation import OceanValues, prepare
from hurricane_tpt.files import write_json
from hurricane_tpt.tables import read_fixes, write_fixes
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    ocean = None
    if job.input.many("ocean"):
        ocean = OceanValues(read_fixes(job.input["ocean"]), job.input["layers"])
    prepared = prepare(read_fixes(job.input["fixes"]), ocean, job.params["preparation"])
    write_fixes(prepared.table, job.output["tracks"])

    counts, dropped = prepared.counts, prepared.dropped
    notes = {"counts": counts, "dropped": dropped, "context": prepared.context.to_json()}
    write_json(job.output["notes"], {**notes, "warnings": job.warnings})
    log.info(
        "%s storms are selected, of which %s have RI. The chains use %s of their %s fixes.",
        *(f"{counts[x]:,}" for x in ("selected storms", "storms with RI")),
        *(f"{counts[x]:,}" for x in ("fixes in the chains", "selected fixes")),
    )
    if left_out := accounting.in_words(dropped):
        log.info("Left out: %s.", left_out)
