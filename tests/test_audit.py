"""An audit: three published numbers again, from the bundled files and with none of our code.

Each step follows docs/method.md. The results must equal the tables in results/reference, to which
CI holds the default run. Only the test of BLT imports the project, to ask what the run has at each
fix. Run it with ``pytest tests/test_audit.py``.
"""

from pathlib import Path

import gsw
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr

DATA = Path(__file__).parents[1] / "src/hurricane_tpt/data"
REFERENCE = Path(__file__).parents[1] / "results/reference"


def read_storms():
    """The six-hourly tracks of the storms of 1980-2023 that cross 70W-50W, 10N-20N."""
    fixes = pd.read_csv(DATA / "ibtracs_1980_2024.csv.gz", parse_dates=["time"], low_memory=False)
    fixes = fixes[
        fixes["season"].between(1980, 2023) & (fixes["time"] == fixes["time"].dt.floor("6h"))
    ]
    in_region = fixes["lon"].between(-70, -50) & fixes["lat"].between(10, 20)
    return fixes[fixes["storm_id"].isin(fixes["storm_id"][in_region])].reset_index(drop=True)


def later(fixes, column, hours):
    """A column's value in the same storm some hours later, or NaN if there is no such fix."""
    then = zip(fixes["storm_id"], fixes["time"] + pd.Timedelta(hours=hours), strict=True)
    return fixes.set_index(["storm_id", "time"])[column].reindex(list(then)).to_numpy()


def depth_of_rise(values, depth, start, rise):
    """The first depth at which one profile exceeds its value at `start` metres by `rise`."""
    goal = np.interp(start, depth, values) + rise
    for level in range(1, len(depth)):
        if values[level] >= goal:
            return np.interp(goal, values[[level - 1, level]], depth[[level - 1, level]])
    return np.nan


def blt_maps():
    """BLT in metres for each month and grid point around the domain."""
    ocean = xr.load_dataset(DATA / "levitus_monthly.nc")
    ocean = ocean.sel(lon=slice(-103, -37), lat=slice(-3, 43))
    pressure = gsw.p_from_z(-ocean["depth"], ocean["lat"])
    salinity = gsw.SA_from_SP(ocean["salinity"], pressure, ocean["lon"], ocean["lat"])
    theta = gsw.pt0_from_t(salinity, ocean["temperature"], pressure)
    sigma0 = gsw.sigma0(salinity, gsw.CT_from_pt(salinity, theta))

    def blt(theta, sigma0, depth=ocean["depth"].values):
        ild = depth_of_rise(-theta, depth, start=5, rise=0.5)
        mld = depth_of_rise(sigma0, depth, start=0, rise=0.125)
        return ild - mld

    return xr.apply_ufunc(blt, theta, sigma0, input_core_dims=[["depth"]] * 2, vectorize=True)


def at_fixes(maps, fixes):
    """Interpolate bilinearly from the corners at sea, and then linearly between mid-months."""
    places = {name: xr.DataArray(fixes[name].values, dims="fix") for name in ("lat", "lon")}
    weight_at_sea = (1.0 * maps.notnull()).interp(places)
    by_month = maps.fillna(0).interp(places) / weight_at_sea.where(weight_at_sea > 0.5 - 1e-9)
    by_month = by_month.transpose("fix", "month").values

    starts = pd.date_range("1979-12-01", "2025-01-01", freq="MS")
    middles = starts[:-1] + (starts[1:] - starts[:-1]) / 2
    after = middles.searchsorted(fixes["time"], side="right")
    first, second = middles[after - 1], middles[after]
    share = (fixes["time"] - first) / (second - first)
    early, late = (by_month[fixes.index, x.month - 1] for x in (first, second))
    values = early + share * np.where(share > 0, late - early, 0)
    return values.where(fixes["lon"].between(-100, -40) & fixes["lat"].between(0, 40))


@pytest.fixture(scope="module")
def fixes():
    storms = read_storms()
    return storms.assign(wind=storms["intensity_kt"], blt=at_fixes(blt_maps(), storms))


def test_blt_at_every_fix(fixes):
    from hurricane_tpt import Study

    run = Study.from_tracks().fixes.query("selected")
    both = fixes.merge(run, on=["storm_id", "time"])
    assert len(both) == len(fixes) == len(run) and both["blt"].count() == 5541
    np.testing.assert_allclose(both["blt"], both["blt_m"], atol=0.001)  # metres; NaN where NaN


def test_imminence_of_ri_for_each_band_of_blt(fixes):
    # A fix's state is RI, or else its box: a band of 10 m, and a Saffir-Simpson class.
    in_ri = later(fixes, "wind", 12) - later(fixes, "wind", -12) >= 30
    band = fixes["blt"].clip(lower=0) // 10
    box = 10 * band + np.digitize(fixes["wind"], [34, 64, 83, 96, 113, 137])
    RI = -1
    state = box.mask(in_ri, RI).where(fixes["blt"].notna() & fixes["wind"].notna())

    # The transition matrix P, and the stationary distribution pi = pi P.
    counts = pd.crosstab(state, later(fixes.assign(state=state), "state", 6))
    states = counts.index.values
    assert list(states) == list(counts.columns)
    P = counts.values / counts.values.sum(axis=1, keepdims=True)
    pi = np.linalg.matrix_power(P, 10_000)[0]

    published = pd.read_csv(REFERENCE / "fig_cdf_by_density.csv").set_index(["axis", "source"])
    for number in range(5):
        # Follow what leaves the source A through the middle states M, until it enters RI (B).
        A, B = states // 10 == number, states == RI
        M = ~A & ~B
        flow, arrivals = (pi * A) @ P, []
        for _ in range(5000):
            arrivals.append(flow[B].sum())
            flow = (flow * M) @ P
        cdf = np.cumsum(arrivals) / np.sum(arrivals)  # C^AB after 6 h, 12 h and so on

        rows = published.index == ("blt_m", f"{10 * number} to {10 * number + 10}")
        np.testing.assert_allclose(cdf[:12], published["cdf"][rows], rtol=1e-6)


def test_fully_adjusted_odds_ratio_of_blt(fixes):
    # Does the wind rise by 30 kt in the next 24 h? A fix that is already in a rise is no case.
    ahead = later(fixes, "wind", 24) - fixes["wind"]
    in_a_rise = later(fixes.assign(ahead=ahead), "ahead", -6) >= 30
    last_6h, last_12h = (fixes["wind"] - later(fixes, "wind", -hours) for hours in (6, 12))
    cases = fixes.assign(
        onset=1 * (ahead >= 30),
        change=last_12h.fillna(last_6h).fillna(0),  # at a track's start, the change so far
        day=fixes["time"].dt.day_of_year,
    )[ahead.notna() & fixes["blt"].notna() & ~in_a_rise]

    model = "onset ~ blt + wind + I(wind**2) + change + lat + I(lat**2) + day + I(day**2)"
    by_storm = {"groups": cases["storm_id"].factorize()[0]}
    fit = smf.logit(model, cases).fit(disp=0, cov_type="cluster", cov_kwds=by_storm, use_t=True)
    for_10_m = np.exp(10 * np.array([fit.params["blt"], *fit.conf_int().loc["blt"]]))

    published = pd.read_csv(REFERENCE / "fig_onset.csv").set_index(["predictor", "adjustment"])
    row = published.loc[("blt_m", "full")]
    assert (len(cases), cases["onset"].sum()) == (row["cases"], row["onsets"])
    np.testing.assert_allclose(for_10_m, list(row[["odds_ratio", "low", "high"]]), rtol=1e-4)
