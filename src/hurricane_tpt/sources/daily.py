"""Daily ORAS5 from Copernicus Marine, 1993 onward, through its toolbox (the ``daily`` extra)."""

import logging
import os
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean import periods
from hurricane_tpt.sources import crops
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.oras5 import periods_needed
from hurricane_tpt.sources.retry import Policy, Task, TransientError

log = logging.getLogger(__name__)
ROUTE = "marine"
DATASET = "cmems_mod_glo_phy-all_my_0.25deg_P1D-m"
VARIABLES = ("thetao_oras", "so_oras")
FIRST_DAY = np.datetime64("1993-01-01")
_DAYS_A_REQUEST = 10
_SIGN_IN_SECONDS = 15
_HOW_TO_SIGN_IN = (
    "run 'copernicusmarine login', or set COPERNICUSMARINE_SERVICE_USERNAME and "
    "COPERNICUSMARINE_SERVICE_PASSWORD; accounts are free at https://marine.copernicus.eu"
)
_FINAL = ("CoordinatesOutOfDatasetBounds", "DatasetNotFound", "VariableDoesNotExistInTheDataset")


def retrieve_daily(times: ArrayLike, cache: Cache, policy: Policy) -> list[dict[str, str]]:
    """Make sure of every day that the times need; return each file's path and origin."""
    days = [day for day in periods_needed(times, "D") if day >= FIRST_DAY]
    if not days:
        raise InputError("daily ORAS5 begins in 1993, after every selected fix; use oras5")

    def cached(variable: str, day: np.datetime64) -> Path | None:
        return cache.find(ROUTE, f"{variable}_{day}.nc")

    with cache.locked() as scratch:
        absent = np.array([day for day in days if not all(cached(v, day) for v in VARIABLES)])
        points = 16 * cache.box.width * (cache.box.north - cache.box.south) * crops.LEVELS
        log.info(
            "Daily ORAS5: %d days, of which %d are already here. To download: %d files, about "
            "%.1f GB, into %s.",
            *(len(days), len(days) - len(absent), 2 * len(absent)),
            *(2 * len(absent) * points * 4e-9, cache.root),
        )
        if len(absent):
            toolbox = _signed_in_toolbox()
            runs = np.split(absent, np.flatnonzero(np.diff(absent).astype(int) > 1) + 1)
            batches = [
                r[i : i + _DAYS_A_REQUEST] for r in runs for i in range(0, len(r), _DAYS_A_REQUEST)
            ]
            for number, batch in enumerate(batches, 1):
                task = Task(f"{batch[0]} to {batch[-1]} from Copernicus Marine", policy)
                task.retry(partial(_fetch, toolbox, batch, cache, scratch, task))
                log.info("Copernicus Marine %d/%d: %s done", number, len(batches), batch[-1])
    return [
        {"period": str(day), "variable": name, "path": str(cached(name, day)), "origin": DATASET}
        for day in days
        for name in VARIABLES
    ]


def _signed_in_toolbox() -> Any:
    try:
        import copernicusmarine
    except ImportError:
        raise InputError(
            "ocean.source oras5_daily needs the Copernicus Marine toolbox; install the extra, in "
            "a clone with: .venv/bin/pip install -e '.[daily]'"
        ) from None
    try:
        check = partial(copernicusmarine.login, check_credentials_valid=True)
        valid = _within(_SIGN_IN_SECONDS, check)
    except Exception as error:
        raise InputError(
            f"cannot reach Copernicus Marine ({type(error).__name__}); check the network"
        ) from None
    if not valid:
        raise InputError(f"Copernicus Marine found no valid account; {_HOW_TO_SIGN_IN}")
    return copernicusmarine


def _fetch(toolbox: Any, days: NDArray[Any], cache: Cache, scratch: Path, task: Task) -> None:
    box, path = cache.box, scratch / "subset.nc"
    request = partial(
        toolbox.subset,
        dataset_id=DATASET,
        variables=list(VARIABLES),
        minimum_longitude=box.west,
        maximum_longitude=box.west + box.width,
        minimum_latitude=box.south,
        maximum_latitude=box.north,
        maximum_depth=crops.DEEPEST_M,
        start_datetime=f"{days[0]}T00:00:00",
        end_datetime=f"{days[-1]}T23:59:59",
        output_directory=scratch,
        output_filename=path.name,
        overwrite=True,
        disable_progress_bar=True,
    )
    try:
        _within(task.seconds_left, request)
    except Exception as error:
        task.wait()
        password = os.environ.get("COPERNICUSMARINE_SERVICE_PASSWORD")
        said = str(error).replace(password, "<password>") if password else str(error)
        if type(error).__name__ in _FINAL:
            raise InputError(f"no {task.what}: {said}; check tracks.seasons and domain") from None
        raise TransientError(f"{type(error).__name__}: {said}") from None
    with crops.reading(path) as subset:
        dimension, stamps = periods.read_stamps(subset, subset[VARIABLES[0]], "")
        found = {s.time.astype("datetime64[D]"): s.index for s in stamps if s.time is not None}
        if list(found) != list(days):
            raise TransientError(f"it holds the days {', '.join(map(str, found))}")
        for day, index in found.items():
            start = day.astype("datetime64[s]")
            for name in VARIABLES:
                field = crops.checked(subset[name].isel({dimension: index}, drop=True).load())
                target = cache.path(ROUTE, f"{name}_{day}.nc")
                crops.store(field, (start, start + periods.DAY), DATASET, cache.domain, target)


def _within(seconds: float, action: Callable[[], Any]) -> Any:
    """Give a call of the toolbox, which has no deadline of its own, a limited time."""
    outcome: dict[str, Any] = {}

    def work() -> None:
        try:
            outcome["result"] = action()
        except Exception as error:
            outcome["error"] = error

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    worker.join(seconds)
    if "result" not in outcome:
        raise outcome.get("error", TimeoutError())
    return outcome["result"]
