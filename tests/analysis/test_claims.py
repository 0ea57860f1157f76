from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import data
from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.paper import (
    basic_statistics,
    chain_numbers,
    imminence,
    other_edges,
    sensitivity,
    verdicts,
)
from hurricane_tpt.analysis.paper.chain_numbers import ChainNumbers
from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers, regional_excess
from hurricane_tpt.analysis.paper.onset_numbers import presence_odds
from hurricane_tpt.analysis.predictors import null
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate
from hurricane_tpt.tracks.selection import Region
from hurricane_tpt.variables import labelled
from tests.analysis import by_hand
from tests.analysis.redrawn import SETTINGS, real_sample, real_tracks, with_columns
from tests.analysis.simulated import DOMAIN, EDGES, SECTIONS, plan, simulated_tracks

REGION = {"lon": [-70, -50], "lat": [10, 20], "polygon": None}
RI = {"threshold_kt": 30, "inclusive": True, "window_hours": 24, "window": "centred"}
OCEAN = ("blt_m", "ild_m", "sss", "sst_c")
RUN = verdicts.Circumstances(REGION, RI, Context(OCEAN), "simulated")
PLANS = {name: plan(column) for column, name in SECTIONS.items()}
FEW = Bootstrap(40, 0)


def chains_of(tracks):
    sample, both = Sample(tracks, DOMAIN), ["blt_m", "ild_m"]
    plans = {**PLANS, "blt_ild": plan("blt_m", columns=both, boxes={x: EDGES[x] for x in both})}
    return ChainNumbers(sample, {name: Section(name, sample, x) for name, x in plans.items()})


def measure(tracks):
    chains = chains_of(tracks)
    return verdicts.measure(FixNumbers(chains.sample, [], 5), chains, FEW)


def with_presence(measured, sample, metres=5):
    odds, notes = presence_odds(sample, metres, RI, SETTINGS["onset"])
    return replace(measured, numbers=measured.numbers | odds, notes=notes)


def judged(measured, **changes):
    table = verdicts.claims_table(measured, replace(RUN, **changes))
    return table.set_axis([claim.number for claim in CLAIMS])


@pytest.fixture(scope="module")
def thin_helps():
    """Simulated tracks have no real winds, so the onset model's numbers are the real storms'."""
    return with_presence(measure(simulated_tracks(1000, 0, blt_effect=0.05)), real_sample())


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (1.1, 1.9, "agrees"),
        (0.5, 1.5, "inconclusive"),
        (0, 3, "inconclusive"),
        (2.1, 3, "differs"),
        (0, 0.9, "differs"),
        (np.nan, np.nan, "inconclusive"),
    ],
)
def test_the_rule(low, high, verdict):
    assert verdicts.verdict(low, high, 1, 2) == verdict


def test_verdicts_follow_the_data(thin_helps):
    claims = ["thick_effect", "blt_trend_excess", "thermocline_lead", "thick_and_deep_lead"]
    thick = judged(measure(simulated_tracks(1000, 0, blt_effect=8)))["verdict"][claims]
    assert thick.tolist() == ["agrees", "differs", "differs", "agrees"]
    assert judged(thin_helps)["verdict"][claims[:3]].tolist() == ["differs", "agrees", "differs"]


def test_a_thermocline_that_matters_more_is_found():
    tracks = simulated_tracks(1000, 0, blt_effect=8)
    swapped = tracks.assign(ild_m=tracks["blt_m"] + 22, blt_m=(tracks["ild_m"] - 22).abs())
    found = judged(measure(swapped))["verdict"]
    assert found[["thermocline_lead", "ild_trend_excess", "ild_slope"]].tolist() == [
        *("agrees", "agrees", "differs")
    ]


def test_what_cannot_be_judged_still_shows_its_number(thin_helps):
    dated, usual = judged(thin_helps), judged(thin_helps, context=Context(OCEAN, OCEAN))
    needs_ocean = np.array([bool(set(claim.columns) & set(OCEAN)) for claim in CLAIMS])
    assert set(usual["verdict"][needs_ocean]) == {"not judged"}
    assert usual["verdict"][~needs_ocean].equals(dated["verdict"][~needs_ocean])
    assert (
        usual["estimate"].equals(dated["estimate"]) and usual["estimate"][needs_ocean].count() > 12
    )
    assert dated["note"].str.contains("calibrated").sum() == 4
    assert set(judged(thin_helps, region={**REGION, "lat": [10, 21]})["verdict"]) == {"not judged"}
    assert verdicts.is_paper_region({**REGION, "lon": [290, 310]})
    few = judged(replace(thin_helps, ri_storms=9)).drop("regional_excess")
    assert set(few["verdict"]) == {"inconclusive"}


def test_a_timeless_salinity_settles_nothing_of_the_barrier_layer(thin_helps):
    found = judged(thin_helps, context=Context(OCEAN, undated=("blt_m", "sss")))
    for number in ("blt_trend", "thermocline_lead", "fresh_effect", "ri_correlation"):
        assert found["verdict"][number] == "not judged"
        assert "salinity is the same every year" in found["note"][number]
    assert not found["note"].str.contains("climatolog").any()
    assert "not judged" not in set(found["verdict"][["ild_trend", "ild_slope"]])


def test_dated_salinity_without_seasons_settles_nothing_that_rests_on_it(thin_helps):
    found = judged(thin_helps, context=Context(OCEAN, seasonless=("blt_m", "sss")))
    seasonal = judged(thin_helps)
    on_salinity = np.array([bool({"blt_m", "sss"} & set(claim.columns)) for claim in CLAIMS])
    assert {"agrees", "differs"} <= set(seasonal["verdict"][on_salinity])
    assert set(found["verdict"][on_salinity]) == {"not judged"}
    assert found["note"][on_salinity].str.contains("no seasons").all()
    assert found[~on_salinity].equals(seasonal[~on_salinity])
    assert found["estimate"].equals(seasonal["estimate"])


def test_the_presence_of_a_barrier_layer_equals_statsmodels(thin_helps):
    cases = by_hand.cases(real_tracks()).query("selected and not rising")
    cases = cases.assign(present=1 * (cases["blt_m"] >= 5))
    found, ends = judged(thin_helps), ["low", "high"]
    for name, terms, verdict in (
        ("presence_odds_intensity", by_hand.INTENSITY, "agrees"),
        ("presence_odds_full", by_hand.FULL, "inconclusive"),
    ):
        expected = by_hand.odds_ratio(cases, "present", terms, per=1)[["odds_ratio", *ends]]
        assert list(found.loc[name, ["estimate", *ends]]) == pytest.approx(list(expected), 1e-5)
        assert found["verdict"][name] == verdict


def test_a_barrier_layer_that_is_seldom_present_or_unknown_gives_the_reason(thin_helps):
    row = judged(with_presence(thin_helps, real_sample(), metres=45)).loc["presence_odds_full"]
    assert np.isnan(row["estimate"]) and row["verdict"] == "inconclusive"
    assert "No odds ratio" in row["note"]
    unknown = with_columns(real_sample(), blt_m=np.nan, prior_blt_m=np.nan)
    unknown.context = Context(("sst_c",))
    assert presence_odds(unknown, 5, RI, SETTINGS["onset"]) == ({}, {})


def test_a_note_names_the_step_that_its_trend_is_for(thin_helps):
    assert "for 10 kt of speed," in judged(thin_helps)["note"]["strong_speed_trend"]
    with labelled({"blt_m": {"name": "barrier", "per": 5}}):
        assert "for 5 m of barrier." in judged(thin_helps)["note"]["blt_trend"]


@pytest.mark.parametrize(
    ("gives", "sections", "reason"),
    [
        ((), ["speed_intensity"], "This run has no ocean."),
        (("sst_c",), ["speed_intensity"], "ocean gives no BLT."),
        (("sst_c", "ild_m"), ["ild_intensity", "speed_intensity"], "ocean gives no BLT."),
    ],
)
def test_an_ocean_that_gives_little_is_judged_on_what_it_gives(gives, sections, reason):
    tracks = simulated_tracks(150, 0).assign(**dict.fromkeys({*OCEAN} - {*gives}, np.nan))
    sample, plans = Sample(tracks, DOMAIN), {name: PLANS[name] for name in sections}
    chains = ChainNumbers(sample, {name: Section(name, sample, x) for name, x in plans.items()})
    measured = verdicts.measure(FixNumbers(sample, [], 5), chains, FEW)
    found = judged(measured, context=Context(gives))
    assert found["verdict"]["blt_trend"] == "not judged" and reason in found["note"]["blt_trend"]
    assert (found["verdict"]["ild_trend"] != "not judged") == ("ild_m" in gives)
    assert found["verdict"]["cat1_lead"] != "not judged"
    binned = set(basic_statistics.distributions(sample)["variable"])
    assert binned == {"intensity_kt", "speed_kt", *gives} - {"sst_c"}
    assert basic_statistics.speed_and_intensity(sample, [], 5).empty


def test_a_caution_is_noted_once_on_each_claim_that_it_bears_on(thin_helps):
    cautions = Caution("Shallow.", ("ild_m", "blt_m")), Caution("Filtered.")
    notes = judged(thin_helps, context=Context(OCEAN, cautions=cautions))["note"]
    assert set(notes.str.count("Filtered.")) == {1}
    shallow = notes.str.count("Shallow.")
    assert shallow[["thermocline_lead", "ild_slope", "fresh_effect"]].tolist() == [1, 1, 0]


def test_a_verdict_that_other_edges_reverse_or_the_null_explains_is_withheld(thin_helps):
    def row(other_edges, excess):
        numbers = {"blt_trend": Estimate(-0.2, -0.3, -0.1), "blt_trend_excess": excess}
        recut = {"wider boxes": {"blt_trend": other_edges}}
        return judged(replace(thin_helps, numbers=numbers, with_other_edges=recut)).loc["blt_trend"]

    clear, unclear = Estimate(-0.1, -0.15, -0.05), Estimate(0.01, -0.05, 0.05)
    assert row(-0.01, clear)["verdict"] == "agrees"
    for found, reason in ((row(0.01, clear), "wider boxes"), (row(-0.2, unclear), "the -0.210")):
        assert found["verdict"] == "inconclusive" and reason in found["note"]


def test_a_tenth_of_the_fixes_that_lacks_ri_by_chance_refutes_nothing():
    tracks = simulated_tracks(40, 0)
    calm = ~tracks.groupby("storm_id")["ri"].transform("any")
    sample = Sample(tracks.assign(sss=tracks["sss"] - 10 * calm), DOMAIN)
    numbers = FixNumbers(sample, [], 5).estimates(["fresh_effect"], FEW)
    measured = verdicts.Measurements(numbers, {}, "", sample.ri_storms)
    row = judged(measured).loc["fresh_effect"]
    assert sample.ri_storms >= 10 and row["high"] < 0
    assert row["verdict"] == "inconclusive" and "by chance" in row["note"]
    assert judged(replace(measured, ri_storms=50))["verdict"]["fresh_effect"] == "differs"


def test_fixes_lost_to_nirvana_do_not_decide_between_sections():
    tracks = simulated_tracks(300, 0)
    sample = Sample(tracks.assign(ild_m=tracks["blt_m"], speed_kt=tracks["blt_m"]), DOMAIN)
    cuts = {"blt_m": [0, 15, 30, 99], "ild_m": [0, 15, 30, 99], "speed_kt": [0, 15, 30]}
    sections = {
        name: Section(name, sample, plan(x, boxes={x: cuts[x]})) for x, name in SECTIONS.items()
    }
    gap = ChainNumbers(sample, sections).estimates(["speed_section_gap"], FEW)["speed_section_gap"]
    assert gap == pytest.approx((0, 0, 0), abs=1e-12)
    assert other_edges.recut(sections["blt_intensity"], other_edges.OPEN).edges("blt_m")[0] == 0


def test_plain_numbers_equal_pandas():
    tracks = simulated_tracks(150, 0)
    tracks["lat"] = np.where(tracks["step"] < 10, 15, 25)
    rapid, calm = tracks[tracks["ri"]], tracks[~tracks["ri"]]
    storms = tracks.groupby("storm_id").agg(ri=("ri", "any"), peak=("intensity_kt", "max"))

    def correlation(threshold):
        return rapid[rapid["blt_m"] > threshold][["speed_kt", "intensity_kt"]].corr().iloc[0, 1]

    expected = {
        "ri_share": tracks["ri"].mean(),
        "barrier_effect": tracks.groupby(tracks["blt_m"] > 5)["ri"].mean().diff().iloc[1],
        "hurricane_share": storms["ri"][storms["peak"] >= 64].mean(),
        "median_speed": tracks["speed_kt"].quantile(0.5, "lower"),
        "speed_difference": (rapid["speed_kt"].mean() - calm["speed_kt"].mean())
        / tracks["speed_kt"].std(ddof=0),
        "ild_slope": np.polyfit(tracks["ild_m"], tracks["ri"], 1)[0]
        * tracks["ild_m"].std(ddof=0)
        / tracks["ri"].mean(),
        "threshold_effect": correlation(7.5) - correlation(2.5),
    }
    found = FixNumbers(Sample(tracks, DOMAIN), [], 5).estimates(expected, FEW)
    assert {name: number.value for name, number in found.items()} == pytest.approx(expected)
    unselected = tracks.assign(selected=tracks["storm_id"] < 3)
    by_latitude = tracks.groupby("lat")["ri"].mean()
    excess = regional_excess(unselected, DOMAIN, Region.from_setting(REGION), FEW)
    assert excess.value == pytest.approx(by_latitude[15] - by_latitude[25])


def test_fixes_and_storms_without_a_wind_dilute_no_fraction_of_ri():
    tracks = simulated_tracks(60, 0)
    unknown = tracks.assign(intensity_kt=np.nan, ri=False, speed_kt=tracks["speed_kt"] / 2)
    longer = unknown.assign(time=unknown["time"] + pd.Timedelta(days=100), lat=unknown["lat"] + 2)
    others = unknown.assign(storm_id=unknown["storm_id"] + 60)
    padded = pd.concat([tracks, longer, others]).sort_values(["storm_id", "time"])

    def fractions(fixes):
        sample, names = Sample(fixes, DOMAIN), ["ri_share", "storm_share", "speed_difference"]
        numbers = FixNumbers(sample, [], 5).estimates(names, FEW)
        bins = basic_statistics.distributions(sample).query("ri_fixes > 0")
        boxes = basic_statistics.ri_map(fixes, DOMAIN)
        return [*(numbers[name].value for name in names), *bins["fraction"], *boxes["fraction"]]

    assert fractions(padded) == pytest.approx(fractions(tracks))


def test_a_number_has_one_interval_wherever_it_is_shown():
    chains = chains_of(simulated_tracks(150, 0))
    claims = chains.estimates(["cat1_first_step", "blt_trend_excess"], FEW)
    section = chains.sections["blt_intensity"]
    figure = imminence.band_table(section, section.chain(), "intensity_kt", 6, FEW).iloc[2]
    assert claims["cat1_first_step"] == pytest.approx(tuple(figure[["cdf", "low", "high"]]))
    trend = null.null_tables(chains.sample, {"blt_m": (section.name, section.plan)}, FEW)[1].iloc[0]
    shown = tuple(trend[["excess", "excess_low", "excess_high"]])
    assert claims["blt_trend_excess"] == pytest.approx(shown)


def test_chains_too_large_to_share_give_the_same_numbers(monkeypatch):
    chains, names = chains_of(simulated_tracks(60, 0)), ["thermocline_lead", "blt_trend_excess"]
    shared = chains.estimates(names, FEW)
    monkeypatch.setattr(chain_numbers, "_MOST_SHARED_ENTRIES", 0)
    np.testing.assert_equal(chains.estimates(names, FEW), shared)


def swept(tracks, plans=PLANS):
    choice = {"region": REGION, "statuses": None, "over_water_only": False}
    analysis = sensitivity.Analysis(
        tracks, DOMAIN, choice, {**RI, "threshold_kt": 45}, plans, [], 5
    )
    return sensitivity.sensitivity_table(analysis, Bootstrap(4, 0), Bootstrap(2, 0))


def test_each_variant_moves_what_it_should():
    tracks = simulated_tracks(150, 0)
    tracks["lat"] = np.choose(tracks["storm_id"] % 3, [15, 19, 21])
    tracks["lon"] = np.where(tracks["step"] == 3, -71.0, -60.0)  # Hispaniola, at 19N
    table = swept(tracks.assign(selected=tracks["lat"] < 20))
    by = table.pivot(index="variant", columns="conclusion", values="estimate")
    moved = (by != by.loc["as configured"]) & by.notna()
    assert moved.drop("as configured").any(axis=1).all() and len(by) == 13
    assert moved.loc["barrier layer above 10 m"].sum() == 1
    assert moved.loc["boxes half as wide", ["ri_share", "blt_trend"]].tolist() == [False, True]
    storms = table.groupby("variant")["storms"].first()
    regions = ["region 2 degrees smaller", "as configured", "region 2 degrees larger"]
    assert storms[regions].tolist() == [50, 100, 150]


def test_an_undefined_conclusion_says_why_and_one_without_its_data_is_left_out():
    table = swept(
        simulated_tracks(3, 0).assign(blt_m=np.nan), {"speed_intensity": plan("speed_kt")}
    )
    assert set(table["conclusion"]) == {"ri_share", "cat1_lead", "strong_speed_trend"}
    assert (
        table["estimate"].isna().any() and (table["estimate"].isna() == (table["note"] != "")).all()
    )


def test_the_papers_criteria_give_a_barrier_layer_with_no_salinity_gradient(tmp_path):
    ocean = xr.load_dataset(data.OCEAN)
    salinity = ocean["salinity"].to_numpy()
    salinity[:] = np.where(np.isnan(salinity), np.nan, salinity[0])
    ocean.to_netcdf(tmp_path / "flat.nc")
    build_grids([tmp_path / "flat.nc"], tmp_path / "layers.nc", DOMAIN, "")
    sample = real_sample()
    fixes = sample.fixes[sample.having(["blt_m", "ild_m", "speed_kt"])]
    blt = sampling.sample(tmp_path / "layers.nc", fixes["time"], fixes["lat"], fixes["lon"])[
        "blt_m"
    ]
    stated = f"mean BLT of {blt.mean():.1f} m, and a barrier layer at {(blt > 5).mean():.0%} of"
    assert stated in (Path(__file__).parents[2] / "docs/findings.md").read_text()
