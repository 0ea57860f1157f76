"""Compute a small ocean's grids; note how its files were read and what has no value."""

from hurricane_tpt.files import describe_file, write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.computing import Ocean, state_reading, write_grids
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    paths, name, output = list(job.input), job.params["name"], job.output["layers"]
    ocean = Ocean.scan(paths, Box.from_setting(job.params["domain"]), **job.params["options"])
    write_grids(ocean, output, name)
    notes = storage.notes(output, ocean.series.skipped)
    state_reading(notes["reading"])
    inputs = [describe_file(path, origin=name) for path in paths]
    write_json(job.output["notes"], {**notes, "inputs": inputs, "warnings": job.warnings})
