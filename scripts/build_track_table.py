"""Write tracks.csv, and count the fixes that the chains can use."""

from hurricane_tpt.analysis.core import accounting, track_table
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.files import write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_fixes, write_fixes
from hurricane_tpt.variables import OCEAN_COLUMNS
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    fixes, shared = read_fixes(job.input["fixes"]), job.params["shared"]
    ocean = covers = None
    context = Context()
    if job.input.many("ocean"):
        ocean, covers = read_fixes(job.input["ocean"]), sampling.coverage(job.input["layers"])
        given = tuple(column for column in OCEAN_COLUMNS if column in ocean)
        context = Context(given, given if sampling.is_climatology(job.input["layers"]) else ())
    table = track_table.build_track_table(fixes, ocean, job.params["choice"], job.params["ri"])
    domain = Box.from_setting(job.params["domain"])
    track_table.in_domain(table, table["selected"], domain)
    sample = Sample(table, domain, context)
    accounting.check_coverage(sample, shared, covers, **job.params["options"])

    write_fixes(table, job.output["tracks"])
    counts, dropped = accounting.summary(sample, shared), accounting.left_out(sample, shared)
    notes = {"counts": counts, "dropped": dropped, "context": context.to_json()}
    write_json(job.output["notes"], {**notes, "warnings": job.warnings})
    log.info("; ".join(f"{what}: {n:,}" for what, n in (counts | dropped).items() if n))
