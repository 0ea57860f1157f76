"""Read the six-hourly fixes of the seasons, and note what was left out."""

import warnings

from hurricane_tpt.errors import InputWarning
from hurricane_tpt.files import describe_file, write_json
from hurricane_tpt.tables import write_table
from hurricane_tpt.tracks.read import read_tracks
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    (path,) = job.input.many("tracks")
    fixes = read_tracks(path, **job.params["options"])
    asked, found = job.params["options"]["seasons"], fixes["season"].agg(["min", "max"]).tolist()
    if found != asked:
        message = "tracks.seasons is {}-{}, but the tracks cover only {}-{} of it"
        warnings.warn(message.format(*asked, *found), InputWarning, stacklevel=1)
    write_table(fixes, job.output["fixes"])
    notes = {
        "inputs": [describe_file(path, origin=fixes.attrs["format"])],
        "counts": {"storms": fixes["storm_id"].nunique(), "six-hourly fixes": len(fixes)},
        "dropped": fixes.attrs["dropped"],
        "warnings": job.warnings,
    }
    write_json(job.output["notes"], notes)
