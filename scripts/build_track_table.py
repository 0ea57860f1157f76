"""Write tracks.csv, and count the fixes that the chains can use."""

from hurricane_tpt.analysis.study import track_table
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.files import write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    fixes, ocean = read_table(job.input["fixes"]), read_table(job.input["ocean"])
    table = track_table.build_track_table(fixes, ocean, job.params["choice"], job.params["ri"])
    domain = Box.from_setting(job.params["domain"])
    track_table.in_domain(table, table["selected"], domain)
    study = Study(table, domain)
    study.check_coverage(sampling.coverage(job.input["layers"]))
    write_table(table, job.output["tracks"])
    notes = {"counts": study.summary(), "dropped": study.left_out, "warnings": job.warnings}
    write_json(job.output["notes"], notes)
    counts = {**study.summary(), **study.left_out}
    log.info("; ".join(f"{what}: {count:,}" for what, count in counts.items() if count))
