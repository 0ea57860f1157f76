"""Which values of a dated ocean the models take, and what they say of them."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import data
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import anomaly, onset, skill
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tracks.arrival import arrival_times
from tests.analysis import redrawn
from tests.analysis.redrawn import DOMAIN, RI

pytestmark = pytest.mark.xdist_group("real storms")
ONSET = redrawn.SETTINGS["onset"]


def timeless():
    """Every storm in the default domain from 2016 to 2021, over the bundled climatology."""
    real = redrawn.real_sample(all_storms=True)
    return Sample(real.fixes[real.fixes["season"].between(2016, 2021)], DOMAIN, real.context)


def full_rows(sample, columns):
    table = onset.onset_table(Outcomes.of(sample, RI), columns, ONSET)
    return table[table["adjustment"] == "full"].set_index("predictor")


@pytest.fixture(scope="module")
def stamped(tmp_path_factory):
    """The same storms, over that climatology stamped as dated months."""
    folder = tmp_path_factory.mktemp("stamped")
    months = np.arange("2015-12", "2022-02", dtype="M8[M]")
    with xr.open_dataset(data.OCEAN) as bundled:
        ocean = bundled.sel(lat=slice(-3, 43), lon=slice(-103, -37)).load()
    ocean = ocean.isel(month=months.astype(int) % 12).rename(month="time")
    ocean.assign_coords(time=months.astype("M8[s]")).to_netcdf(folder / "ocean.nc")
    build_grids([folder / "ocean.nc"], grids := folder / "layers.nc", DOMAIN, "")
    fixes, facts = timeless().fixes, storage.facts(grids)
    values = sampling.ocean_values(grids, fixes, DOMAIN, 0, arrival_times)
    return Sample(fixes.assign(**values), DOMAIN, Context(facts.columns, facts.undated))


def test_the_climatology_stamped_as_dated_months_gives_the_climatologys_odds_ratios(stamped):
    columns = ["blt_m", "ild_m", "sst_c", "tchp_kj_cm2"]
    found, expected = full_rows(stamped, columns), full_rows(timeless(), columns)
    numbers = ["odds_ratio", "low", "high"]
    assert_allclose(found[numbers], expected[numbers], rtol=1e-3, equal_nan=False)
    assert set(found["taken_as"]) == {"persisted"} and set(expected["taken_as"]) == {"climatology"}
    assert found["note"].str.contains("pre-storm anomaly").all()


def test_where_means_mostly_lack_the_previous_month_is_taken_and_its_age_is_told(stamped):
    few = stamped.fixes["persisted_sst_c"].where(stamped.fixes["season"] < 2018)
    sample = redrawn.with_columns(stamped, persisted_sst_c=few, own=stamped.values("prior_sst_c"))
    rows = full_rows(sample, ["sst_c", "own"])
    ours, own = rows.loc["sst_c"], rows.loc["own"]
    assert np.log(ours["odds_ratio"]) == pytest.approx(np.log(own["odds_ratio"]) / own["per"])
    assert rows["taken_as"].tolist() == ["previous period", "own"]
    assert 28 < ours["age_days"] < 33 and f"{ours['age_days']:.1f} days old" in ours["note"]


def test_the_skill_takes_the_persisted_value_too(stamped):
    sample = redrawn.with_columns(stamped, own=stamped.values("persisted_sst_c"))
    table = skill.skill_tables(Outcomes.of(sample, RI), ["sst_c", "own"], Bootstrap(10, 0))["table"]
    assert table["taken_as"].tolist() == ["", "persisted", "own"] * 3
    assert_allclose(table["gain"][1::3], table["gain"][2::3], equal_nan=False)


def test_a_users_column_is_taken_as_it_is(stamped):
    sample = redrawn.with_columns(stamped, prior_sst_c=25.0)
    sample.context = replace(sample.context, replaced=("prior_sst_c",))
    assert (sample.known_at_the_fix("sst_c") == 25).all()


def test_what_rests_on_a_timeless_salinity_gets_no_anomaly_test(stamped):
    table = anomaly.anomaly_table(Outcomes.of(stamped, RI), ["blt_m", "sst_c"], ONSET)
    assert (table["note"] == anomaly.TIMELESS_SALINITY).tolist() == [True, True, False, False]
