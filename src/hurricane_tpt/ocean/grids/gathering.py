"""Joining the parts of the grids: by an index, which is quick, and into one file."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hurricane_tpt.errors import warn
from hurricane_tpt.files import StrPath, describe_file
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.job_plan import GridPlan
from hurricane_tpt.progress import Progress


def write_index(
    plan: GridPlan, parts: Sequence[StrPath], output: StrPath, name: str
) -> list[dict[str, str | int]]:
    """Write the file through which the parts are read as one, and give their warnings.

    Returns
    -------
    list of dict
        The name, size, checksum and origin of each of the ocean's files.
    """
    counts: Counter[str] = Counter()
    checksums: dict[str, str] = {}
    bounds, depths, said, lengths = [], [], [], {}
    for path in parts:
        with storage.opened(path) as part:
            about, fields, lat, lon = part.attributes, part.fields, part["lat"][:], part["lon"][:]
            bounds.append(part["time_bounds"][:])
        lengths[os.path.relpath(path, Path(output).parent)] = len(bounds[-1])
        counts.update(storage.counts(about))
        depths.append(float(about["deepest_m"]))
        said += json.loads(str(about.pop("warnings")))
        checksums |= json.loads(str(about.pop("checksums")))

    with storage.created(output, lat, lon, np.concatenate(bounds), fields=()) as index:
        whole = {"source": name, "reading": json.dumps(plan["reading"]), "deepest_m": min(depths)}
        index.setncatts({**about, **whole, **counts, **storage.INDEX_FORMAT})
        index.setncatts({"fields": " ".join(fields), "parts": json.dumps(lengths)})
    for message in dict.fromkeys(said):
        if message not in plan["warnings"]:
            warn(message)
    storage.warn_of_impossible_samples(counts)
    return [_described({"origin": name, **file}, checksums) for file in plan["inputs"]]


def _described(file: Mapping[str, str], checksums: Mapping[str, str]) -> dict[str, str | int]:
    """Describe a file, reading it only if no part has taken its checksum."""
    path, origin = file["path"], {key: value for key, value in file.items() if key != "path"}
    if path not in checksums:
        return describe_file(path, **origin)
    size = Path(path).stat().st_size
    return {"file": Path(path).name, "bytes": size, "sha256": checksums[path], **origin}


def gather(index: StrPath, output: StrPath) -> None:
    """Copy the parts that an index names into one CF netCDF file, a step at a time."""
    with storage.opened(index) as grids:
        bounds = grids["time_bounds"][:]
        progress = Progress("Gathering layers.nc,", len(bounds), "time steps")
        with storage.created(
            output, grids["lat"][:], grids["lon"][:], bounds, grids.fields
        ) as file:
            file.setncatts({**grids.attributes, **storage.FORMAT})
            for step in range(len(bounds)):
                for field in grids.fields:
                    file[field][step] = grids[field][step]
                progress.advance()
