"""The guard, on the real bundled tracks and ocean, damaged in the ways that users' data are."""

import warnings
from functools import cache

import numpy as np
import pytest
import xarray as xr
import yaml

from hurricane_tpt import InputError, data, read_tracks
from hurricane_tpt.analysis.core import guard
from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.core.preparation import OceanValues, prepare
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import ocean_values
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings, workflow_home
from hurricane_tpt.tracks.arrival import arrival_times

HOME = workflow_home()
NO_OCEAN = {"ocean": {"source": "none"}}
PACIFIC = yaml.safe_load((HOME / "examples/western_pacific.yaml").read_text())


@cache
def bundled():
    return read_tracks(data.TRACKS, seasons=(1980, 2023))


def prepared(fixes=None, changed=None, folder=None, **overrides):
    """Prepare some fixes, over the bundled ocean or a changed copy; each caution must warn."""
    fixes = bundled() if fixes is None else fixes
    if changed is not None:
        changed.drop_encoding().to_netcdf(path := folder / "changed.nc")
        overrides["ocean"] = {"source": "file", "path": str(path), **overrides.get("ocean", {})}
    settings, values = load_settings(HOME, overrides), None
    if settings["ocean"]["source"] != "none":
        source, grids = settings["ocean"]["path"] or data.OCEAN, folder / "grids.nc"
        domain = Box.from_setting(settings["domain"])
        build_grids([source], grids, domain, "", **views.layer_options(settings))
        values = OceanValues(ocean_values(grids, fixes, domain, 0, arrival_times), grids)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = prepare(fixes, values, views.preparation(settings))
    warned = [str(x.message) for x in caught if x.category is InputWarning]
    assert warned == [caution.cause for caution in found.context.cautions]
    return found


def atlantic():
    return xr.load_dataset(data.OCEAN).sel(lon=slice(-104, -36), lat=slice(-4, 44))


@pytest.mark.parametrize("name", ["memory", "global", "western_pacific", "bay_of_bengal"])
def test_the_examples_raise_no_alarm(name, tmp_path):
    example = yaml.safe_load((HOME / f"examples/{name}.yaml").read_text())
    assert prepared(folder=tmp_path, **example).context.cautions == ()


def test_statuses_that_drop_the_typhoons_are_named_with_their_share_of_ri():
    whole = prepared(**PACIFIC, **NO_OCEAN).table.query("selected and ri")
    found = prepared(**PACIFIC, **NO_OCEAN, tracks={"statuses": ["TD", "TS", "HU"]})
    typhoons = (whole["status"] == "TY").mean()
    assert typhoons > 0.3 and f"TY ({typhoons:.0%} of RI)" in found.context.note("speed_kt")


def test_the_example_of_statuses_suits_every_basin():
    comment = (HOME / "config.yaml").read_text().partition("in every basin:")[2]
    statuses = yaml.safe_load(comment[comment.index("[") : comment.index("]") + 1])
    for west, east, south, north in [(-100, -10, 5, 30), (100, 180, 5, 30), (40, 200, -30, -5)]:
        region = {"lon": [west, east], "lat": [south, north]}
        world = {"lon": [-180, 180], "lat": [-60, 60]}
        found = prepared(region=region, domain=world, tracks={"statuses": statuses}, **NO_OCEAN)
        assert found.context.cautions == ()


def test_a_narrow_domain_and_missing_winds_are_named():
    assert (
        "widen the setting domain"
        in prepared(domain={"lon": [-70, -50]}, **NO_OCEAN).context.note()
    )
    weak_unknown = bundled().assign(
        intensity_kt=lambda x: x["intensity_kt"].where(x["intensity_kt"] > 34)
    )
    assert "give no wind at" in prepared(weak_unknown, **NO_OCEAN).context.note()


def test_rises_heaped_under_the_threshold_warn_but_continuous_winds_do_not():
    converted = bundled().assign(intensity_kt=bundled()["intensity_kt"] * 0.51 / 0.514444)
    assert "falls short of 30 kt" in prepared(converted, **NO_OCEAN).context.note()
    assert not prepared(ri={"threshold_kt": 31}, **NO_OCEAN).context.cautions
    assert not prepared(ri={"inclusive": False}, **NO_OCEAN).context.cautions
    fixes, rng = bundled().query("-100 < lon < 0 and lat > 0"), np.random.default_rng(0)
    for _ in range(10):
        winds = fixes["intensity_kt"] + rng.uniform(-2.5, 2.5, len(fixes))
        assert not prepared(fixes.assign(intensity_kt=winds), **NO_OCEAN).context.cautions


def test_a_shallow_ocean_puts_a_note_on_what_it_cuts_and_on_nothing_else(tmp_path):
    context = prepared(changed=atlantic().sel(depth=slice(0, 75)), folder=tmp_path).context
    assert "levels end at 75 m and D26 lies deeper" in context.note("tchp_kj_cm2")
    assert context.note("prior_tchp_kj_cm2") == context.note("tchp_kj_cm2")
    assert "it needs 100 m" in context.note("t100_c")
    assert context.note("sst_c", "speed_kt") == ""


def test_an_ocean_that_misses_the_storms_is_blamed_for_the_right_thing(tmp_path):
    eastern = prepared(changed=atlantic().sel(lon=slice(-65, None)), folder=tmp_path).context
    assert "beyond its grid" in eastern.note("blt_m") and eastern.note("speed_kt") == ""

    months = np.arange("2000-01", "2004-01", dtype="datetime64[M]")
    stamps = {"time": months.astype("datetime64[s]") + np.timedelta64(14, "D")}
    dated = (
        atlantic().sel(month=xr.DataArray(months.astype(int) % 12 + 1, stamps)).drop_vars("month")
    )
    assert "it covers 2000-01-01 to 2004" in prepared(changed=dated, folder=tmp_path).context.note(
        "sst_c"
    )
    with pytest.raises(InputError, match=r"no fix in RI can be used.*times that it lacks"):
        prepared(bundled().query("season > 2010"), dated, tmp_path)
    with pytest.raises(InputError, match=r"no fix in RI can be used.*beyond its grid"):
        prepared(changed=atlantic().sel(lat=slice(None, 4)), folder=tmp_path)


def test_an_sst_that_no_storm_meets_is_named_and_the_setting_mends_it(tmp_path):
    sst = atlantic()["temperature"].isel(depth=0, drop=True)
    masked = prepared(changed=sst.to_dataset(name="sst"), folder=tmp_path)
    assert masked.context.cautions == ()
    coded = sst.fillna(9).to_dataset(name="sst")
    note = prepared(changed=coded, folder=tmp_path).context.note("sst_c")
    assert "no tropical cyclone meets" in note and "list it in ocean.missing_values" in note
    mended = prepared(changed=coded, folder=tmp_path, ocean={"missing_values": [9]})
    assert mended.table["sst_c"].equals(masked.table["sst_c"])
    in_kelvin = prepared(bundled().assign(sst_c=301.0), **NO_OCEAN).context
    assert "your column sst_c is in °C" in in_kelvin.note("sst_c")


def test_what_rests_on_the_bundled_salinity_is_known(tmp_path):
    context = prepared(changed=atlantic(), folder=tmp_path).context
    assert context.rests_on_seasonless_salinity("prior_blt_m")
    assert not context.rests_on_seasonless_salinity("ild_m", "sst_c")


def test_gaps_at_one_end_of_a_column_are_told_from_gaps_at_random():
    table = prepared(**NO_OCEAN).table
    usable = guard.usable_fixes(table, Box(-100, -40, 0, 40))
    speed, rng = table["speed_kt"], np.random.default_rng(0)
    low, high = speed[usable].quantile([0.15, 0.85])
    columns = {
        "capped": speed.where(speed < high),
        "floored": speed.where(speed > low),
        "some_storms": speed.where(table["season"] > 2000),
        **{f"random_{k}": speed.where(rng.random(len(table)) > 0.15) for k in range(10)},
    }
    found = {
        x.columns: x.cause
        for x in guard.missing_at_an_extreme(table.assign(**columns), usable, columns)
    }
    assert list(found) == [("capped",), ("floored",)]
    assert "next to high values" in found["capped",] and "next to low values" in found["floored",]


def test_a_users_column_that_replaces_ours_is_recorded(tmp_path):
    found = prepared(bundled().assign(sst_c=1.0), folder=tmp_path)
    assert found.context.replaced == ("sst_c",) and found.table["computed_sst_c"].max() > 29


def test_the_context_is_stored_whole():
    context = Context(("sst_c",), (), ("sst_c",), (Caution("All."), Caution("One.", ("sst_c",))))
    assert Context.from_json(yaml.safe_load(yaml.safe_dump(context.to_json()))) == context
    assert context.without_cautions_on(["sst_c"]).note("sst_c") == "All."
