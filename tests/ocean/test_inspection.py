import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from hurricane_tpt import InputError, data
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import inspection
from hurricane_tpt.ocean.inspection import describe_ocean, looks_like_an_ocean
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData, variable
from tests.ocean.files import OCEAN, as_oras5, uniform
from tests.ocean.test_casts import ILD, POINTS, as_world_ocean_database, with_flags
from tests.test_project import HOME

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
SETTINGS = yaml.safe_load((HOME / "config.yaml").read_text())
CELL = Box(0, 1, 0, 1)

OF_PROFILES, OF_SALINITY = (
    [variable(x).label for x, field in OCEAN_FIELDS.items() if need in field.needs]
    for need in (OceanData.TEMPERATURE_PROFILE, OceanData.SALINITY)
)


def saved(folder, files):
    files = {"ocean.nc": files} if isinstance(files, xr.Dataset) else dict(files)
    for name, dataset in files.items():
        dataset.to_netcdf(folder / name)
    return sorted(folder / name for name in files)


def settings_with(domain, **ocean):
    edges = {"lon": [domain.west, domain.east], "lat": [domain.south, domain.north]}
    return SETTINGS | {"domain": edges, "ocean": SETTINGS["ocean"] | ocean}


def described(folder, files, domain=CELL, **settings):
    """The text on one line, once it is known to fit a screen and to have left no file."""
    paths = saved(folder, files)
    text = describe_ocean(paths, settings_with(domain, **settings))
    assert len(text.splitlines()) < 45 and max(map(len, text.splitlines())) <= 100
    assert sorted(folder.iterdir()) == paths
    return " ".join(text.split())


def monthly(years=6, without=()):
    """The ILD is 20 m plus the number of the month."""
    months = pd.date_range("2000-01", periods=12 * years, freq="MS").drop(list(without))
    return uniform(20.0 + months.month.to_numpy(), months)


def test_a_dated_ocean_shows_its_variables_periods_gaps_and_ranges(tmp_path):
    ocean = monthly(without=["2003-07", "2003-08"])
    ocean["thetao"] = (ocean["thetao"] + 273.15).assign_attrs(units="K")
    text = described(tmp_path, ocean, Box(0, 2, 0, 1))
    for fact in (
        "thetao (K), potential, read as kelvin",
        "3 levels from 0 to 200 m",
        "cover 50% of the domain",
        "70, dated",
        "the first is 2000-01 and the last 2005-12",
        "1, not bridged: 2003-07 to 2003-08",
        "the step for 2001-09",
        "ild_m 29.0 29.0 29.0 0%",
        "anomaly_ and persisted_ values",
        "ocean.temperature_kind",
    ):
        assert fact in text
    assert "Not given" not in text


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda x: x[["thetao"]], f"{', '.join(OF_SALINITY)}, for want of salinity"),
        (
            lambda x: x[["thetao"]].isel(depth=0, drop=True).rename(thetao="sst"),
            f"{', '.join(OF_PROFILES)}, for want of temperature below the surface",
        ),
        (lambda x: x.assign(so=x["so"].isel(time=0, drop=True)), "salinity has no dates"),
        (lambda x: x.isel(time=slice(24)), "need 5 years, and the files have 2"),
        (lambda x: x.interp(depth=[0, 5, 60]), "end at 60 m, where 100.0% of this step's water"),
    ],
)
def test_it_says_what_the_files_cannot_give_and_why(tmp_path, change, expected):
    assert expected in described(tmp_path, change(monthly()))


def test_the_settings_are_in_force_and_a_refusal_is_that_of_a_run(tmp_path):
    ocean = monthly(years=1).isel(time=slice(5, 11)).rename(thetao="heat")
    with pytest.raises(InputError, match="temperature_variable"):
        described(tmp_path, ocean)
    settings = {"temperature_variable": "heat", "temperature_kind": "in_situ", "climatology": True}
    text = described(tmp_path, ocean, **settings)
    assert "heat (no unit), in situ" in text and "not bridged: December to May" in text


def test_of_very_many_files_only_the_first_and_last_are_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(inspection, "_MOST_FILES", 10)
    monkeypatch.setattr(inspection, "_FILES_AT_EACH_END", 3)
    ocean = monthly()
    paths = saved(
        tmp_path, {f"{k:02d}.nc": ocean.isel(time=slice(k, k + 6)) for k in range(0, 72, 6)}
    )
    paths[5].write_text("damaged")
    text = " ".join(describe_ocean(paths, settings_with(CELL)).split())
    for fact in ("6 of the 12 files", "the last 2005-12", "not checked", "and persisted_ values"):
        assert fact in text


def test_a_global_grid_covers_a_domain_across_the_date_line(tmp_path):
    text = described(tmp_path, OCEAN.isel(time=[0, 1]), Box(150, -150, -10, 20))
    assert "8 by 14 points over 147.5°E-147.5°W, 12.5°S-22.5°N, which cover 100%" in text


def test_casts_show_their_count_flags_and_ranges(tmp_path):
    casts = with_flags(int).assign(
        JULD=("N_PROF", [0, 9, 5, 3], {"units": "days since 2010-08-01"})
    )
    text = described(tmp_path, casts)
    assert re.search(rf"ild_m {ILD.min()} {np.median(ILD)} {ILD.max()} 0%", text)
    for fact in ("4, with up to 8 samples", "2 values flagged", "2010-08-01 to 2010-08-10"):
        assert fact in text


def test_oceans_are_told_from_tracks(tmp_path):
    fixes = np.ones((2, 3))
    storms = xr.Dataset({x: (("storm", "fix"), fixes) for x in ("lat", "lon", "time", "wind")})
    storms = storms.assign(temp=storms["wind"], pres=storms["wind"], sst=storms["wind"])
    storms["radius"] = (("storm", "fix", "quadrant"), np.ones((2, 3, 4)))
    oceans = [OCEAN[["so"]], next(as_oras5())[1], POINTS, as_world_ocean_database()]
    tracks = [storms, storms.stack(row=["storm", "fix"], create_index=False)]
    paths = saved(tmp_path, {f"{k}.nc": x for k, x in enumerate(oceans + tracks)})
    assert list(map(looks_like_an_ocean, paths)) == [True] * 4 + [False] * 2
    assert looks_like_an_ocean(data.OCEAN) and not looks_like_an_ocean(data.TRACKS)
