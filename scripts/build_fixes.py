"""Read the six-hourly fixes of the seasons, join the user's tables, and note what was left out."""

from typing import cast

from hurricane_tpt.files import write_json
from hurricane_tpt.settings.types import ReadingSettings
from hurricane_tpt.tables import write_fixes
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    params, columns = job.params, job.params["columns"]
    given = {**params["options"], "calendar": params["calendar"], "join": params["joins"]}
    settings = cast(ReadingSettings, given)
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
