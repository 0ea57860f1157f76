"""Index the parts of the grids; note how the ocean's files were read and what has no value."""

from hurricane_tpt.files import write_json
from hurricane_tpt.ocean.grids import gathering, storage
from hurricane_tpt.ocean.grids.job_plan import read_plan
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    plan, parts, index = read_plan(job.input["plan"]), job.input.many("parts"), job.output["index"]
    inputs = gathering.write_index(plan, parts, index, job.params["name"])
    notes = {**storage.notes(index, plan["skipped"]), "inputs": inputs}
    write_json(job.output["notes"], {**notes, "warnings": plan["warnings"] + job.warnings})
