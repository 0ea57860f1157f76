"""The findings that no reference table holds: other oceans, real casts, and other box edges."""

from dataclasses import replace

import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import data, layer_depths, study_inputs
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import ChainStack
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import trend
from hurricane_tpt.analysis.paper import verdicts
from hurricane_tpt.analysis.paper.chain_numbers import ChainNumbers
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers
from hurricane_tpt.analysis.paper.onset_numbers import presence_odds
from hurricane_tpt.analysis.predictors import anomaly, onset
from hurricane_tpt.analysis.predictors.null import pooled_onset
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.robustness import every_storm, robustness_table
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis.redrawn import CHOICE, DOMAIN, RI, SETTINGS, real_sample, row_of
from tests.test_findings import FINDINGS, METHOD, assert_stated, interval, line, number, table

pytestmark = pytest.mark.xdist_group("real storms")
ONSET, SHARED = SETTINGS["onset"], views.shared_columns(SETTINGS)
MONTHLY = "ocean/levitus_monthly_atl2deg.nc"


def run_on(ocean, **settings):
    """Return the outcomes of the default storms over another ocean, and of all in the domain."""
    settings["ocean"] = {"source": "file", "path": str(ocean)}
    tracks, _, context = study_inputs.of_tracks(None, settings)
    sample = Sample(tracks, DOMAIN, context)
    return Outcomes.of(sample, RI), every_storm(tracks, sample, CHOICE, RI)


def variants_of(run):
    rows = robustness_table(*run, SETTINGS["predictors"], ONSET)
    return {column: its_rows for column, its_rows in rows.groupby("predictor")}


@pytest.fixture(scope="module")
def monthly(real_data):
    return run_on(real_data / MONTHLY)


def test_the_same_atlas_with_monthly_salinity_and_with_its_annual_mean(
    monthly, real_data, tmp_path
):
    atlas = xr.load_dataset(real_data / MONTHLY)
    atlas["salinity"].values[:] = atlas["salinity"].mean("month")
    atlas.to_netcdf(tmp_path / "annual.nc")
    annual, seasonal = variants_of(run_on(tmp_path / "annual.nc")), variants_of(monthly)
    blt, sst = seasonal["blt_m"], seasonal["sst_c"]
    assert annual["blt_m"]["seasonless"].all() and not blt["seasonless"].any()
    for (_, one), (_, other) in zip(annual["blt_m"].iterrows(), blt.iterrows(), strict=True):
        assert line(interval(one), interval(other)) + "\n" in FINDINGS
    assert_stated(
        FINDINGS,
        f"(Holm's p is {blt['p_adjusted'].iloc[0]:.3f}), and holds in {blt['holds'].sum()} of 5",
        f"is {interval(sst.iloc[0])}, though that holds in only {sst['holds'].sum()} of 5",
    )


def test_monthly_salinity_reverses_no_verdict_on_a_claim(monthly):
    sample, bootstrap = monthly[0].sample, Bootstrap(SETTINGS["statistics"]["resamples"], 1)
    plans = {name: views.section_plan(SETTINGS, name) for name in views.PAPER_SECTIONS}
    chains = ChainNumbers(sample, {name: Section(name, sample, x) for name, x in plans.items()})
    measured = verdicts.measure(FixNumbers(sample, SHARED, 5), chains, bootstrap)
    measured = replace(measured, numbers=measured.numbers | presence_odds(sample, 5, RI, ONSET)[0])
    run = verdicts.Circumstances(SETTINGS["region"], RI, sample.context, "")
    both = table("claims").merge(verdicts.claims_table(measured, run), on="claim")
    both = both[~both["claim"].str.contains("Caribbean")]  # it needs no ocean, and is not measured
    changed = both.query("verdict_x != verdict_y")[["claim", "verdict_x", "verdict_y"]]
    assert changed.values.tolist() == [["RI is most imminent for Cat 1", "inconclusive", "differs"]]

    def stated(name, digits):
        return interval(measured.numbers[name]._asdict(), "value", digits=digits)

    assert_stated(
        FINDINGS,
        f"most imminent for Category 1, at {stated('cat1_lead', 3)}",
        f"excess over the null is {stated('blt_trend_excess', 3)}",
        f"| {stated('barrier_effect', 3)} |\n| Odds ratio, given",
        f"| {stated('presence_odds_intensity', 2)} |\n| Odds ratio, fully",
        f"| {stated('presence_odds_full', 2)} |\n\n",
    )


def test_the_climatologies_against_argo_casts(real_data, tmp_path):
    def read(path):
        cast = xr.load_dataset(path).isel(N_PROF=[0])
        layers, place = layer_depths(cast), (cast["LATITUDE"].item(), cast["LONGITUDE"].item())
        return cast["JULD"].values[0], *place, layers["blt"].item(), layers["ild"].item()

    files = sorted((real_data / "ocean/argo_near_storms").glob("*.nc"))
    casts = pd.DataFrame(map(read, files), columns=["time", "lat", "lon", "blt", "ild"])
    for name, ocean in (("bundled", data.OCEAN), ("monthly", real_data / MONTHLY)):
        build_grids([ocean], tmp_path / f"{name}.nc", DOMAIN, "")
        there = sampling.sample(tmp_path / f"{name}.nc", casts["time"], casts["lat"], casts["lon"])
        casts[[f"{name}_blt", f"{name}_ild"]] = there[["blt_m", "ild_m"]].to_numpy()
    casts = casts[DOMAIN.contains(casts["lat"], casts["lon"])].dropna()
    r = casts.corr(numeric_only=True)
    assert_stated(
        FINDINGS,
        f"of {len(files)} Argo files",
        f"For the {len(casts)} casts",
        f"only {r['blt']['bundled_blt']:.2f}, against {r['ild']['bundled_ild']:.2f} for ILD",
        f"no better, at {r['blt']['monthly_blt']:.2f}",
    )


def test_the_dated_sst_of_ersst(real_data):
    ersst = real_data / "ocean/ersst_v3b_1979_2016_50S50N.nc"
    selected, every = run_on(ersst, tracks={"seasons": [1980, 2016]})
    atlantic = every.among(every.sample.basin == "NA")
    unusual, usual = (
        row for _, row in anomaly.anomaly_table(selected, ["sst_c"], ONSET).iterrows()
    )
    rows = {
        "The usual value plus the anomaly": onset.onset_table(selected, ["sst_c"], ONSET).iloc[1],
        "The usual value": usual,
        "The anomaly": unusual,
        "The anomaly, for all North Atlantic storms in the domain": anomaly.anomaly_table(
            atlantic, ["sst_c"], ONSET
        ).iloc[0],
    }
    lines = (
        line(name, f"{x['storms']}", f"{x['onsets']}", interval(x)) for name, x in rows.items()
    )
    cases = selected.sample.fixes[selected.at_risk]

    def distance(column):
        return ((cases[column] - cases["sst_c"]) ** 2).mean() ** 0.5

    assert_stated(
        FINDINGS,
        "\n".join(lines),
        f"anomaly is only {cases['anomaly_sst_c'].std():.1f} °C",
        f"true ratio of about {unusual['detectable']:.1f}",
        f"within {distance('persisted_sst_c'):.2f} °C",
        f"lies {distance('prior_sst_c'):.2f} °C away",
    )


def test_bands_of_equally_many_fixes_still_give_a_trend():
    sample = real_sample()
    blt = sample.fixes["blt_m"][sample.having(SHARED)]
    edges = [0, *blt.quantile([0.25, 0.5, 0.75, 1])]
    plan = {**views.section_plan(SETTINGS, "blt_intensity"), "boxes": {"blt_m": edges}}
    section = Section("quartiles", sample, plan)
    chain = section.chain()
    stack = ChainStack.of(section, chain)
    time = stack.membership("blt_m") @ chain.stationary_distribution[: len(stack.boxes)]
    real, null = (number(10 * trend(x, "blt_m")[0], 3) for x in (stack, pooled_onset(stack)))
    assert_stated(
        FINDINGS,
        f"{time[0]:.0%} of its time in the thinnest and {time[-1]:.0%} in the thickest",
        f"the trend is {real} against the null's {null}",
    )


def test_latitude_alone_turns_the_slope_of_blt():
    outcomes = Outcomes.of(real_sample(), RI)
    given = ["intensity_kt"], ["intensity_kt", "lat"]
    ratios = (row_of(outcomes, "blt_m", columns)["odds_ratio"] for columns in given)
    assert "latitude alone turns its {:.2f} into {:.2f}".format(*ratios) in FINDINGS


def test_the_map_holds_east_pacific_storms():
    sample = real_sample(all_storms=True)
    pacific = sample.storms_among(sample.usable & (sample.basin == "EP"))
    assert f"{pacific} of those {sample.storms_among(sample.usable)} are East Pacific" in METHOD
