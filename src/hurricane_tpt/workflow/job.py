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
from pathlib import Path
from typing import Any, cast

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import write_text
from hurricane_tpt.variables import labelled
from hurricane_tpt.workflow.params import Params

log = logging.getLogger("hurricane_tpt")
WIDTH = 100  # of a line in the terminal


class Files:
    """A rule's inputs or outputs: one by its name or place, several by `many`, or all in turn."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def __getitem__(self, name: str | int) -> str:
        return str(self._files[name])

    def __iter__(self) -> Iterator[str]:
        return map(str, self._files)

    def many(self, name: str) -> list[str]:
        """Return the files under a name, of which there may be any number."""
        found = self._files.get(name, [])
        return [str(found)] if isinstance(found, str) else list(map(str, found))

    def named(self) -> dict[str, str]:
        """Return the names that stand for one file each."""
        return {name: str(path) for name, path in self._files.items() if isinstance(path, str)}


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
    log.setLevel(logging.INFO)
    log.propagate = False
    log.handlers = [logging.StreamHandler(), logging.FileHandler(path, "w", encoding="utf-8")]
    log.handlers[0].setFormatter(_ShortLines())

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        log.warning("Warning: %s", message)
        if issubclass(category, InputWarning):
            job.warnings.append(str(message))

    warnings.showwarning = show
    try:
        with labelled(params.get("labels", {})):
            yield job
    except KeyboardInterrupt:  # the terminal has one line for the whole run
        sys.exit(128 + signal.SIGINT)
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        message = str(error) if expected else f"unexpected {error!r}; the traceback is in {path}"
        with path.open("a", encoding="utf-8") as file:
            file.write(f"Error: {message}\n" if expected else traceback.format_exc())
        write_text(path.with_suffix(".error"), message)
        sys.exit(1)


def failures(logs: str) -> list[str]:
    """Return, and forget, the message that each failed job left under a folder."""
    messages = []
    for path in sorted(Path(logs).rglob("*.error")):
        messages.append(path.read_text(encoding="utf-8"))
        path.unlink()
    return messages
