"""The toolbox talks to several hosts, so its two functions are replaced rather than its servers."""

import sys
import types

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.ocean.sampling import sample
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.daily import retrieve_daily
from hurricane_tpt.sources.retry import Policy
from tests.ocean.oceans import ORAS5_LEVELS

DOMAIN = Box(-62, -60, 15, 17)


@pytest.fixture
def toolbox(monkeypatch, tmp_path):
    def subset(**request):
        toolbox.calls.append(request)
        fault = toolbox.faults.pop(0) if toolbox.faults else None
        if isinstance(fault, Exception):
            raise fault
        days = pd.date_range(request["start_datetime"], request["end_datetime"])
        coords = {
            "time": days[1:] if fault == "a day short" else days,
            "depth": ORAS5_LEVELS[request["maximum_depth"] >= ORAS5_LEVELS],
            **{
                x: np.arange(request[f"minimum_{x}"], request[f"maximum_{x}"] + 0.1, 0.25)
                for x in ("latitude", "longitude")
            },
        }
        one = xr.DataArray(1.0, coords, list(coords))
        # The ILD is 20 m plus the day of the month.
        theta = 28 - 0.5 * one * (one["depth"] - 5) / (15 + one["time"].dt.day)
        fields = xr.Dataset({"thetao_oras": theta, "so_oras": 35 * one}) * (fault != "zeros")
        fields.to_netcdf(request["output_directory"] / request["output_filename"])

    toolbox = types.SimpleNamespace(subset=subset, login=lambda **_: True, calls=[], faults=[])
    toolbox.get = lambda times: retrieve_daily(times, Cache(tmp_path, DOMAIN), Policy(2, 0, 5, 1))
    monkeypatch.setitem(sys.modules, "copernicusmarine", toolbox)
    return toolbox


@pytest.mark.parametrize("fault", [None, "zeros", "a day short", ConnectionError()])
def test_days_are_fetched_once_and_centred_at_noon(toolbox, tmp_path, fault):
    times = ["2005-08-10T06", "2005-08-11T00", "2005-08-20T18"]
    toolbox.faults = [fault]
    manifest = toolbox.get(times)
    assert [entry["period"][-2:] for entry in manifest[::2]] == ["09", "10", "11", "20", "21"]
    assert toolbox.get(times) == manifest and len(toolbox.calls) == 2 + (fault is not None)
    build_grids([entry["path"] for entry in manifest], tmp_path / "layers.nc", DOMAIN, "generated")
    ild = sample(tmp_path / "layers.nc", [*times, "2005-08-15"], [16] * 4, [-61] * 4)["ild_m"]
    np.testing.assert_allclose(ild, [29.75, 30.5, 40.25, np.nan], atol=1e-3)


def test_the_password_is_never_shown(toolbox, monkeypatch):
    monkeypatch.setenv("COPERNICUSMARINE_SERVICE_PASSWORD", "hunter2")
    toolbox.faults = [RuntimeError("failed for hunter2")] * 2
    with pytest.raises(InputError, match="2 attempts: RuntimeError: failed for <password>"):
        toolbox.get(["2005-08-10"])


def test_no_account_no_toolbox_or_too_early(toolbox, monkeypatch):
    with pytest.raises(InputError, match="begins in 1993"):
        toolbox.get(["1985-08-10"])
    toolbox.login = lambda **_: False
    with pytest.raises(InputError, match="copernicusmarine login"):
        toolbox.get(["2005-08-10"])
    monkeypatch.setitem(sys.modules, "copernicusmarine", None)
    with pytest.raises(InputError, match=r"\[daily\]"):
        toolbox.get(["2005-08-10"])
    assert not toolbox.calls
