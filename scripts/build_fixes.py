"""Read the six-hourly fixes of the seasons, join the user's tables, and note what was left out."""

from hurricane_tpt.files import write_json
from hurricane_tpt.tables import write_fixes
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.tracks.join import Join
from hurricane_tpt.tracks.raw_fixes import ReadOptions
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    given, columns = job.params["options"], job.params["columns"]
    options = ReadOptions(
        wind_units=given["wind_units"],
        date_order=given["date_order"],
        calendar=job.params["calendar"],
        columns=[*columns["needed"], *columns["optional"]],
    )
    joins = [
        Join(path, join["columns"], join["date_order"], join["within_km"])
        for path, join in zip(job.input.many("joined"), job.params["joins"], strict=True)
    ]
    files = job.input.many("tracks")
    fixes, notes = assemble_fixes(files, given["seasons"], options, joins, columns["needed"])
    for entry, words in notes["reading"].items():
        if entry.startswith("joined"):
            log.info("Of %s fixes, %s: %s", f"{len(fixes):,}", entry, words)
    write_fixes(fixes, job.output["fixes"])
    write_json(job.output["notes"], {**notes, "warnings": job.warnings})
