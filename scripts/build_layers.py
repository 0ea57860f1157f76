"""Compute the grids of layers and heat; note how the files were read and what has no value."""

from pathlib import Path

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import describe_file, read_json, write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    files = [{"path": path, "origin": job.params["name"]} for path in job.input]
    options = dict(job.params["options"])
    if job.params["listed"]:
        from hurricane_tpt.sources.crops import DEEPEST_M

        files, options["deepest_m"] = read_json(job.input[0]), DEEPEST_M
        if gone := [file["path"] for file in files if not Path(file["path"]).exists()]:
            raise InputError(f"{gone[0]} is gone; fetch it again with --forcerun retrieve_oras5")
    paths = [file.pop("path") for file in files]
    domain = Box.from_setting(job.params["domain"])
    counts = build_grids(paths, job.output["layers"], domain, job.params["name"], **options)
    reading = sampling.reading(job.output["layers"])
    log.info(
        "How the ocean was read. %s", "; ".join(f"{what}: {how}" for what, how in reading.items())
    )
    notes = {
        "reading": reading,
        "inputs": [describe_file(path, **file) for path, file in zip(paths, files, strict=True)],
        "counts": {key: counts.pop(key) for key in ("time steps", "wet_columns")},
        "dropped": counts,
        "warnings": job.warnings,
    }
    write_json(job.output["notes"], notes)
