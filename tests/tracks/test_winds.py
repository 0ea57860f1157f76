"""Best-track winds give the same RI in any unit, or a warning; continuous winds stay unchanged."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import data
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.winds import to_knots
from tests.tracks.storms import as_csv, random_storms

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
EXACT = {"m/s": 1852 / 3600, "km/h": 1.852, "mph": 1852 / 1609.344}
# The last of each unit is one that the reader does not know.
FACTORS = {
    "m/s": [EXACT["m/s"], 0.51444, 0.5144, 0.514, 0.51, 0.5, 1 / 1.94, 1 / 1.944, 0.507],
    "km/h": [1.852, 1.85, 1.8, 1.87],
    "mph": [EXACT["mph"], 1.15, 1.151, 1.16],
}
ROUNDINGS = {
    "none": lambda x: x,
    "single precision": lambda x: x.astype(np.float32).astype(float),
    "hundredths": lambda x: x.round(2),
    "tenths": lambda x: x.round(1),
    "halves": lambda x: np.round(x * 2) / 2,
    "whole": np.round,
    "truncated": np.floor,
    "fives": lambda x: np.round(x / 5) * 5,
    "tens": lambda x: x.round(-1),
}


@pytest.fixture(scope="module")
def best_tracks():
    """Each row's storm and wind in the bundled IBTrACS, of which a few are off the steps."""
    table = pd.read_csv(data.TRACKS, usecols=["storm_id", "intensity_kt"])
    table = table[table["intensity_kt"] > 0]
    return pd.factorize(table["storm_id"])[0], table["intensity_kt"].to_numpy()


def converted(wind, unit, storms):
    """Return the knots, and whether a warning came with them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return to_knots(wind, unit, storms, "tracks")[0], bool(caught)


def in_ri(knots, storms):
    return ((knots[4:] - knots[:-4]).round(6) >= 30) & (storms[4:] == storms[:-4])


@pytest.mark.parametrize(("unit", "count"), list(product(EXACT, [5, 60])))
def test_any_factor_and_rounding_gives_the_same_ri_or_a_warning(best_tracks, unit, count):
    rng = np.random.default_rng(count)
    for factor, rounding in product(FACTORS[unit], ROUNDINGS):
        chosen = np.isin(best_tracks[0], rng.choice(best_tracks[0].max(), count))
        storms, knots = (column[chosen] for column in best_tracks)
        knots[rng.choice(len(knots), 3)] += 2
        found, warned = converted(ROUNDINGS[rounding](knots * factor), unit, storms)
        same_ri = np.array_equal(in_ri(found, storms), in_ri(knots, storms))
        assert same_ri or warned, (factor, rounding)
        if rounding in ("none", "single precision", "hundredths", "tenths"):
            is_close = abs(factor / EXACT[unit] - 1) < 0.01
            if factor != FACTORS[unit][-1]:
                np.testing.assert_array_equal(found, knots, f"{factor}, {rounding}")
                assert warned != is_close, (factor, rounding)


@pytest.mark.parametrize(
    ("unit", "rounding"),
    [("m/s", "whole"), ("m/s", "truncated"), ("km/h", "fives"), ("mph", "fives")],
)
def test_coarse_rounding_is_undone_with_a_warning(best_tracks, unit, rounding):
    storms, knots = (column[best_tracks[0] < 200] for column in best_tracks)
    with pytest.warns(InputWarning, match="hides any wind between the steps"):
        found, _ = to_knots(ROUNDINGS[rounding](knots * EXACT[unit]), unit, storms, "tracks")
    np.testing.assert_array_equal(found[knots % 5 == 0], knots[knots % 5 == 0])


@pytest.mark.parametrize(("unit", "size"), list(product(EXACT, [6, 30, 3000])))
def test_continuous_winds_are_only_converted(unit, size):
    rng = np.random.default_rng(size)
    storms = np.arange(size) // 30
    for rounding, scale in product(ROUNDINGS, [3, 15]):  # a coarse model's winds, and a fine one's
        wind = ROUNDINGS[rounding]((25 + rng.gamma(2, scale, size)) * EXACT[unit])
        found, warned = converted(wind, unit, storms)
        np.testing.assert_allclose(found, wind / EXACT[unit], atol=5.1e-4, rtol=0)
        assert not warned or size < 30 or rounding in ("fives", "tens"), (rounding, scale)


def test_knots_are_never_changed_but_a_round_trip_is_noticed(best_tracks):
    storms, knots = (column[best_tracks[0] < 20] for column in best_tracks)
    for digits in (0, 1):
        round_trip = ((knots * EXACT["m/s"]).round(digits) / EXACT["m/s"]).round(digits)
        with pytest.warns(InputWarning, match="cannot be restored"):
            assert np.array_equal(to_knots(round_trip, "kt", storms, "tracks")[0], round_trip)
    strong_ones_off = np.where(knots >= 100, knots - 0.1, knots)  # by factors that nearly cancel
    with pytest.warns(InputWarning, match="cannot be restored"):
        to_knots(strong_ones_off, "kt", storms, "tracks")
    continuous = np.random.default_rng(0).gamma(4, 12, len(knots))
    assert np.array_equal(to_knots(continuous, "kt", storms, "tracks")[0], continuous)


@pytest.mark.parametrize(("unit", "rounding"), list(product(EXACT, ["none", "tenths", "whole"])))
def test_another_unit_given_as_knots_is_noticed(best_tracks, unit, rounding):
    storms, knots = (column[best_tracks[0] < 20] for column in best_tracks)
    wind = ROUNDINGS[rounding](knots * EXACT[unit])
    with pytest.warns(InputWarning, match=f"read as knots.* converted to {unit}"):
        assert np.array_equal(to_knots(wind, "kt", storms, "tracks")[0], wind)


def test_whole_knots_off_the_steps_are_restored():
    knots = np.random.default_rng(0).integers(20, 140, 100).astype(float)
    found, how = to_knots((knots * 0.514).round(1), "m/s", np.arange(100) // 20, "tracks")
    assert np.array_equal(found, knots) and "whole knots" in how


def test_interpolated_rows_do_not_hide_the_steps(load):
    storms = random_storms(0)
    between = storms.assign(time=storms["time"] + pd.Timedelta(hours=3))
    between["intensity_kt"] += np.random.default_rng(0).uniform(0, 5, len(storms))
    table = pd.concat([storms, between])
    fixes = load(as_csv(table.assign(wind_ms=table.pop("intensity_kt") * 0.514)))
    np.testing.assert_array_equal(fixes["intensity_kt"], storms["intensity_kt"])
    assert "0.514 m/s" in fixes.attrs["reading"]["winds in m/s"]


@pytest.mark.parametrize("wind", ["max_sustained_wind", "vmax", "wind_speed"])
def test_a_column_named_after_the_wind_gives_its_unit(load, wind):
    storms = random_storms(0, 2)
    table = storms.assign(**{wind: storms["intensity_kt"] * 0.5144, f"{wind}_unit": "m/s"})
    fixes = load(as_csv(table.drop(columns="intensity_kt").assign(unit="hPa")))
    np.testing.assert_array_equal(fixes["intensity_kt"], storms["intensity_kt"])


def test_real_ibtracs_rows_in_m_s_give_their_knots(load, real_data):
    path = real_data / "tracks/ibtracs.ACTIVE.list.v04r01.csv"
    table = pd.read_csv(path, skiprows=[1], na_values=" ")
    table = table[["SID", "ISO_TIME", "LAT", "LON"]].assign(wind_ms=table["USA_WIND"] * 0.514)
    knots = load(path.read_text())["intensity_kt"]
    assert (knots % 5 > 0).any()
    np.testing.assert_array_equal(
        load(as_csv(table.rename(columns={"SID": "id"})))["intensity_kt"], knots
    )
