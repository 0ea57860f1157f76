"""Write report.html, and its answer as plain text and as a table of verdicts."""

from pathlib import Path

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.files import read_json, write_text
from hurricane_tpt.report.answer import answer
from hurricane_tpt.report.answer_table import as_frame
from hurricane_tpt.report.explorer import explorer_data
from hurricane_tpt.report.page import Figure, render
from hurricane_tpt.report.scope import Storms
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params, provenance = job.params, read_json(job.input["provenance"])
    settings = provenance["settings"]
    evidence = {name: read_table(path) for name, path in params["evidence"].items()}
    claims, context = read_table(job.input["claims"]), Context.from_json(provenance["context"])
    questions = {name: read_table(path) for name, path in params["questions"].items()}
    storms = Storms.read(job.input["fixes"])
    found = answer({**evidence, "claims": claims}, questions, settings, storms, context)

    boxes = {Path(path).stem: read_table(path) for path in job.input.many("boxes")}
    cdfs, tracks = read_table(job.input["cdfs"]), read_table(job.input["tracks"])
    explorer = explorer_data(boxes, cdfs, tracks, settings)

    files = params["tables"].items(), job.input.many("images"), job.input.many("captions")
    figures = [
        Figure(name, image, caption, tables, params["groups"][name], params["heatmaps"].get(name))
        for (name, tables), image, caption in zip(*files, strict=True)
    ]
    page = render(provenance, found, job.input["picture"], claims, figures, explorer)
    write_text(job.output["report"], page)
    write_text(job.output["answer"], found.text())
    write_table(as_frame(found.rows), job.output["verdicts"], provenance["data"])
