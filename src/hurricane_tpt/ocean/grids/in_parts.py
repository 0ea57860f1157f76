"""Dividing a large ocean into parts, and building the grids of one part.

A part is named by its first day and a digest of all that its values depend on. So a part that
exists is up to date, and a new year of files leaves the other years' parts as they are.
"""

import hashlib
import itertools
import json
import logging
import math
import shutil
import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from hurricane_tpt import progress
from hurricane_tpt.errors import InputWarning, warn
from hurricane_tpt.files import StrPath, checksum, count_by_date, sha256, size_and_date
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files.catalogue import Series, Step
from hurricane_tpt.ocean.files.grid_chunks import MOST_COPIED_VALUES
from hurricane_tpt.ocean.files.slabs import Layout, Slab
from hurricane_tpt.ocean.files.time_stamps import Stamp
from hurricane_tpt.ocean.grids import computing, reuse, storage
from hurricane_tpt.ocean.grids.computing import Ocean
from hurricane_tpt.ocean.grids.job_plan import GridPlan, Part
from hurricane_tpt.ocean.layers import Criteria
from hurricane_tpt.variables import OceanData

log = logging.getLogger(__name__)

# Work is counted in values of temperature: points times levels times steps.
MOST_VALUES = 500_000_000  # of a part, unless the files' chunks tie more steps together
FEWEST_VALUES = 1_000_000  # years with fewer share a part with the others of their decade
# What a job asks for: several times the time that it usually takes, and memory to spare.
_VALUES_PER_MINUTE = 50_000_000
_BYTES_PER_MINUTE = 2_000_000_000  # of checksums
_GATHERED_VALUES_PER_MINUTE = 100_000_000
_SPARE_MINUTES = 10
_LEAST_MB, _BYTES_PER_VALUE_OF_A_STEP = 500, 70
_WORTH_SAYING_S = 20  # of time left


def make_plan(
    ocean: Ocean,
    inputs: list[dict[str, str]],
    code: str,
    folder: Path,
    prepare: Callable[[list[str]], object] = list,
) -> GridPlan:
    """Divide an ocean into parts, and tell the user how much disk space they will take.

    The first step is computed, so that a wrong unit or domain is found before any part starts.

    Parameters
    ----------
    ocean : Ocean
    inputs : list of dict
        Each file's ``path``, and whatever else the provenance should say of it.
    code : str
        A digest of the code that builds the parts.
    folder : pathlib.Path
        Where the parts will lie.
    prepare : callable
        Is given the parts' names, before those that the folder lacks are counted.
    """
    steps, size = ocean.series.steps, ocean.layout.size
    _, first = ocean.step_with_water(steps[0])
    computing.state_reading(first.reading)
    unclaimed = {file["path"]: Path(file["path"]).stat().st_size for file in inputs}
    identify = size_and_date if count_by_date(unclaimed) else checksum
    parts: dict[str, Part] = {}
    for span in divide(steps, size):
        own = steps[span.start : span.stop]
        claimed = {path: unclaimed.pop(path) for path in _paths(own) if path in unclaimed}
        minutes = len(own) * size / _VALUES_PER_MINUTE + sum(claimed.values()) / _BYTES_PER_MINUTE
        parts[_name(ocean, own, code, identify)] = Part(
            first=span.start,
            stop=span.stop,
            checksums=list(claimed),
            mem_mb=_memory_mb(ocean.layout),
            minutes=_SPARE_MINUTES + math.ceil(minutes),
        )
    prepare(list(parts))
    _state_disk_space(ocean, parts, int(np.isfinite(first.fields["sst"]).sum()), folder)
    gathered = len(steps) * sum(values.size for values in first.fields.values())
    return GridPlan(
        parts=parts,
        index_minutes=_SPARE_MINUTES + math.ceil(sum(unclaimed.values()) / _BYTES_PER_MINUTE),
        gather_minutes=_SPARE_MINUTES + math.ceil(gathered / _GATHERED_VALUES_PER_MINUTE),
        ocean=_to_json(ocean),
        reading=first.reading,
        skipped=ocean.series.skipped,
        inputs=inputs,
        warnings=[],
    )


def divide(steps: Sequence[Step], step_values: int) -> list[range]:
    """Divide steps into parts: by calendar year, and a large year further into equal shares.

    Steps that are stored in the same chunks stay together, in the year of the first of them,
    because every part would have to decompress those chunks whole.
    """
    years = computing.bounds(steps).mean(axis=1).astype("M8[s]").astype("M8[Y]").astype(int)
    longest_run = MOST_COPIED_VALUES // step_values
    cuts: list[int] = []  # the steps at which a part may begin
    for _, run in itertools.groupby(range(len(steps)), lambda k: steps[k].temperature.chunk):
        cuts += list(run)[::longest_run]
    values_of_year = {year: np.sum(years == year) * step_values for year in set(years)}

    def year_or_decade(cut: int) -> tuple[str, int]:
        year = years[cut]
        return ("decade", year // 10) if values_of_year[year] < FEWEST_VALUES else ("year", year)

    groups = [list(group) for _, group in itertools.groupby(cuts, year_or_decade)]
    starts = []
    for group, stop in zip(groups, [*(x[0] for x in groups[1:]), len(steps)], strict=True):
        count = math.ceil((stop - group[0]) * step_values / MOST_VALUES)
        starts += [int(share[0]) for share in np.array_split(group, min(count, len(group)))]
    return [range(*ends) for ends in itertools.pairwise([*starts, len(steps)])]


def build_part(plan: GridPlan, output: StrPath, earlier: reuse.EarlierRun | None = None) -> None:
    """Write the grids of the part that `output` is named after.

    Its warnings are stored in it, so that the user sees each once, and not once for every part.
    """
    began, path = time.time(), Path(output)
    ocean, part = _from_json(plan["ocean"]), plan["parts"][path.stem]
    steps = ocean.series.steps[part["first"] : part["stop"]]
    checksums = json.dumps({x: sha256(x) for x in part["checksums"]})
    of_this_part = progress.Progress(f"Part {path.stem}", len(steps), "time steps", 120)
    with (
        warnings.catch_warnings(record=True) as caught,
        closing(reuse.copy_or_compute(ocean, steps, earlier, path.parent)) as computed,
        computing.created(output, ocean, steps, portable=False) as file,
    ):
        warnings.simplefilter("always", InputWarning)
        # The reading tells of all the files, so a new year would outdate it. The index has it.
        computing.fill(file, ocean, (replace(x, reading={}) for x in computed), of_this_part)
        said = dict.fromkeys(str(x.message) for x in caught if x.category is InputWarning)
        file.setncatts({"checksums": checksums, "warnings": json.dumps(list(said))})
    _state_time_left(plan, path, began)


def _memory_mb(layout: Layout) -> int:
    """Allow for a step, and for a chunk as it is stored, decompressed and copied."""
    stored = layout.field.encoding
    chunk_bytes = math.prod(stored.get("chunksizes") or ()) * np.dtype(stored["dtype"]).itemsize
    return _LEAST_MB + (layout.size * _BYTES_PER_VALUE_OF_A_STEP + 3 * chunk_bytes) // 1_000_000


def _paths(steps: Sequence[Step]) -> list[str]:
    return list(dict.fromkeys(str(slab.path) for step in steps for slab in step.slabs))


def _name(ocean: Ocean, steps: Sequence[Step], code: str, identify: Callable[[str], str]) -> str:
    """Name a part. The folder of its files does not count, so that may move."""
    files = {path: (Path(path).name, identify(path)) for path in _paths(steps)}
    slabs = [(files[str(x.path)], x.variable, x.stamp.index) for step in steps for x in step.slabs]
    periods, window = computing.bounds(steps), ocean.layout.window
    described = json.dumps([code, _choices(ocean), ocean.series.cyclic, slabs])
    digest = hashlib.sha256(described.encode())
    for array in (periods, window.lat, window.lon):
        digest.update(array.tobytes())
    return f"{periods[0, 0].astype('M8[s]').astype('M8[D]')}_{digest.hexdigest()[:10]}"


def _state_disk_space(ocean: Ocean, parts: dict[str, Part], wet_points: int, folder: Path) -> None:
    def gigabytes(steps: int) -> float:
        return storage.gigabytes(wet_points, steps, len(ocean.fields))

    steps = ocean.series.steps
    to_build = [part for name, part in parts.items() if not (folder / f"{name}.nc").exists()]
    needed = gigabytes(sum(part["stop"] - part["first"] for part in to_build))
    folder.mkdir(parents=True, exist_ok=True)
    free = shutil.disk_usage(folder).free / 1e9
    log.info(
        "Parts of the grids to build: %d of %d, which will take about %s of disk. The single file "
        "layers.nc takes about %s more, unless ocean.single_file is false. %s are free.",
        *(len(to_build), len(parts)),
        *map(progress.size, (needed, gigabytes(len(steps)), free)),
    )
    longest = max(Counter(step.temperature.chunk for step in steps).values())
    if longest > 1:
        stored_bytes = np.dtype(ocean.layout.field.encoding["dtype"]).itemsize * len(steps[0].slabs)
        scratch = min(longest * ocean.layout.size, MOST_COPIED_VALUES) * stored_bytes / 1e9
        log.info(
            "The files are chunked along time, so each running part also needs up to %s there.",
            progress.size(scratch),
        )
    if needed > free:
        warn(
            f"the grids may not fit in {folder}. Free some space, such as that of results/*/"
            "set_aside, or make the domain smaller. Every time step of your own files is "
            "computed, whatever tracks.seasons says, so name fewer of them if you can"
        )


def _state_time_left(plan: GridPlan, finished: Path, began: float) -> None:
    """Estimate it from this part's pace, and from how many parts were at work meanwhile."""
    steps = {name: part["stop"] - part["first"] for name, part in plan["parts"].items()}
    left = [count for name, count in steps.items() if not finished.with_stem(name).exists()]
    at_work = 1
    for temporary in finished.parent.glob(".*.part"):
        with suppress(FileNotFoundError):  # it has just been finished
            at_work += temporary.stat().st_mtime > began
    seconds = (time.time() - began) / steps[finished.stem] * sum(left) / at_work
    if seconds > _WORTH_SAYING_S:
        done = f"{len(steps) - len(left)}/{len(steps)}"
        log.info("Grids %s parts done, about %s left", done, progress.duration(seconds))


def _choices(ocean: Ocean) -> dict[str, Any]:
    return {
        "domain": asdict(ocean.domain),
        "criteria": asdict(ocean.criteria),
        "deepest_m": str(ocean.deepest_m),  # JSON has no infinity
        "temperature_kind": ocean.temperature_kind,
        "missing_values": list(ocean.missing_values),
    }


def _to_json(ocean: Ocean) -> dict[str, Any]:
    steps = [
        {
            "period": step.period and [str(edge) for edge in step.period],
            "slabs": [
                [str(x.path), x.variable, x.time_dimension, x.stamp.index, x.steps_per_chunk]
                for x in step.slabs
            ],
        }
        for step in ocean.series.steps
    ]
    series = {**vars(ocean.series), "steps": steps, "data": ocean.series.data.value}
    return {**_choices(ocean), "series": series}


def _from_json(stored: dict[str, Any]) -> Ocean:
    steps = []
    for step in stored["series"]["steps"]:
        slabs = [
            Slab(path, variable, dimension, Stamp(index, None), per_chunk)
            for path, variable, dimension, index, per_chunk in step["slabs"]
        ]
        period = step["period"] and tuple(map(np.datetime64, step["period"]))
        steps.append(Step(period, slabs[0], slabs[1] if len(slabs) > 1 else None))
    data = OceanData(stored["series"]["data"])
    return Ocean(
        Series(**stored["series"] | {"steps": steps, "data": data}),
        Box(**stored["domain"]),
        Criteria(**stored["criteria"]),
        float(stored["deepest_m"]),
        stored["temperature_kind"],
        tuple(stored.get("missing_values", ())),
    )
