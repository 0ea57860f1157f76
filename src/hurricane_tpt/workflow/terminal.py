"""What a run shows in the terminal: a line a job, warnings, and then the answer or the error.

It is a handler and a filter of the standard `logging` kind, on Snakemake's logger. Snakemake's log
file still gets everything, and so does the terminal with ``--verbose``.
"""

import logging
import sys
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hurricane_tpt.workflow.job import WIDTH, failures

# Only what is listed is hidden, so whatever else Snakemake has to say still shows.
_ROUTINE_EVENTS = {
    *("workflow_started", "resources_info", "run_info", "progress"),
    *("job_started", "job_info", "group_info", "job_finished"),
}
_NOTHING_TO_DO = "Nothing to be done"
_ROUTINE_MESSAGES = (
    *("Building DAG of jobs", "Using shell", "Conda environments: ignored", "Select jobs"),
    *("Shutting down", "Removing output files of failed job", "Complete log", "Elapsed time"),
    _NOTHING_TO_DO,
)
_SOME_JOB_FAILED = "At least one job did not complete successfully"


class Terminal(logging.Handler):
    """Stands between Snakemake's messages and the screen.

    Parameters
    ----------
    logs : str
        The folder in which failed jobs leave their messages.
    ending : callable
        Returns the last words of a run that went well.
    quiet : iterable of str
        The values of Snakemake's ``--quiet``.
    """

    def __init__(self, logs: str, ending: Callable[[], str], quiet: Iterable[str] = ()) -> None:
        super().__init__()
        self._logs, self._ending, self._quiet = logs, ending, set(quiet)
        self._screen: logging.Handler | None = None
        self._jobs, self._started, self._failed = 0, set[int](), set[int]()
        self._running = False
        self._held: list[logging.LogRecord] = []

    def shorten(self, logger: logging.Logger) -> None:
        """Take over the progress from a logger's own stream. A logger plugin is left alone."""
        for handler in list(logger.handlers):
            if handler.name == "DefaultStreamHandler":
                self._screen = handler
                handler.addFilter(self._lets_through)
                logger.addHandler(self)

    def start(self) -> None:
        """Forget the errors of earlier runs."""
        failures(self._logs)
        self._running = True

    def succeed(self) -> None:
        """Show the ending. Errors so far are of attempts that were made good, and are dropped."""
        self._running, self._held = False, []
        if "all" not in self._quiet and (ending := self._ending()):
            _say(f"\n{ending}")

    def fail(self) -> None:
        """Show each job's own message, after Snakemake's if some job could not leave one."""
        messages = failures(self._logs)
        if messages and len(messages) >= len(self._failed):
            self._held = []
        self._show_held()
        for message in dict.fromkeys(messages):
            _say(f"\nError: {message}")

    def close(self) -> None:
        """Lose no error if the run ends without `succeed` or `fail`."""
        self._show_held()
        super().close()

    def emit(self, record: logging.LogRecord) -> None:
        """Show a line for each job that starts or fails."""
        event, about = getattr(record, "event", None), vars(record)
        if event == "run_info" and "stats" in about:
            self._jobs = about["stats"]["total"]
            jobs = f"{self._jobs} job{'s' * (self._jobs != 1)}"
            self._progress(f"{jobs} to run. For Snakemake's full output, add --verbose.")
        elif event == "job_info":
            self._started.add(about["jobid"])
            count = f"{len(self._started):{len(str(self._jobs))}}/{self._jobs}"
            self._progress(
                " ".join([f"[{count}]", about["rule_name"], *about["wildcards"].values()])
            )
        elif event == "job_finished":
            self._failed.discard(about["job_id"])
        elif event == "job_error" and about["jobid"] not in self._failed:
            self._failed.add(about["jobid"])
            self._progress(f"{about['rule_name']} failed.")
        elif str(record.msg).startswith(_NOTHING_TO_DO):
            self._progress("Nothing to be done: all is up to date.")
            self.succeed()

    def _lets_through(self, record: logging.LogRecord) -> bool:
        text = str(record.msg)
        if record.levelno < logging.ERROR:
            routine = getattr(record, "event", None) in _ROUTINE_EVENTS
            return not (routine or text.startswith(_ROUTINE_MESSAGES))
        if self._running:  # until it is known whether the job has said it better
            self._held.append(record)
            return False
        return not (self._failed and _SOME_JOB_FAILED in text)

    def _show_held(self) -> None:
        held, self._held, self._running = self._held, [], False
        for record in held:
            assert self._screen
            self._screen.handle(record)

    def _progress(self, line: str) -> None:
        if not self._quiet & {"all", "progress"}:
            _say(line)


def attach(workflow: Any, logs: str, ending: Callable[[], str]) -> Terminal:
    """Return the terminal of a Snakemake workflow; it is short unless detail was asked for."""
    asked = workflow.output_settings
    terminal = Terminal(logs, ending, (choice.name.lower() for choice in asked.quiet or ()))
    detail = asked.verbose or asked.dryrun or asked.debug_dag or asked.show_failed_logs
    if workflow.is_main_process and not detail:
        terminal.shorten(logging.getLogger("snakemake.logging"))
    return terminal


def ending(
    targets: Collection[Any], figures: Mapping[str, Sequence[str]], report: str, answer: str
) -> str:
    """Give the answer if Snakemake's target jobs make the report, or else name their files.

    `figures` has the files that each figure's target stands for.
    """
    # With --touch or --immediate-submit, a run succeeds without making its files.
    if Path(answer).exists() and any(report in (job.output or job.input) for job in targets):
        paragraphs = Path(answer).read_text(encoding="utf-8").splitlines()
        lines = [textwrap.fill(text, WIDTH) for text in paragraphs]
        return "\n".join([*lines, "", f"The report is {report}"])
    lines = []
    for job in sorted(targets, key=lambda job: job.name):
        if files := figures.get(job.name, job.output):
            lines += [f"The files of {job.name}:", *(f"  {path}" for path in files)]
    return "\n".join(lines)


def _say(text: str) -> None:
    sys.stderr.write(f"{text}\n")  # in one piece, as jobs write here too
    sys.stderr.flush()
