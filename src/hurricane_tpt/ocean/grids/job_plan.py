"""The plan by which a large ocean's grids are built in parts, as it is stored between jobs.

Snakemake reads it, so this module imports nothing heavy.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any, TypedDict, cast

from hurricane_tpt.files import StrPath, read_json, require_format

FORMAT = {"format": "hurricane-tpt plan of layers", "format_version": 1}
SMALL_OCEAN_BYTES = 10_000_000  # files that take no more are not worth several jobs


class Part(TypedDict):
    """Some consecutive time steps, and what their job needs."""

    first: int
    stop: int
    checksums: list[str]  # the files whose checksums this job takes
    mem_mb: int
    minutes: int


class GridPlan(TypedDict):
    """The parts, and all that was learnt from the files' headers."""

    parts: dict[str, Part]  # by name, in order of time
    index_minutes: int
    gather_minutes: int
    ocean: dict[str, Any]  # a `computing.Ocean`
    reading: dict[str, str]
    skipped: dict[str, int]
    inputs: list[dict[str, str]]  # each file's path, and what is known of its origin
    warnings: list[str]


def is_small(paths: list[Path]) -> bool:
    """Tell whether an ocean's files are best done in one job."""
    return sum(path.stat().st_size for path in paths) <= SMALL_OCEAN_BYTES


def read_plan(path: StrPath) -> GridPlan:
    """Read a stored plan. Snakemake asks once for each part, so the latest is kept."""
    return _read(Path(path), Path(path).stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _read(path: Path, _modified: int) -> GridPlan:
    plan = read_json(path)
    require_format(plan, FORMAT, path)
    return cast(GridPlan, plan)
