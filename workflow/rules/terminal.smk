# The short output of a run, and its last words.

from hurricane_tpt.workflow import terminal

FIGURE_FILES = {figure: [*images(figure), *tables(figure).values()] for figure in TARGETS}
TERMINAL = terminal.attach(
    workflow,
    LOGS,
    lambda: terminal.ending(workflow.dag.targetjobs, FIGURE_FILES, REPORT, ANSWER),
    lambda: run_without_jobs(),
)

# Python prints a traceback if Ctrl-C comes before a job has finished its imports. A command that a
# shell starts in the background ignores Ctrl-C, so the shell takes it and ends the job quietly.
shell.prefix("set -euo pipefail; trap 'kill $! 2>/dev/null; wait $!' INT TERM; ")
shell.suffix(" <&0 & wait $!")
