"""Daily ORAS5, 1993 onward: what is needed, what is already here, and the fetching of the rest."""

import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.ocean.files import periods
from hurricane_tpt.sources import crops
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.marine import DATASET, VARIABLES, Marine
from hurricane_tpt.sources.plan import in_record, periods_needed
from hurricane_tpt.sources.retry import Policy, TransientError

log = logging.getLogger(__name__)
Item = tuple[str, np.datetime64]  # a variable and a day
ROUTE = "marine"
FIRST_DAY = np.datetime64("1993-01-01")
_POINTS_PER_SQUARE_DEGREE = 16
_OTHER_SEASONS = "change tracks.seasons, or set ocean.source to oras5"


def retrieve_daily(
    times: ArrayLike, cache: Cache, policy: Policy, *, before: ArrayLike = ()
) -> list[dict[str, str]]:
    """Make sure of every day that `periods_needed` names; return each file's path and origin."""
    days = periods_needed(times, "D", before)
    held = [bool(day >= FIRST_DAY) for day in days]
    days = in_record(days, held, "daily ORAS5 begins in 1993", _OTHER_SEASONS)
    with cache.locked():
        paths = _whole_crops(days, cache)
        if len(paths) < len(days) * len(VARIABLES):
            marine = Marine(cache.box, policy)
            held = [day in marine.days or all((v, day) in paths for v in VARIABLES) for day in days]
            limit = f"daily ORAS5 covers {min(marine.days)} to {max(marine.days)}"
            days = in_record(days, held, limit, _OTHER_SEASONS)
            paths |= _download(marine, [item for item in _items(days) if item not in paths], cache)
    log.info("Daily ORAS5: all %d days are in %s", len(days), cache.root)
    return [
        {"period": str(day), "variable": name, "path": str(paths[name, day]), "origin": DATASET}
        for name, day in _items(days)
    ]


def _items(days: list[np.datetime64]) -> list[Item]:
    return [(variable, day) for day in days for variable in VARIABLES]


def _file_name(item: Item) -> str:
    return f"{item[0]}_{item[1]}.nc"


def _download(marine: Marine, absent: list[Item], cache: Cache) -> dict[Item, Path]:
    if not absent:
        return {}
    box = cache.box
    cells = _POINTS_PER_SQUARE_DEGREE * box.width * (box.north - box.south) * crops.LEVELS
    log.info(
        "Daily ORAS5: %d files of %d days to download. The toolbox estimates a transfer of %.3g GB "
        "before compression, whatever the domain. The cache grows by at most %.2f GB.",
        len(absent),
        len({day for _, day in absent}),
        marine.estimate_gb(absent[0][1]) * len(absent) / len(VARIABLES),
        len(absent) * cells * 4e-9,
    )
    paths = {item: cache.path(ROUTE, _file_name(item)) for item in absent}
    for number, ((variable, day), path) in enumerate(paths.items(), 1):
        start = day.astype("datetime64[s]")
        field = marine.fetch(variable, day)
        crops.store(field, (start, start + periods.DAY), DATASET, cache.domain, path)
        log.info("Copernicus Marine %d/%d: %s %s done", number, len(paths), variable, day)
    return paths


def _whole_crops(days: list[np.datetime64], cache: Cache) -> dict[Item, Path]:
    """Return the cached crops of the days, less any that has a hole from a missing chunk.

    A crop that does not record its wet cells was stored without a check of every level. The sea
    floor does not move, so it must have as much water as the other crops of its domain.
    """
    whole: dict[Item, Path] = {}
    unchecked: dict[Item, tuple[Path, NDArray[Any]]] = {}
    most_water: dict[Path, Any] = defaultdict(int)  # by folder, on each level
    for item in _items(days):
        if not (path := cache.find(ROUTE, _file_name(item))):
            continue
        try:
            with crops.reading(path) as crop:
                if (wet := crop.attrs.get("wet_cells")) is not None:
                    whole[item] = path
                else:
                    wet = crops.wet_cells(crop[item[0]].values[0])
                    unchecked[item] = path, wet
        except TransientError as error:
            log.info("%s; it will be fetched again", error)
        else:
            most_water[path.parent] = np.maximum(most_water[path.parent], wet)
    for item, (path, wet) in unchecked.items():
        if crops.holes(wet, most_water[path.parent]).any():
            log.info("%s lacks part of its water; it will be fetched again", path)
        else:
            whole[item] = path
    return whole
