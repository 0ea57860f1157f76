"""The workflow on other inputs, bad ones included."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from hurricane_tpt import data, read_tracks
from tests.sources.servers import KEY, Services
from tests.tracks.storms import as_hurdat2, generated_storms
from tests.workflow.running import HOME, planned, snakemake

pytestmark = pytest.mark.workflow
ERA5 = "along_track/era5_2000_2024.csv.gz"
DAMAGED = as_hurdat2(generated_storms()).replace("12.2N", "12.2", 1)


def example(name):
    return yaml.safe_load((HOME / f"examples/{name}.yaml").read_text())


def test_one_figure_builds_only_what_it_needs(tmp_path):
    output = snakemake(tmp_path, "fig_cdf_by_class", "--dry-run")
    assert planned(output) == {
        *("build_fixes", "build_layers", "build_ocean_values", "build_track_table"),
        *("estimate_chain", "compute_cdf_by_class", "plot_fig_cdf_by_class", "fig_cdf_by_class"),
    }
    assert "blt_ild" not in output


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ri": {"treshold_kt": 35}}, "unknown setting ri.treshold_kt"),
        ({"region": {"lon": [10, 20], "lat": [-80, -70]}}, "no storm has a fix in the region"),
        ({"ri": {"threshold_kt": 200}}, "no selected fix reaches ri.threshold_kt"),
        ({"tracks": {"source": "file", "path": "bad.txt"}}, "bad.txt line 26: lat '12.2' is not"),
        ({"tracks": {"source": "file", "path": "absent.txt"}}, "there is no such file"),
        ({"region": {"lon": [130, 160]}}, "no selected fix is in the domain"),
    ],
    ids=["misspelt", "no storms", "threshold", "damaged", "absent", "domain"],
)
def test_bad_input_ends_in_one_clear_message(tmp_path, settings, message):
    (tmp_path / "bad.txt").write_text(DAMAGED)
    quickly = {"tracks": {"seasons": [2020, 2023]}, "ocean": {"source": "none"}}
    output = snakemake(tmp_path, settings=quickly | settings, succeed=False)
    assert output.count(message) == 1 and "Traceback" not in output
    assert message in "\n".join(output.splitlines()[-6:])


def test_own_tracks_with_a_column_of_their_own_across_the_date_line_in_the_south(tmp_path):
    fixes = read_tracks(data.TRACKS, seasons=(2000, 2020)).query("lat < 0")
    shear = np.random.default_rng(0).uniform(0, 30, len(fixes))
    table = fixes.assign(
        lon=fixes["lon"] % 360, Shear=shear, vmax_ms=fixes["intensity_kt"] * 0.514444
    )
    table.drop(columns="intensity_kt").to_csv(
        tmp_path / "my model.csv", sep=";", decimal=",", index=False
    )
    settings = {
        "tracks": {"source": "file", "path": "my model.csv"},
        "ocean": {"source": "file", "path": str(data.OCEAN)},
        "region": {"lon": [170, -170], "lat": [-20, -10]},
        "domain": {"lon": [150, -140], "lat": [-35, 0]},
        "chains": {
            "sections": {
                "shear": {
                    "columns": ["shear", "intensity_kt"],
                    "boxes": {"shear": {"equal_counts": 3}},
                }
            }
        },
    }
    output = snakemake(tmp_path, "fig_heatmap_shear", "fig_stat", settings=settings)
    assert "the tracks cover only 2000-2020" in output
    tracks = (
        pd.read_csv(tmp_path / "results/bundled/tracks.csv")
        .query("selected == 1")
        .dropna(subset="blt_m")
    )
    assert tracks["lon"].min() < -175 and tracks["lon"].max() > 175
    boxes = pd.read_csv(tmp_path / "results/bundled/tables/fig_heatmap_shear.csv")
    assert boxes["y"].nunique() == 3 and boxes["cdf"].count() > 20

    (tmp_path / "my model.csv").write_text((tmp_path / "my model.csv").read_text() + "\n")
    rules = planned(snakemake(tmp_path, "fig_stat", "--dry-run", settings=settings))
    assert "build_fixes" in rules and "build_layers" not in rules


@pytest.mark.parametrize("name", ["bay_of_bengal", "western_pacific"])
def test_other_basins_are_measured_but_not_judged(tmp_path, name):
    settings = {**example(name), "tracks": {"seasons": [2005, 2023]}}
    snakemake(tmp_path, f"results/{name}/claims.csv", settings=settings)
    claims = pd.read_csv(tmp_path / f"results/{name}/claims.csv")
    assert set(claims["verdict"]) == {"not judged"} and claims["estimate"].count() >= 15


def test_four_dimensions_and_voronoi_cells(tmp_path):
    out = tmp_path / "results/four_dimensions"
    settings = {**example("four_dimensions"), "statistics": {"resamples": 10}}
    settings["chains"]["sections"] |= dict.fromkeys(["ild_intensity", "speed_intensity", "blt_ild"])
    settings["figures"] = {"uncertainty": "bootstrap", "dpi": 30}
    targets = [
        "fig_cdf_by_class",
        "fig_pr_to_ri",
        "fig_pathways",
        "results/four_dimensions/tables/imminence_full.csv",
    ]
    snakemake(tmp_path, *targets, settings=settings)
    assert pd.read_csv(out / "tables/imminence_full.csv")["state"].nunique() > 200
    assert "full" in set(pd.read_csv(out / "tables/fig_cdf_by_class.csv")["section"])
    assert (pd.read_csv(out / "tables/fig_pathways.csv")["section"] == "salinity_speed").sum() == 25


def test_a_joined_column_runs_through_every_test_with_no_ocean(tmp_path):
    fixes = read_tracks(data.TRACKS, seasons=(1990, 2023)).query("-100 < lon < 0 and lat > 0")
    rng = np.random.default_rng(0)
    rise = -fixes.groupby("storm_id")["intensity_kt"].diff(-4).fillna(0)
    own = fixes[["time", "lat", "lon"]].assign(
        sst_c=rng.normal(size=len(fixes)), shear=20 - rise / 5 + rng.normal(0, 8, len(fixes))
    )
    own.to_csv(tmp_path / "own.csv", index=False)
    settings = {
        "tracks": {"seasons": [1990, 2023], "join": ["own.csv"]},
        "ocean": {"source": "none"},
        "predictors": ["blt_m", "sst_c", "shear"],
        "chains": {"sections": {"speed_intensity": None}},
    }
    output = snakemake(tmp_path, settings=settings)
    assert "build_layers" not in output and "estimate_chain" not in output
    out = tmp_path / "results/bundled"
    for name, column in {
        "onset": "predictor",
        "skill": "predictor",
        "null_trends": "axis",
        "onset_chance_trends": "axis",
    }.items():
        assert set(pd.read_csv(out / f"tables/fig_{name}.csv")[column].dropna()) == {
            "sst_c",
            "shear",
        }
    odds = pd.read_csv(out / "tables/fig_onset.csv").groupby("predictor")
    assert odds["high"].max()["shear"] < 1 and odds["p"].min()["sst_c"] > 0.01
    assert "shear" in (out / "answer.txt").read_text()
    refusal = snakemake(tmp_path, "fig_stationary", settings=settings, succeed=False)
    assert "fig_stationary needs a section" in refusal and "Traceback" not in refusal


def test_real_era5_sst_joins_and_is_tested(tmp_path, real_data):
    settings = {
        "tracks": {"seasons": [2000, 2023], "join": [str(real_data / ERA5)]},
        "ocean": {"source": "none"},
    }
    snakemake(tmp_path, "results/bundled/tables/fig_onset.csv", settings=settings)
    assert 9300 < pd.read_csv(tmp_path / "results/bundled/tracks.csv")["sst_c"].count() < 9500
    odds = pd.read_csv(tmp_path / "results/bundled/tables/fig_onset.csv")
    assert (odds.query("predictor == 'sst_c'")["odds_ratio"] > 1).tolist() == [True, True]


def test_a_dated_ocean_gets_the_test_of_anomalies(tmp_path):
    months = pd.date_range("2004-01", "2024-01", freq="MS") + pd.Timedelta(days=14)
    ocean = xr.load_dataset(data.OCEAN).sel(lon=slice(-102, -38, 2), lat=slice(-2, 42, 2))
    ocean = ocean.sel(month=xr.DataArray(months.month, {"time": months})).drop_vars("month")
    warmer = pd.Series(np.random.default_rng(0).normal(0, 0.4, len(months)), months)
    ocean["temperature"].values += warmer.to_numpy()[:, None, None, None]
    ocean.drop_encoding().to_netcdf(tmp_path / "generated.nc")
    settings = {
        "tracks": {"seasons": [2004, 2023]},
        "region": {"lon": [-100, -40], "lat": [5, 35]},
        "ocean": {"source": "file", "path": "generated.nc"},
    }
    snakemake(tmp_path, "fig_onset", settings=settings)
    tracks = pd.read_csv(tmp_path / "results/bundled/tracks.csv", parse_dates=["time"])
    late = tracks[tracks["time"].dt.day > 20].dropna(subset="anomaly_sst_c")
    departure = (warmer - warmer.groupby(months.month).transform("mean")).shift().to_period("M")
    expected = departure[late["time"].dt.to_period("M")].to_numpy()
    assert len(late) > 1000 and np.abs(late["anomaly_sst_c"] - expected).max() < 0.01
    table = pd.read_csv(tmp_path / "results/bundled/tables/fig_onset_anomaly.csv")
    found = table.set_index(["predictor", "adjustment"]).loc["sst_c"]
    assert found["low"]["anomaly"] < 1 < found["high"]["anomaly"] and found["onsets"]["mean"] > 80


def test_a_whole_run_on_real_ersst_needs_only_its_path_and_the_seasons(tmp_path, real_data):
    settings = example("dated_sst")
    settings["ocean"]["path"] = str(real_data / "ocean/ersst_v3b_1979_2016_50S50N.nc")
    settings["tracks"]["seasons"] = [1980, 2016]
    assert "Warning" not in snakemake(tmp_path, settings=settings)
    out = tmp_path / "results/dated_sst"
    drawn = {path.stem for path in out.glob("figures/*.png")}
    assert {"fig_stat", "fig_heatmap_speed", "fig_onset", "fig_robustness"} <= drawn
    assert "fig_heatmap_blt" not in drawn and "anomal" in (out / "answer.txt").read_text()
    # An analysis that shares no code with ours gave 2.03 (1.03 to 3.99), from 73 onsets.
    row = pd.read_csv(out / "tables/fig_onset_anomaly.csv").set_index("adjustment").loc["anomaly"]
    assert row[["odds_ratio", "low", "high"]].tolist() == pytest.approx([2.03, 1.03, 3.99], 0.02)
    assert row["onsets"] == 73


def test_real_ships_shear_runs_through_every_test(tmp_path, real_data):
    ships = {
        "path": str(real_data / "along_track/ships_1998_2014.csv.gz"),
        "rename": {"shrd": "shear_kt"},
    }
    settings = {
        "tracks": {"seasons": [1998, 2014], "join": [ships]},
        "ocean": {"source": "none"},
        "predictors": ["shear_kt"],
    }
    numbers = {
        "fig_onset": ("predictor", "odds_ratio"),
        "fig_robustness": ("predictor", "odds_ratio"),
        "fig_null_trends": ("axis", "p"),
        "fig_onset_chance_trends": ("axis", "p"),
        "fig_skill": ("predictor", "gain"),
        "fig_ri_probability": ("axis", "hours"),
    }
    paths = {name: f"results/bundled/tables/{name}.csv" for name in numbers}
    snakemake(tmp_path, *paths.values(), settings=settings)
    for name, (about, number) in numbers.items():
        assert pd.read_csv(tmp_path / paths[name]).query(f"{about} == 'shear_kt'")[number].count()
    assert (pd.read_csv(tmp_path / paths["fig_onset"])["high"] < 1).all()  # shear hinders RI


def test_the_real_release(tmp_path, real_data):
    path = str(real_data / "tracks/hurdat2-1851-2024-040425.txt")
    snakemake(
        tmp_path,
        "results/bundled/tracks.csv",
        settings={"tracks": {"source": "file", "path": path}},
    )
    tracks = pd.read_csv(tmp_path / "results/bundled/tracks.csv")
    assert (len(tracks), tracks["selected"].sum(), (tracks["ri"] & tracks["selected"]).sum()) == (
        19_981,
        7313,
        348,
    )


def storms_at_the_turn_of_two_years():
    winds = [30, 35, 40, 40, 45, 55, 65, 75, 85, 85, 80, 70, 60, 50, 45, 40, 35, 30, 30, 35] * 2
    step = np.arange(len(winds))
    return pd.concat(
        pd.DataFrame(
            {
                "storm_id": f"AL0{number}{year}",
                "name": "GENERATED",
                "time": pd.date_range(f"{year}-12-29", periods=len(winds), freq="6h"),
                "lat": 17 + number + 0.1 * step,
                "lon": -56 - 0.3 * step,
                "status": "TS",
                "intensity_kt": winds,
            }
        )
        for year in (2014, 2018)
        for number in (1, 2, 3)
    )


@pytest.mark.parametrize("last_opendap_year", [2018, None])
def test_from_mock_servers_to_a_figure_through_a_cluster_executor(
    tmp_path, monkeypatch, last_opendap_year
):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    (submit := tmp_path / "submit").write_text(
        '#!/bin/sh\necho "$1" >> submitted\nsh "$2" >/dev/null 2>&1 &\n'
    )
    submit.chmod(0o755)
    cluster = [
        "--executor",
        "cluster-generic",
        "--jobs",
        "4",
        "--seconds-between-status-checks",
        "1",
    ]
    cluster += [
        "--cluster-generic-submit-cmd",
        "./submit {rule}:{threads}:{resources.mem_mb}:{resources.runtime}",
    ]
    with Services() as server:
        server.releases["generated.txt"] = as_hurdat2(storms_at_the_turn_of_two_years()).encode()
        server.faults = {"nhc": ["drop"], "dods": ["zeros"], "job": ["rejected", "failed"]}
        settings = example("paper")
        settings["tracks"]["hurdat2"] = {"url": f"{server.url}/nhc", "release": "generated.txt"}
        settings["ocean"]["oras5"] = {**server.settings(), "last_opendap_year": last_opendap_year}
        settings |= {
            "downloads": {"retry_wait_seconds": 0},
            "domain": {"lon": [-72, -50], "lat": [12, 27]},
        }
        one_section = dict.fromkeys(["ild_intensity", "speed_intensity", "blt_ild"])
        settings["chains"] = {"boxes": {"blt_m": [0, 15, 90]}, "sections": one_section}
        figure, options = ("fig_cdf_by_class", cluster) if last_opendap_year else ("fig_stat", [])
        targets = [figure, "results/paper/provenance.json"]
        output = snakemake(tmp_path, *targets, *options, settings=settings)
        assert f"{15 if last_opendap_year else 6} months" in output and "CDS 1/" in output

        server.requests.clear()
        if last_opendap_year:
            changed = {"run": "other", "ri": {"window": "forward"}, "region": {"lat": [10, 19]}}
            snakemake(tmp_path, "retrieve_oras5", settings=settings | changed)
        else:
            patient = {**settings, "downloads": {"attempts": 9}}
            rules = planned(snakemake(tmp_path, figure, "--dry-run", settings=patient))
            assert rules == {"set_aside", figure}  # only the provenance lists that setting
        assert not server.requests

    out = tmp_path / "results/paper"
    tracks = pd.read_csv(out / "tracks.csv")
    assert tracks["blt_m"].count() > 100 and tracks["lat"].max() > 23
    origins = {
        f["period"]: f["origin"]
        for f in json.loads((out / "provenance.json").read_text())["inputs"]["ocean"]
    }
    by_cds = [period for period, origin in origins.items() if origin.startswith("CDS")]
    by_opendap = ["2014-11", "2014-12", "2015-01", "2018-11", "2018-12"]
    assert by_cds == (["2019-01"] if last_opendap_year else [*by_opendap, "2019-01"])
    assert KEY not in output
    assert not any(
        KEY.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()
    )
    if last_opendap_year:
        assert pd.read_csv(out / "tables/fig_cdf_by_class.csv")["cdf"].count() > 10
        submitted = (tmp_path / "submitted").read_text().split()
        assert all(re.fullmatch(r"\w+:1:\d+:\d+", line) for line in submitted)
        assert "build_grid_part:1:" in "".join(submitted) and "retrieve" not in "".join(submitted)
