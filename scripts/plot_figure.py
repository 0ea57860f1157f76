"""Draw one figure from its tables."""

from importlib import import_module

from hurricane_tpt.plots.parts.startup import prepare_to_draw_once
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    prepare_to_draw_once()
    from hurricane_tpt.plots.parts.canvas import save
    from hurricane_tpt.tables import read_table

    draw = import_module(job.params["module"]).draw
    tables = {
        name: read_table(path)
        for name, path in job.input.named().items()
        if str(path).endswith(".csv")
    }
    save(draw(tables, **job.params["options"]), job.output, job.params["dpi"])
