"""What every script of the workflow does around its work: logging, and one clear error."""

import logging
import signal
import sys
import textwrap
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any, cast

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import NO_ROOM, write_text
from hurricane_tpt.variables import labelled
from hurricane_tpt.workflow.params import Params

log = logging.getLogger("hurricane_tpt")
WIDTH = 100  # of a line in the terminal
MARKER = "out_of_date"  # the name of the empty input that makes Snakemake run a step again


class Files:
    """A rule's inputs or outputs: one by its name or place, several by `many`, or all in turn."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self._markers = self.many(MARKER)

    def __getitem__(self, name: str | int) -> str:
        return str(self._files[name])

    def __iter__(self) -> Iterator[str]:
        return (path for path in map(str, self._files) if path not in self._markers)

    def many(self, name: str) -> list[str]:
        """Return the files under a name, of which there may be any number."""
        found = self._files.get(name, [])
        return [str(found)] if isinstance(found, str) else list(map(str, found))

    def named(self) -> dict[str, str]:
        """Return the names that stand for one file each."""
        named = self._files.items()
        return {name: str(path) for name, path in named if isinstance(path, str) and name != MARKER}


@dataclass(frozen=True)
class Job:
    """What a rule hands to its script, and the `InputWarning`s raised so far."""

    input: Files
    output: Files
    params: Params
    wildcards: dict[str, str]
    log: Path
    warnings: list[str] = field(default_factory=list)


class _ShortLines(logging.Formatter):
    """Break long lines of progress. A warning stays on one, where a search can find it."""

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        if record.levelno >= logging.WARNING:
            return text
        return "\n".join(map(_wrapped, text.split("\n")))


def _wrapped(line: str) -> str:
    """Indent a line under its job's name, and break it between words, keeping its own indent."""
    indent = " " * (2 + len(line) - len(line.lstrip(" ")))
    return textwrap.fill(
        line.lstrip(" "),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


@contextmanager
def running(script_globals: Mapping[str, Any]) -> Iterator[Job]:
    """Yield the job of a script.

    Progress and warnings go to the terminal and the rule's log. An `InputError` is left beside the
    log, where `failures` finds it, so that it is the last thing shown even from a cluster node.
    """
    rule = script_globals["snakemake"]
    path, params = Path(rule.log[0]), cast(Params, dict(rule.params.items()))
    job = Job(Files(rule.input), Files(rule.output), params, dict(rule.wildcards.items()), path)
    log.setLevel(logging.DEBUG)
    log.propagate = False
    log.handlers = [logging.StreamHandler(), logging.FileHandler(path, "w", encoding="utf-8")]
    log.handlers[0].setLevel(logging.INFO)  # details go to the log alone
    log.handlers[0].setFormatter(_ShortLines())

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        log.warning("Warning: %s", message)
        if issubclass(category, InputWarning):
            job.warnings.append(str(message))

    warnings.showwarning = show
    logging.raiseExceptions = False  # a full disk would give a traceback for every line
    # Ctrl-C comes as this signal (see terminal.smk), and so does a cluster's cancelling.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with labelled(params.get("labels", {})):
            yield job
    except KeyboardInterrupt:  # the terminal has one line for the whole run
        sys.exit(128 + signal.SIGINT)
    except Exception as error:
        known = explained(error)
        message = known or f"unexpected {error!r}; the traceback is in {path}"
        try:
            with path.open("a", encoding="utf-8") as file:
                file.write(f"Error: {message}\n" if known else traceback.format_exc())
            write_text(path.with_suffix(".error"), message)
        except OSError:  # the disk has no room even for that
            print(f"Error: {message}", file=sys.stderr)
        sys.exit(1)
    finally:
        signal.signal(signal.SIGTERM, before)


def explained(error: Exception) -> str | None:
    """Return the message for an error that is no fault of ours."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return (
            f"there is no room to write {error.filename or 'a file'} ({error.strerror}). Free some "
            "of that disk or of your quota, and repeat the command; finished work is kept. The "
            "folders results/*/set_aside hold only out-of-date files, and may be deleted"
        )
    return str(error) if isinstance(error, InputError | OSError) else None


def said(path: str) -> list[str]:
    """Return the progress and the warnings in a job's log, as the job itself shows them."""
    try:
        lines = Path(path).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []
    before_the_error = takewhile(lambda x: not x.startswith(("Error: ", "Traceback ")), lines)
    return [line if line.startswith("Warning: ") else _wrapped(line) for line in before_the_error]


def failures(logs: str) -> list[str]:
    """Return, and forget, the message that each failed job left under a folder."""
    messages = []
    for path in sorted(Path(logs).rglob("*.error")):
        messages.append(path.read_text(encoding="utf-8"))
        path.unlink()
    return messages
