"""What every script of the workflow does around its work: logging, and one clear error."""

import logging
import sys
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import write_text

log = logging.getLogger("hurricane_tpt")


@contextmanager
def running(script_globals: Mapping[str, Any]) -> Iterator[Any]:
    """Yield the rule's inputs, outputs and params, with `InputWarning`s gathered in ``warnings``.

    Progress and warnings go to the terminal and the rule's log. An `InputError` is left beside the
    log, where `failures` finds it, so that it is the last thing shown even from a cluster node.
    """
    job = script_globals["snakemake"]
    path = Path(job.log[0])
    log.setLevel(logging.INFO)
    log.propagate = False
    log.handlers = [logging.StreamHandler(), logging.FileHandler(path, "w", encoding="utf-8")]
    job.warnings = []

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        log.warning("Warning: %s", message)
        if issubclass(category, InputWarning):
            job.warnings.append(str(message))

    warnings.showwarning = show
    try:
        yield job
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        message = str(error) if expected else f"unexpected {error!r}; the traceback is in {path}"
        with path.open("a", encoding="utf-8") as file:
            file.write(f"Error: {message}\n" if expected else traceback.format_exc())
        write_text(path.with_suffix(".error"), message)
        sys.exit(1)


def failures(logs: str) -> list[str]:
    """Return, and forget, the distinct messages that failed jobs left under a folder."""
    messages = []
    for path in sorted(Path(logs).rglob("*.error")):
        messages.append(path.read_text(encoding="utf-8"))
        path.unlink()
    return list(dict.fromkeys(messages))
