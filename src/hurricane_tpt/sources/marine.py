"""A connection to Copernicus Marine, through its toolbox (the ``daily`` extra).

The server cuts nothing. It holds a zarr store with one global chunk for each variable, day and
level, and the toolbox reads a chunk that is refused or absent as NaN, without an error.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np
import requests
import xarray as xr

from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.sources import crops, web
from hurricane_tpt.sources.retry import OutageError, Policy, Result, Service, Task, TransientError

DATASET = "cmems_mod_glo_phy-all_my_0.25deg_P1D-m"
VARIABLES = ("thetao_oras", "so_oras")
HOW_TO_SIGN_IN = (
    "run 'copernicusmarine login', or set COPERNICUSMARINE_SERVICE_USERNAME and "
    "COPERNICUSMARINE_SERVICE_PASSWORD; accounts are free at https://marine.copernicus.eu"
)
HOW_TO_INSTALL = f"install it with: {sys.executable} -m pip install 'copernicusmarine>=2.5'"
_USE_MONTHS = "set ocean.source to oras5, which has monthly means in place of daily ones"
_CHANGED = f"the product has changed or been withdrawn; {_USE_MONTHS}"
# The toolbox's errors that another attempt would meet again, and what can be done about each.
_FINAL = {
    "InvalidUsernameOrPassword": HOW_TO_SIGN_IN,
    "CoordinatesOutOfDatasetBounds": "check the domain",
    "DatasetNotFound": _CHANGED,
    "VariableDoesNotExistInTheDataset": _CHANGED,
}


class Marine:
    """The daily store, signed in to and opened. `days` maps each day in it to its step."""

    def __init__(self, box: Box, policy: Policy) -> None:
        self._box, self._service = box, Service(policy, _USE_MONTHS)
        self._toolbox = _import_toolbox()
        self._request = {
            "dataset_id": DATASET,
            "variables": list(VARIABLES),
            # All longitudes: they cost nothing more, and show whether a level is missing or dry.
            "minimum_latitude": box.south,
            "maximum_latitude": box.north,
            "maximum_depth": crops.DEEPEST_M,
            "service": "arco-geo-series",  # the other store has chunks of five years
            "chunk_size_limit": 0,  # no dask, whose blocks bring deeper levels with them
        }
        sign_in = partial(self._toolbox.login, check_credentials_valid=True)
        if not self._retry("a sign-in to Copernicus Marine", sign_in):
            raise InputError(f"Copernicus Marine found no valid account; {HOW_TO_SIGN_IN}")
        self._store, self.days = self._retry("Copernicus Marine's daily ORAS5", self._open)

    def estimate_gb(self, day: np.datetime64) -> float:
        """Return the toolbox's estimate of the transfer for one day, before compression."""
        dry_run = partial(
            self._toolbox.subset,
            **self._request,
            start_datetime=f"{day}T00:00:00",
            end_datetime=f"{day}T23:59:59",
            dry_run=True,
        )
        return float(self._retry("Copernicus Marine's estimate", dry_run).data_transfer_size) / 1000

    def fetch(self, variable: str, day: np.datetime64) -> xr.DataArray:
        """Return one variable of one day in the box, checked, as (depth, latitude, longitude)."""

        def read() -> xr.DataArray:
            belt = self._store[variable].isel(time=self.days[day], drop=True).load()
            belt = belt.transpose("depth", "latitude", "longitude")
            wet = crops.wet_cells(belt.values)
            # Some ocean is deeper than the last level at every latitude.
            crops.require_levels(belt, (wet == 0) | crops.holes(wet))
            return crops.checked(_cut_longitudes(belt, self._box))

        return self._retry(f"{variable} of {day} from Copernicus Marine", read)

    def _open(self) -> tuple[xr.Dataset, dict[np.datetime64, int]]:
        store = self._toolbox.open_dataset(**self._request)
        days = store["time"].values.astype("datetime64[D]")
        if len(days) < 2 or not (days[1:] > days[:-1]).all():
            raise TransientError("its list of days arrived incomplete")
        return store, {day: step for step, day in enumerate(days)}

    def _retry(self, what: str, action: Callable[[], Result]) -> Result:
        """Call the toolbox, and sort its failures. No message ever holds the password."""
        task = Task(what, self._service)

        def attempt() -> Result:
            try:
                return _within(task.seconds_left, action)
            except TransientError:
                raise
            except Exception as error:
                task.wait()
                if advice := _FINAL.get(type(error).__name__):
                    raise InputError(f"could not get {what} ({_reason(error)}); {advice}") from None
                kind = OutageError if _is_outage(error) else TransientError
                raise kind(_reason(error)) from None

        result = task.retry(attempt)
        self._service.has_answered = True
        return result


def _import_toolbox() -> ModuleType:
    # Importing it closes every log file, and only one that appends is ever opened again.
    for handler in logging.getLogger("hurricane_tpt").handlers:
        if isinstance(handler, logging.FileHandler):
            handler.mode = "a"
    try:
        import copernicusmarine
    except ImportError:
        raise InputError(
            f"ocean.source oras5_daily needs the Copernicus Marine toolbox; {HOW_TO_INSTALL}"
        ) from None
    return copernicusmarine


def _cut_longitudes(belt: xr.DataArray, box: Box) -> xr.DataArray:
    """Keep the box's longitudes, in rising order: east of the date line they go on past 180."""
    west = -180 if box.width >= 360 else (box.west + 180) % 360 - 180
    lon = belt["longitude"]
    lon = lon.copy(data=np.where(lon < west, lon + 360, lon))
    field = belt.assign_coords(longitude=lon.variable).isel(
        longitude=lon.values <= west + box.width
    )
    kept = ("standard_name", "long_name", "units")
    field.attrs = {key: value for key, value in belt.attrs.items() if key in kept}
    return field.sortby("longitude")


def _is_outage(error: BaseException | None) -> bool:
    """Tell whether the network or a busy server lies behind an error of the toolbox."""
    if error is None:
        return False
    if isinstance(error, requests.HTTPError):
        return web.may_pass(error)
    is_of_the_store = type(error).__module__.startswith(("botocore", "urllib3"))
    return isinstance(error, OSError) or is_of_the_store or _is_outage(error.__context__)


def _reason(error: BaseException) -> str:
    """Say why the toolbox failed. Its error for a sign-in is blank, and hides the true one."""
    password = os.environ.get("COPERNICUSMARINE_SERVICE_PASSWORD", "")
    name = type(error).__name__
    while not str(error) and error.__context__:
        error = error.__context__
    if isinstance(error, requests.HTTPError):
        return f"{name}: {web.answer(error, password)}"
    return f"{name}: {web.quoted(str(error), password) or 'no connection could be made'}"


def _within(seconds: float, action: Callable[[], Result]) -> Result:
    """Give a call of the toolbox, which has no deadline of its own, a limited time."""
    results: list[Result] = []
    errors: list[Exception] = []

    def work() -> None:
        try:
            results.append(action())
        except Exception as error:
            errors.append(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    worker.join(seconds)
    if not results:
        raise errors[0] if errors else TimeoutError()
    return results[0]
