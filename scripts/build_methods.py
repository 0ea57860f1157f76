"""Write methods.md and references.bib."""

from hurricane_tpt.files import read_json, write_text
from hurricane_tpt.report.methods.writing import methods
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    tables = {
        name: read_table(path) for name, path in job.input.named().items() if path.endswith(".csv")
    }
    written = methods(read_json(job.input["provenance"]), tables)
    write_text(job.output["text"], written.text)
    write_text(job.output["bibliography"], written.bibliography)
