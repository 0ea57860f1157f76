"""Draw one figure from its tables."""

import warnings

from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.letters import LettersWarning
from hurricane_tpt.plots.parts.canvas import save
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    warnings.simplefilter("ignore", LettersWarning)  # figures.smk gives it once for the whole run
    tables = {
        name: read_table(path) for name, path in job.input.named().items() if path.endswith(".csv")
    }
    params = job.params
    figure = draw_figure(params["module"], tables, params["options"], params.get("notes", True))
    save(figure, job.output, params["dpi"])
