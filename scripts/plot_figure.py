"""Draw one figure from its tables."""

from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts.canvas import save
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    tables = {
        name: read_table(path) for name, path in job.input.named().items() if path.endswith(".csv")
    }
    figure = draw_figure(job.params["module"], tables, job.params["options"])
    save(figure, job.output, job.params["dpi"])
