"""Keeping a results folder to one state of the settings, the inputs and the code.

While the rules are read, the folder's record is compared with the steps that they describe. That
moves nothing, and tells Snakemake which steps must run again. When a run starts, all that is out of
date is set aside, whatever the targets, and the record takes the recipes of the files to come. So
it is true even if the run is killed. When the run ends, the record takes the files' checksums.
"""

import errno
import fcntl
import os
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import unfinished_files
from hurricane_tpt.workflow import record, set_aside
from hurricane_tpt.workflow.job import MARKER
from hurricane_tpt.workflow.record import Entry
from hurricane_tpt.workflow.steps import RuleStep, recipes_of, steps_of

_CHANGES = {"settings": "the settings", "inputs": "the inputs", "code": "the code"}
_UNKNOWN, _EDITED = "nothing records what made them", "a file was changed after it was made"


class ResultsFolder:
    """A run's folder, beside the steps that the rules describe now.

    Parameters
    ----------
    folder : str
    rules : iterable
        Snakemake's rules.
    places, by_date : collection of str
        As `recipes_of` takes them.
    unwanted : collection of str
        Files that no record lists and no rule makes, and that are to be set aside too.

    Attributes
    ----------
    stale : dict
        The files that are out of date, by their paths in the folder, and for each the reasons.
    """

    def __init__(
        self,
        folder: str,
        rules: Iterable[Any],
        places: Collection[str] = (),
        by_date: Collection[str] = (),
        unwanted: Collection[str] = (),
    ) -> None:
        self._folder, self._prefix = Path(folder), f"{folder}/"
        self._places, self._by_date = [folder, *places], set(by_date)
        self._unwanted = [self._name(path) for path in unwanted]
        self._steps = steps_of(rules, self._present())
        self._lock: IO[str] | None = None
        self._entries: dict[str, Entry] = {}
        self._at_start: dict[str, int | None] = {}
        self._compare()

    def must_run(self, step: str) -> bool:
        """Tell whether a step's files are out of date."""
        return step in self._stale_steps

    def describe(self) -> str:
        """Say how many files are out of date, and why."""
        found = {reason for reasons in self.stale.values() for reason in reasons}
        changed = [words for words in _CHANGES.values() if words in found]
        reasons = [f"{' and '.join(changed)} changed"] if changed else []
        reasons += [reason for reason in (_UNKNOWN, _EDITED) if reason in found]
        count = sum(not name.endswith(".log") for name in self.stale)
        why = "; ".join(reasons) or "the settings or the inputs changed"
        return f"{count:,} out-of-date file{'s' * (count != 1)} ({why})"

    def latest_date(self) -> float:
        """Return when the latest of the steps' files was written, in seconds since 1970."""
        dates = (_date(path) for step in self._steps for path in step.outputs)
        return max(filter(None, dates), default=0) / 1e9

    def mend_dates(self) -> None:
        """Keep Snakemake from making a current file again because a copy gave it an older date."""
        for step in self._steps:
            names = map(self._name, step.outputs)
            if not all(self._is_sealed(name) and name not in self.stale for name in names):
                continue
            newest = max(filter(None, map(_date, step.dated_inputs)), default=0)
            for path in step.outputs:
                if (date := _date(path)) is not None and date < newest:
                    with suppress(OSError):  # another user's file
                        os.utime(path, ns=(newest, newest))

    def start(self) -> None:
        """Set aside all that is out of date, and record the recipes of the files to come."""
        is_alone, foreseen = self._take_lock(fcntl.LOCK_EX), self._stale_steps
        self._compare()  # another run may have ended since the rules were read
        entries = self._entries_to_come()
        if self._stale_steps != foreseen or not (is_alone or entries == self._entries):
            raise InputError(
                f"another run is at work in {self._folder}, or an input is being changed. Start "
                "this one when that has ended, or give it a name of its own with the setting run"
            )
        if is_alone:
            self._tidy()
            if self.stale:
                self._set_aside()
            record.write(self._folder, entries)
        self._take_lock(fcntl.LOCK_SH, wait=True)  # a run of the same state may join
        self._entries = entries
        self._at_start = {name: _date(self._folder / name) for name in entries}

    def finish(self) -> None:
        """Record the checksums, and set aside what rests on a file that has come out otherwise."""
        if self._lock is None:
            return
        if self._take_lock(fcntl.LOCK_EX):  # or else the run that ends last does it
            self._seal()
            self._tidy()
        self._lock.close()
        self._lock = None

    def _compare(self) -> None:
        """Find the files that are out of date, and the steps that make them."""
        stored = record.read(self._folder)
        self._entries = stored or {}
        self._recipes = recipes_of(self._steps, self._places, self._by_date)
        self.stale: dict[str, set[str]] = {}
        self._stale_steps: set[str] = set()
        for step in self._steps:
            present = [name for name in self._names(step.outputs) if self._has(name)]
            reasons = [x for name in present if (x := self._reasons(name, step)) is not None]
            if reasons or any(name in self.stale for name in self._names(step.inputs)):
                self._stale_steps |= {step.name} if present else set()
                own = self._names([*step.outputs, *step.logs])
                self.stale |= {name: set().union(*reasons) for name in own}

        # No rule makes these now. The run's own inputs stay, wherever they lie.
        kept = {x for s in self._steps for x in self._names(s.inputs + s.outputs + s.logs)}
        listed = (x for name, entry in self._entries.items() for x in (name, *entry["logs"]))
        earlier = set_aside.unrecorded_names(self._folder) if stored is None else listed
        why = {_UNKNOWN} if stored is None else set()
        self.stale |= {name: why for name in [*earlier, *self._unwanted] if name not in kept}
        self.stale = {name: why for name, why in self.stale.items() if self._has(name)}
        if all(name.endswith(".log") for name in self.stale):
            self.stale = {}

    def _reasons(self, name: str, step: RuleStep) -> set[str] | None:
        """Return None if a file is current, or else the reasons that lie in its own step."""
        if (entry := self._entries.get(name)) is None:
            return {_UNKNOWN}
        then, now = dict(entry["made_from"]), dict(self._recipes[step.name])
        if then != now:
            return {words for part, words in _CHANGES.items() if then.get(part) != now[part]}
        return None if record.is_as_made(self._folder / name, entry) else {_EDITED}

    def _entries_to_come(self) -> dict[str, Entry]:
        """Return an entry for every file that a rule can make. Those that stay keep their own."""
        entries = {}
        for step in self._steps:
            recipe, logs = self._recipes[step.name], self._names(step.logs)
            for name in self._names(step.outputs):
                stays = name in self._entries and name not in self.stale
                is_same = stays and self._entries[name]["made_from"] == recipe
                content = self._entries[name]["content"] if is_same else None
                entries[name] = Entry(step=step.name, made_from=recipe, content=content, logs=logs)
        return entries

    def _seal(self) -> None:
        """Record what exists, less any file whose input changed without it or while it was made."""
        recipes = recipes_of(self._steps, self._places, self._by_date)
        entries: dict[str, Entry] = {}
        changed: set[str] = set()
        self.stale = {}
        for step in self._steps:
            own = [name for name in self._names(step.outputs) if self._has(name)]
            has_run = any(_date(self._folder / name) != self._at_start[name] for name in own)
            is_behind = not has_run and not changed.isdisjoint(self._names(step.inputs))
            is_overtaken = has_run and recipes[step.name] != self._recipes[step.name]
            if is_behind or is_overtaken:
                changed.update(self._names(step.outputs))
                self.stale |= {name: {_CHANGES["inputs"]} for name in own}
                continue
            for name in own:
                before = self._entries[name]["content"]
                content = record.content(self._folder / name) if has_run or not before else before
                entries[name] = {**self._entries[name], "content": content}
                if has_run and content != before:
                    changed.add(name)
        if self.stale:
            self._set_aside(" To make them again, repeat the command.")
        record.write(self._folder, entries)

    def _set_aside(self, advice: str = "") -> None:
        place = set_aside.move(self._folder, reversed(self.stale))  # the report goes first
        sys.stderr.write(f"Moved {self.describe()} to {place}.{advice}\n")

    def _tidy(self) -> None:
        """Delete what killed jobs and earlier runs have left, which no one can read."""
        for path in [*unfinished_files(self._folder), *self._folder.glob(f"work/{MARKER}.*")]:
            path.unlink(missing_ok=True)

    def _take_lock(self, kind: int, wait: bool = False) -> bool:
        """Lock the folder. The system frees it however the process ends."""
        if self._lock is None:
            (self._folder / "work").mkdir(parents=True, exist_ok=True)
            self._lock = (self._folder / "work/lock").open("a+")
        try:
            fcntl.flock(self._lock, kind if wait else kind | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:  # some cluster file systems have no locks
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
        return True

    def _present(self) -> list[str]:
        found = []
        for parent, folders, files in os.walk(self._folder):
            folders[:] = sorted(set(folders) - {set_aside.NAME, "logs"})
            found += [f"{parent}/{name}" for name in sorted(files)]
        return found

    def _name(self, path: str) -> str:
        return path.removeprefix(self._prefix)

    def _names(self, paths: Iterable[str]) -> list[str]:
        """Return those of some paths that lie in the folder, as the record names them."""
        return [self._name(path) for path in paths if path.startswith(self._prefix)]

    def _has(self, name: str) -> bool:
        return (self._folder / name).is_file()

    def _is_sealed(self, name: str) -> bool:
        return name in self._entries and self._entries[name]["content"] is not None


def _date(path: str | Path) -> int | None:
    try:
        return Path(path).stat().st_mtime_ns
    except OSError:
        return None
