"""Read the six-hourly fixes of the seasons, join the user's tables, and note what was left out."""

from hurricane_tpt.files import write_json
from hurricane_tpt.tables import write_fixes
from hurricane_tpt.tracks.assemble import ReadingSettings, assemble_fixes
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    given, columns = job.params["options"], job.params["columns"]
    settings = ReadingSettings(
        seasons=given["seasons"],
        wind_units=given["wind_units"],
        date_order=given["date_order"],
        calendar=job.params["calendar"],
        rename=given["rename"],
        missing_values=given["missing_values"],
        join=job.params["joins"],
    )
    for entry, path in zip(settings["join"], job.input.many("joined"), strict=True):
        entry["path"] = path
    files = job.input.many("tracks")
    fixes, notes = assemble_fixes(files, settings, columns["needed"], columns["optional"])
    for subject, words in notes["reading"].items():
        if subject.startswith("joined"):
            log.info("Of %s fixes, %s: %s", f"{len(fixes):,}", subject, words)
        elif subject.startswith(("columns left out", "winds in")):
            log.info("%s: %s.", subject[0].upper() + subject[1:], words)
    write_fixes(fixes, job.output["fixes"])
    write_json(job.output["notes"], {**notes, "warnings": job.warnings})
