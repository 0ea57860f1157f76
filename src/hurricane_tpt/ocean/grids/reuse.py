"""Taking steps from grids that were built in one piece, before there were parts.

Nothing in such a file says which code made it. So a step is taken from it only if its files are
the same as then, and if the first and last such steps of a part come out the same today.
"""

import logging
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import read_json
from hurricane_tpt.ocean.files.catalogue import Step
from hurricane_tpt.ocean.grids import computing, storage
from hurricane_tpt.ocean.grids.computing import Ocean, StepGrids
from hurricane_tpt.ocean.seawater import Values

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class EarlierRun:
    """Where a run keeps its single file of grids, and the notes that list that file's inputs."""

    grids: Path
    notes: Path

    @classmethod
    def among(cls, folders: Iterable[Path]) -> Self | None:
        """Return the first of some results folders whose grids were built in one piece."""
        for folder in folders:
            run = cls(folder / "ocean/layers.nc", folder / "work/notes/ocean.json")
            if run.grids.exists() and run.notes.exists():
                with suppress(OSError, InputError), storage.opened(run.grids) as old:
                    if "deepest_m" not in old.attributes:
                        return run
        return None


def copy_or_compute(
    ocean: Ocean, steps: Sequence[Step], earlier: EarlierRun | None, scratch: Path
) -> Generator[StepGrids, None, None]:
    """Yield the grids of some steps, computing those that an earlier run cannot give."""
    places = _places(ocean, steps, earlier) if earlier else {}
    checked = _checked_step(ocean, steps, earlier.grids, places) if earlier and places else None
    if earlier is None or checked is None:
        yield from ocean.compute(steps, scratch)
        return
    log.info("%d of %d time steps are copied from %s.", len(places), len(steps), earlier.grids)
    others = [step for number, step in enumerate(steps) if number not in places]
    with storage.opened(earlier.grids) as old, closing(ocean.compute(others, scratch)) as new:
        for number in range(len(steps)):
            if number in places:
                yield replace(checked, fields=_fields(old, places[number]), impossible_samples=0)
            else:
                yield next(new)


def _places(ocean: Ocean, steps: Sequence[Step], earlier: EarlierRun) -> dict[int, int]:
    """Return where the earlier grids have each step, if they were made from the same files."""
    if not (earlier.grids.exists() and earlier.notes.exists()):
        return {}
    with storage.opened(earlier.grids) as old:
        is_in_one_piece = "deepest_m" not in old.attributes
        has_same_criteria = ocean.criteria.attributes().items() <= old.attributes.items()
        if not (is_in_one_piece and has_same_criteria and old.fields == ocean.fields):
            return {}
        periods = {tuple(edges): k for k, edges in enumerate(old["time_bounds"][:].tolist())}
    read_then = {(x["file"], x["bytes"]) for x in read_json(earlier.notes)["inputs"]}
    built = earlier.grids.stat().st_mtime

    def is_unchanged(path: Path) -> bool:
        return (path.name, path.stat().st_size) in read_then and path.stat().st_mtime <= built

    return {
        number: periods[period]
        for number, period in enumerate(map(tuple, computing.bounds(steps).tolist()))
        if period in periods and all(is_unchanged(Path(x.path)) for x in steps[number].slabs)
    }


def _checked_step(
    ocean: Ocean, steps: Sequence[Step], path: Path, places: dict[int, int]
) -> StepGrids | None:
    """Compute the first and last of the steps again; return one if both are as they were."""
    with storage.opened(path) as old:
        for number in {min(places), max(places)}:
            today = ocean.one_step(steps[number])
            for name, then in _fields(old, places[number]).items():
                now = today.fields[name]
                if now.shape != then.shape or not np.allclose(now, then, 1e-6, equal_nan=True):
                    return None
    return today


def _fields(stored: storage.Grids, step: int) -> dict[str, Values]:
    return {name: stored[name][step] for name in stored.fields}
