"""Read the headers of a large ocean's files, and divide its time steps into parts."""

from functools import partial
from pathlib import Path

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import read_json, write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import job_plan
from hurricane_tpt.ocean.grids.computing import Ocean
from hurricane_tpt.ocean.grids.in_parts import make_plan
from hurricane_tpt.workflow import set_aside
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    files = [{"path": path} for path in job.input]
    options = dict(job.params["options"])
    of_the_download: list[str] = []  # its warnings, which go into the provenance with ours
    if job.params["listed"]:
        from hurricane_tpt.sources.crops import DEEPEST_M

        files, notes = map(read_json, job.input)
        options["deepest_m"], of_the_download = DEEPEST_M, notes["warnings"]
        if gone := [file["path"] for file in files if not Path(file["path"]).exists()]:
            raise InputError(f"{gone[0]} is gone; fetch it again with --forcerun retrieve_oras5")
    domain, folder = Box.from_setting(job.params["domain"]), Path(job.output[0]).parent
    ocean = Ocean.scan([file["path"] for file in files], domain, **options)
    keep_to_parts = partial(set_aside.keep_to_parts, Path(job.params["folder"]))
    plan = make_plan(ocean, files, job.params["part_code"], folder, keep_to_parts)
    plan["warnings"] = of_the_download + job.warnings
    write_json(job.output[0], {**job_plan.FORMAT, **plan})
