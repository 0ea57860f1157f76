"""Write tracks.csv and its quick copy, and count the fixes that the chains can use."""

from hurricane_tpt.analysis.core import accounting, track_table
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.files import write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_table, write_columns, write_table
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    fixes, shared = read_table(job.input["fixes"]), job.params["shared"]
    ocean = covers = None
    if job.input.many("ocean"):
        ocean, covers = read_table(job.input["ocean"]), sampling.coverage(job.input["layers"])
    table = track_table.build_track_table(fixes, ocean, job.params["choice"], job.params["ri"])
    domain = Box.from_setting(job.params["domain"])
    track_table.in_domain(table, table["selected"], domain)
    sample = Sample(table, domain)
    accounting.check_coverage(sample, shared, covers, **job.params["options"])

    write_table(table, job.output["tracks"])
    write_columns(track_table.with_study_flag(table), job.output["columns"])
    counts, dropped = accounting.summary(sample, shared), accounting.left_out(sample, shared)
    notes = {"counts": counts, "dropped": dropped, "warnings": job.warnings}
    write_json(job.output["notes"], notes)
    log.info("; ".join(f"{what}: {n:,}" for what, n in (counts | dropped).items() if n))
