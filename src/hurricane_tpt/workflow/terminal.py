"""What a run shows in the terminal: a line a job, warnings, and then the answer or the error.

A handler of the standard `logging` kind stands in front of Snakemake's own. Snakemake's log file
still gets everything, and so does the terminal with ``--verbose``.

What is read here of Snakemake is not part of its documented interface, so no run depends on it.
Only messages that are recognised are hidden, and if an attribute or a record's field is not as
expected, Snakemake's own output takes over.
"""

import logging
import sys
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence, Sized
from pathlib import Path
from typing import Any

from hurricane_tpt.workflow.job import WIDTH, failures, said

_ROUTINE_EVENTS = {"workflow_started", "resources_info", "progress", "job_started", "group_info"}
_ROUTINE_MESSAGES = (
    *("Building DAG of jobs", "Using shell", "Conda environments: ignored", "Select jobs"),
    *("Shutting down", "Removing output files of failed job", "Complete log", "Elapsed time"),
    *("DAG of jobs will be updated", "Updating checkpoint dependencies", "Touching output file"),
)
_NOTHING_TO_DO = "Nothing to be done"
_INTERRUPTED = "Terminating processes on user request"
_SOME_JOB_FAILED = "At least one job did not complete successfully"


class Terminal(logging.Handler):
    """Stands between Snakemake's messages and the screen.

    Parameters
    ----------
    logs : str
        The folder in which failed jobs leave their messages.
    ending : callable
        Returns the last words of a run that went well.
    jobs : callable
        Returns the jobs of the run. Their number changes when a checkpoint has finished.
    without_jobs : callable
        Is called if there is nothing to be done, since Snakemake then calls no handler.
    """

    def __init__(
        self,
        logs: str,
        ending: Callable[[], str],
        jobs: Callable[[], Sized],
        without_jobs: Callable[[], object] = str,
    ) -> None:
        super().__init__()
        self.quiet: Collection[str] = ()  # the values of Snakemake's --quiet
        self._logs, self._ending, self._jobs, self._without_jobs = logs, ending, jobs, without_jobs
        self._screen: logging.Handler = logging.NullHandler()  # Snakemake's own handler
        self._started, self._failed = set[int](), set[int]()
        self._is_short = self._is_running = self._was_interrupted = False
        self._held: list[logging.LogRecord] = []
        self._elsewhere: dict[int, tuple[str, list[str]]] = {}  # a cluster job's name and logs

    def shorten(self, logger: logging.Logger) -> None:
        """Step in front of a logger's own stream. A logger plugin is left alone."""
        for handler in list(logger.handlers):
            if handler.name == "DefaultStreamHandler":
                self._screen, self._is_short = handler, True
                logger.removeHandler(handler)
                logger.addHandler(self)

    def start(self) -> None:
        """Forget the errors of earlier runs."""
        failures(self._logs)
        self._is_running = True

    def succeed(self) -> None:
        """Show the ending. Errors so far are of attempts that were made good, and are dropped."""
        self._is_running, self._held = False, []
        try:
            ending = self._ending()
        except Exception as error:  # it asks Snakemake for the targets
            ending = f"The run has finished, but its results could not be listed ({error!r})."
        if ending and "all" not in self.quiet:
            _say(f"\n{ending}")

    def fail(self) -> None:
        """Show each job's own message, after Snakemake's if some job could not leave one."""
        messages = failures(self._logs)
        if self._was_interrupted or 0 < len(self._failed) <= len(messages):
            self._held = []
        self._show_held()
        for message in dict.fromkeys(messages):
            _say(f"\nError: {message}")

    def close(self) -> None:
        """Lose no error if the run ends without `succeed` or `fail`."""
        self._show_held()
        super().close()

    def emit(self, record: logging.LogRecord) -> None:
        """Show a record in short, or else hand it on to Snakemake's own handler."""
        try:
            if self._is_short and self._replace(record):
                return
        except Exception as error:
            self._is_short = False
            _say_not_short(error)
            self._show_held()
        self._screen.handle(record)

    def _replace(self, record: logging.LogRecord) -> bool:
        """Say what a record means, if anything; return whether it has been dealt with."""
        about, text = vars(record), str(record.msg)
        event = about.get("event")
        if record.levelno >= logging.ERROR:
            return self._hold_error(record)
        if event == "run_info":
            total = len(self._jobs())
            jobs = f"{total} job{'s' * (total != 1)}"
            self._progress(f"{jobs} to run. For Snakemake's full output, add --verbose.")
        elif event == "job_info":
            self._started.add(about["jobid"])
            total = max(len(self._jobs()), len(self._started))
            count = f"[{len(self._started):{len(str(total))}}/{total}]"
            name = " ".join([about["rule_name"], *about["wildcards"].values()])
            self._progress(f"{count} {name}")
            if not about.get("local", True):
                self._elsewhere[about["jobid"]] = name, list(about["log"])
        elif event == "job_finished":
            if about["job_id"] not in self._started:
                raise LookupError("a job has finished that was not seen to start")
            self._failed.discard(about["job_id"])
            self._relay(about["job_id"])
        elif text.startswith(_NOTHING_TO_DO):
            self._without_jobs()
            self._progress("Nothing to be done: all is up to date.")
            self.succeed()
        elif text.startswith(_INTERRUPTED):
            self._was_interrupted = True
            _say("\nStopped. Finished work is kept, and the same command goes on from there.")
        else:
            return event in _ROUTINE_EVENTS or text.startswith(_ROUTINE_MESSAGES)
        return True

    def _hold_error(self, record: logging.LogRecord) -> bool:
        """Keep an error back until it is known whether its job has said it better."""
        about = vars(record)
        is_of_a_job = about.get("event") == "job_error" and not self._was_interrupted
        if is_of_a_job and about["jobid"] not in self._failed:
            self._relay(about["jobid"])
            self._progress(f"{about['rule_name']} failed.")
            self._failed.add(about["jobid"])
        if self._is_running:
            self._held.append(record)
            return True
        return bool(self._failed or self._was_interrupted) and _SOME_JOB_FAILED in str(record.msg)

    def _relay(self, job: int) -> None:
        """Show what a job has said on a cluster's node, where only its log heard it."""
        name, logs = self._elsewhere.pop(job, ("", []))
        if lines := [line for path in logs for line in said(path)]:
            _say("\n".join([f"{name} says:", *lines]))

    def _show_held(self) -> None:
        held, self._held, self._is_running = self._held, [], False
        for record in held:
            self._screen.handle(record)

    def _progress(self, line: str) -> None:
        if not {"all", "progress"}.intersection(self.quiet):
            _say(line)


def attach(
    workflow: Any, logs: str, ending: Callable[[], str], without_jobs: Callable[[], object] = str
) -> Terminal:
    """Return the terminal of a Snakemake workflow; it is short unless detail was asked for."""
    terminal = Terminal(logs, ending, lambda: workflow.dag, without_jobs)
    try:
        asked = workflow.output_settings
        terminal.quiet = [choice.name.lower() for choice in asked.quiet or ()]
        detail = asked.verbose or asked.dryrun or asked.debug_dag or asked.show_failed_logs
        if workflow.is_main_process and not detail:
            terminal.shorten(logging.getLogger("snakemake.logging"))
    except Exception as error:
        _say_not_short(error)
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


def _say_not_short(error: Exception) -> None:
    _say(f"This version of Snakemake reports in a new way ({error!r}), so its own output follows.")


def _say(text: str) -> None:
    sys.stderr.write(f"{text}\n")  # in one piece, as jobs write here too
    sys.stderr.flush()
