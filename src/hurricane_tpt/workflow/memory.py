"""The memory that each rule asks for, from the size of its input and from the settings.

The factors are measured peaks with a margin; ``python -m benchmarks.storms`` checks them.
"""

import gzip
import zlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hurricane_tpt.settings import limits
from hurricane_tpt.settings.types import Settings

BASE_MB = 1000  # Python, the libraries, and work that does not grow with the data
# The rules that read an ocean, a step at a time, or put every figure on one page.
_MORE_MB = {
    "plan_grids": 1000,
    "build_layers": 1000,
    "compute_robustness": 1000,
    "build_report": 500,
}

# For each cell of a table that a job reads, beside the table's text.
_BYTES_A_CELL = 36  # for any rule that is not named below
_BYTES_A_CELL_OF = {
    **dict.fromkeys(["compute_robustness", "compute_sensitivity", "compute_explorer"], 60),
    **dict.fromkeys(["build_track_table", "build_report", "plot_figure"], 80),
    "build_ocean_values": 160,  # it adds twice as many columns as it reads
}
# A user's track file is held as text, as lines and as fields before its fixes are numbers.
_COPIES_OF_TEXT, _BYTES_A_LINE = 12, 600
_NETCDF_PACKING = 10  # how much larger its contents may be than the file
_MOST_COUNTED = 1_000_000_000  # bytes of a user's file; a longer one is refused when it is read

_WITHOUT_CHAINS = {
    f"compute_{name}"
    for name in ("onset", "question", "robustness", "basins", "skill", "basic_statistics")
}
_MATRICES = 17  # that a job holds at once
_BYTES_A_PIXEL, _SQUARE_INCHES = 16, 75  # of the largest figure


class Extent(NamedTuple):
    """A file's size in bytes when unpacked, its lines, and the fields of its first line."""

    size: int = 0
    lines: int = 0
    columns: int = 0


def needed_mb(rule: str, inputs: Iterable[str], settings: Settings) -> int:
    """Return the memory of a rule's job. An input that does not exist yet counts as empty.

    Snakemake asks again when the job is about to start, and then all its inputs exist.
    """
    paths = [Path(name) for name in inputs]
    if rule == "build_fixes":
        files = [extent(path, _MOST_COUNTED) for path in paths]
        needed = sum(_COPIES_OF_TEXT * x.size + _BYTES_A_LINE * x.lines for x in files)
    else:
        tables = [extent(path) for path in paths if path.suffix == ".csv"]
        each = _BYTES_A_CELL_OF.get(rule, _BYTES_A_CELL)
        needed = sum(x.size + each * x.lines * x.columns for x in tables)
    if rule.startswith(("compute_", "estimate_")) and rule not in _WITHOUT_CHAINS:
        needed += _for_chains(settings, finer=2 if rule == "compute_sensitivity" else 1)
    if rule.startswith("plot_") or rule == "build_report":
        needed += _BYTES_A_PIXEL * _SQUARE_INCHES * settings["figures"]["dpi"] ** 2
    return BASE_MB + _MORE_MB.get(rule, 0) + round(needed / 1e6)


def _for_chains(settings: Settings, finer: int) -> int:
    """Return the bytes of the largest chain's matrices, and of what its resamples leave."""
    boxes = max(map(limits.cells, limits.plans(settings).values()), default=0)
    states = min(finer * boxes, limits.MAX_STATES)
    # Other tables list only the boxes that hold data, and fig_pathways does so twice.
    by_box = 2 * states * (len(settings["figures"]["heatmap_hours"]) + 1)
    draws = settings["statistics"]["resamples"] * max(limits.largest_draws(settings).each, by_box)
    return 8 * (_MATRICES * states**2 + min(draws, 2 * limits.MAX_DRAWS))


def extent(path: Path, most: float = float("inf")) -> Extent:
    """Measure a file, up to `most` bytes. If it cannot be read, its job will say why."""
    try:
        status = path.stat()
        return _measured(path, most, (status.st_size, status.st_mtime_ns))
    except (OSError, EOFError, zlib.error):
        return Extent()


@cache
def _measured(path: Path, most: float, version: tuple[int, int]) -> Extent:
    """Read a file once for each `version`, its size and date, though many jobs take it."""
    with path.open("rb") as raw:
        start = raw.read(4)
    if start.startswith((b"\x89HDF", b"CDF")):
        return Extent(_NETCDF_PACKING * version[0] if start == b"\x89HDF" else version[0])
    size = lines = columns = 0
    with gzip.open(path) if start.startswith(b"\x1f\x8b") else path.open("rb") as file:
        while size < most and (block := file.read(1 << 22)):
            columns = columns or block.partition(b"\n")[0].count(b",") + 1
            size, lines = size + len(block), lines + (block.count(b"\n") or block.count(b"\r"))
    return Extent(size, lines, columns)
