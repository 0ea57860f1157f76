"""Monthly ORAS5 to 2018 from the University of Hamburg, cut on the server."""

import numpy as np
import requests
import xarray as xr

from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.ocean.files.window import Window
from hurricane_tpt.sources import both_routes, crops, dap, web
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.product import year_of
from hurricane_tpt.sources.retry import Policy, Service, Task, TransientError

FOLDER = both_routes.HAMBURG_FOLDER  # in the cache
LAST_YEAR = 2018
USE_THE_CDS = (
    "set ocean.oras5.last_opendap_year to null to take every year from the Climate Data Store. "
    "That needs a free account, and sends global files: 0.9 GB a month, or 203 GB in place of 30 "
    "for the paper's storms. The target download_plan gives the size for yours"
)


class Opendap:
    """The server, which must be reachable for this object to be made."""

    def __init__(self, url: str, cache: Cache, policy: Policy) -> None:
        self._url, self._cache, self._service = (
            url.rstrip("/"),
            cache,
            Service(policy, USE_THE_CDS),
        )
        self._window: Window | None = None
        web.check_reachable(self._url, self._service)

    def fetch(self, variable: str, month: np.datetime64) -> xr.DataArray:
        """Download one variable of one month, and cache it unless the cache already has it."""
        stamp = str(month).replace("-", "")
        url = f"{self._url}/ORCA025/{variable}/opa0/{variable}_ORAS5_1m_{stamp}_grid_T_02.nc"
        task = Task(f"{variable} of {month} from Hamburg", self._service)
        shown = web.without_passwords(url)

        def attempt() -> xr.DataArray:
            dataset = dap.open_dataset(url, task)
            if not {variable, "nav_lat", "nav_lon", "deptht"} <= set(dataset.variables):
                raise TransientError("the reply does not describe an ORAS5 file")
            crops.require_month(dataset, variable, month, shown)
            window = self._window or crops.find_window(dataset, self._cache.box)
            field = crops.crop_month(dataset, variable, window)
            self._window = window
            return field

        try:
            field = task.retry(attempt)
        except requests.HTTPError as error:
            absent = web.status_of(error) in (404, 410)
            advice = "check ocean.oras5.opendap_url, or "
            if year_of(month) > LAST_YEAR:
                advice = f"set ocean.oras5.last_opendap_year to {LAST_YEAR}, Hamburg's last, or "
            raise InputError(
                f"{shown} gave {web.answer(error)}; {advice if absent else ''}{USE_THE_CDS}"
            ) from None
        name, cache = crops.month_name(variable, month), self._cache
        if not cache.find(FOLDER, name):
            period = date_arithmetic.months(month)
            crops.store(field, period, shown, cache.domain, cache.path(FOLDER, name))
        return field
