"""Daily ORAS5, 1993 onward: what is needed, what is already here, and the fetching of the rest."""

import logging
import time
from collections import defaultdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Indices
from hurricane_tpt.ocean.files.date_arithmetic import DAY
from hurricane_tpt.progress import Progress, duration, size
from hurricane_tpt.sources import crops, marine, plan
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.marine import DATASET, VARIABLES, Marine
from hurricane_tpt.sources.product import (
    FILES_PER_PERIOD,
    Item,
    Manifest,
    Periods,
    Route,
    Trial,
    year_of,
)
from hurricane_tpt.sources.retry import Policy, TransientError

log = logging.getLogger(__name__)
FOLDER = "marine"  # in the cache
FIRST_DAY = np.datetime64("1993-01-01")
_GLOBAL_LEVEL_GB = 681 * 1440 * 4e-9  # one chunk of the store, before compression
MARINE = Route("Copernicus Marine", crops.LEVELS * _GLOBAL_LEVEL_GB, needs_account=True)
_OTHER_SEASONS = "change tracks.seasons, or set ocean.source to oras5"


class DailyOras5:
    """The `Product` of daily means."""

    name, unit = "Daily ORAS5", "D"

    def __init__(self, cache: Cache, policy: Policy) -> None:
        self.cache, self._policy = cache, policy

    def in_record(self, periods: Periods) -> list[np.datetime64]:
        """Leave out, with a warning, the days before the first. Only the server knows the last."""
        held = [bool(day >= FIRST_DAY) for day in periods]
        return plan.in_record(periods, held, "daily ORAS5 begins in 1993", _OTHER_SEASONS)

    def is_published(self, period: np.datetime64) -> bool:
        """Tell whether a day is known to exist."""
        return bool(period >= FIRST_DAY) and year_of(period) <= plan.LAST_YEAR_PUBLISHED

    def route(self, period: np.datetime64) -> Route:
        """Return the one route."""
        return MARINE

    def absent(self, periods: Periods) -> list[Item]:
        """Return the files that would be downloaded."""
        paths = _whole_crops(periods, self.cache)
        return [item for item in _items(periods) if item not in paths]

    def account(self) -> str:
        """Say what is needed to sign in."""
        text = f"Copernicus Marine needs one; if you have not signed in, {marine.HOW_TO_SIGN_IN}"
        if find_spec("copernicusmarine"):
            return text
        return f"{text}. Its toolbox is missing: {marine.HOW_TO_INSTALL}"

    def retrieve(self, periods: Periods) -> Manifest:
        """Download whatever is absent, and list every file of these days."""
        with self.cache.locked():
            paths = _whole_crops(periods, self.cache)
            if len(paths) < len(_items(periods)):
                store = Marine(self.cache.box, self._policy)
                periods = _obtainable(periods, store, paths)
                paths |= self._download(store, [i for i in _items(periods) if i not in paths])
        items = _items(periods)
        return crops.manifest(items, paths, crops.origins({item: paths[item] for item in items}))

    def check(self, periods: Periods) -> list[Trial]:
        """Sign in, and fetch one of these days."""
        with self.cache.locked():
            return [Trial.of(f"{self.name} from {MARINE.name}", partial(self._try, periods))]

    def _try(self, periods: Periods) -> str:
        began = time.monotonic()
        store = Marine(self.cache.box, self._policy)
        day = _obtainable(periods, store, {})[-1]
        absent, fields = self.absent([day]), []
        for item in _items([day]):
            fields.append(store.fetch(*item))
            if item in absent:
                self._store(item, fields[-1])
        lines = [
            f"The sign-in worked. {DATASET} covers {min(store.days)} to {max(store.days)}.",
            f"It sent {day} in {duration(time.monotonic() - began)}.",
        ]
        return "\n".join([*lines, *map(crops.about, fields)])

    def _download(self, store: Marine, absent: list[Item]) -> dict[Item, Path]:
        if not absent:
            return {}
        gigabytes = store.estimate_gb(absent[0][1]) * len(absent) / FILES_PER_PERIOD
        log.info("The toolbox estimates a transfer of %s before compression.", size(gigabytes))
        paths, progress = {}, Progress(MARINE.name, len(absent), "files")
        for item in absent:
            paths[item] = self._store(item, store.fetch(*item))
            progress.advance()
        return paths

    def _store(self, item: Item, field: xr.DataArray) -> Path:
        start, path = item[1].astype("datetime64[s]"), self.cache.path(FOLDER, _file_name(item))
        crops.store(field, (start, start + DAY), DATASET, self.cache.domain, path)
        return path


def _items(days: Periods) -> list[Item]:
    return [(variable, day) for day in days for variable in VARIABLES]


def _file_name(item: Item) -> str:
    return f"{item[0]}_{item[1]}.nc"


def _obtainable(days: Periods, store: Marine, cached: dict[Item, Path]) -> list[np.datetime64]:
    """Leave out, with a warning, the days that are neither on the server nor in the cache."""
    held = [day in store.days or all(item in cached for item in _items([day])) for day in days]
    limit = f"daily ORAS5 covers {min(store.days)} to {max(store.days)}"
    return plan.in_record(days, held, limit, _OTHER_SEASONS)


def _whole_crops(days: Periods, cache: Cache) -> dict[Item, Path]:
    """Return the cached crops of the days, less any that has a hole from a missing chunk.

    A crop that does not record its wet cells was stored without a check of every level. The sea
    floor does not move, so it must have as much water as the other crops of its domain.
    """
    whole: dict[Item, Path] = {}
    unchecked: dict[Item, tuple[Path, Indices]] = {}
    most_water: dict[Path, Indices | int] = defaultdict(int)  # by folder, on each level
    for item in _items(days):
        if not (path := cache.find(FOLDER, _file_name(item))):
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
