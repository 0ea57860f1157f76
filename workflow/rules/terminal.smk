# The short output of a run, and its last words.

from hurricane_tpt.workflow import terminal

FIGURE_FILES = {figure: [*images(figure), *tables(figure).values()] for figure in TARGETS}
TERMINAL = terminal.attach(
    workflow,
    LOGS,
    lambda: terminal.ending(workflow.dag.targetjobs, FIGURE_FILES, REPORT, ANSWER),
)
