"""Index the parts of the grids; note how the ocean's files were read and what has no value."""

from hurricane_tpt.files import write_json
from hurricane_tpt.ocean import grid_file, grid_index
from hurricane_tpt.ocean.grid_plan import read_plan
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    plan, parts, index = read_plan(job.input["plan"]), job.input.many("parts"), job.output["index"]
    inputs = grid_index.write_index(plan, parts, index, job.params["name"])
    grid_index.remove_other_parts(parts)
    notes = {**grid_file.notes(index, plan["skipped"]), "inputs": inputs}
    write_json(job.output["notes"], {**notes, "warnings": plan["warnings"] + job.warnings})
