"""Write report.html, and its answer as plain text."""

from pathlib import Path

from hurricane_tpt.files import read_json, write_text
from hurricane_tpt.report.answer import answer
from hurricane_tpt.report.explorer import explorer_data
from hurricane_tpt.report.page import Figure, render
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params, provenance = job.params, read_json(job.input["provenance"])
    settings = provenance["settings"]
    evidence = {name: read_table(path) for name, path in params["evidence"].items()}
    has_ocean = settings["ocean"]["source"] != "none"
    found = answer(evidence, provenance["counts"]["selection"], has_ocean)

    boxes = {Path(path).stem: read_table(path) for path in job.input.many("boxes")}
    cdfs, tracks, claims = (read_table(job.input[name]) for name in ("cdfs", "tracks", "claims"))
    explorer = explorer_data(boxes, cdfs, tracks, settings)

    files = params["tables"].items(), job.input.many("images"), job.input.many("captions")
    figures = [
        Figure(name, image, caption, tables, params["groups"][name], params["heatmaps"].get(name))
        for (name, tables), image, caption in zip(*files, strict=True)
    ]
    page = render(provenance, found, job.input["picture"], claims, figures, explorer)
    write_text(job.output["report"], page)
    write_text(job.output["answer"], found.text())
