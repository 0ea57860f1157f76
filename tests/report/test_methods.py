"""Each sentence of the methods is true of its run, and cites only works that the .bib holds."""

import json
import re
import warnings
from copy import deepcopy
from pathlib import Path

import pandas as pd
import pytest

from hurricane_tpt import data
from hurricane_tpt.analysis.core.preparation import OceanValues, prepare
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors import null, robustness, skill
from hurricane_tpt.analysis.predictors.onset import BY_SEASON
from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.placebo import COLUMNS as PLACEBO
from hurricane_tpt.analysis.predictors.question import question_table
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import ocean_values
from hurricane_tpt.report.methods.citations import known_works
from hurricane_tpt.report.methods.writing import methods
from hurricane_tpt.report.provenance import provenance
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.tracks.arrival import arrival_times
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.variables import labelled

HOME = Path(__file__).parents[2]
pytestmark = pytest.mark.filterwarnings("ignore::hurricane_tpt.errors.InputWarning")
NO_CHAINS = {"sections": dict.fromkeys(views.PAPER_SECTIONS)}


def run(folder, **changes):
    """Take the workflow's steps, but for the placebos; return the provenance and the tables."""
    settings = load_settings(HOME, {"statistics": {"resamples": 20}, **changes})
    domain, wanted = Box.from_setting(settings["domain"]), views.own_columns(settings)
    source = settings["tracks"]["path"] or data.TRACKS
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        fixes, notes = assemble_fixes([source], settings["tracks"], *wanted.values())
    stages, ocean = {"tracks": {**notes, "warnings": [str(x.message) for x in raised]}}, None
    if settings["ocean"]["source"] != "none":
        build_grids([data.OCEAN], grids := folder / "layers.nc", domain, "Levitus")
        ocean = OceanValues(ocean_values(grids, fixes, domain, 0, arrival_times), grids)
        stages["ocean"] = storage.notes(grids, {})
    ready = prepare(fixes, ocean, views.preparation(settings))
    context = ready.context.to_json()
    stages["selection"] = {"counts": ready.counts, "dropped": ready.dropped, "context": context}

    sample, plans = Sample(ready.table, domain, ready.context), views.predictor_plans(settings)
    ri, onset, bootstrap = settings["ri"], settings["onset"], Bootstrap(20, 1)
    outcomes, choice = Outcomes.of(sample, ri), views.choice_of_fixes(settings)
    with labelled(settings["labels"]):
        tables = onset_tables(outcomes, plans, onset, bootstrap, 5)
        tables["onset"], tables["placebo"] = tables["table"], pd.DataFrame(columns=PLACEBO)
        everyone = robustness.every_storm(ready.table, sample, choice, ri)
        tables["robustness"] = robustness.robustness_table(outcomes, everyone, list(plans), onset)
        tables["skill"] = skill.skill_tables(outcomes, list(plans), bootstrap)["table"]
        tables["trends"] = null.null_tables(sample, plans, bootstrap)[1]
        for name, question in settings["questions"].items():
            tables[f"question_{name}"] = question_table(sample, question, ri, onset)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    chains = {
        name: Section(name, sample, views.section_plan(settings, name)).chain()
        for name in settings["chains"]["sections"]
    }
    record = json.loads(json.dumps(provenance(stages, chains, settings, "")))
    return record, {name: read_table(folder / f"{name}.csv") for name in tables}


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return run(tmp_path_factory.mktemp("usual"), predictors=["blt_m"])


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """Ten-minute tracks of one basin, with a generated column joined, and no ocean or chain."""
    folder = tmp_path_factory.mktemp("own")
    tracks = pd.read_csv(data.TRACKS, usecols=["storm_id", "time", "lat", "lon", "intensity_kt"])
    tracks = tracks[tracks["time"].between("2005-02", "2013-12") & (tracks["lat"] > 0)]
    tracks.to_csv(folder / "tracks.csv", index=False)
    values = tracks.assign(x_1=tracks.index * 37 % 101, unused=1).drop(columns="intensity_kt")
    values.to_csv(folder / "generated.csv", index=False)
    files = {"path": str(folder / "tracks.csv"), "join": [str(folder / "generated.csv")]}
    asked = {"predictor": "x_1", "by": {"intensity_kt": [64, 150]}, "threshold_kt": [30, 25]}
    return run(
        folder,
        tracks={"source": "file", "seasons": [2006, 2020], "wind_averaging_minutes": 10, **files},
        region={"basin": "WP"},
        ocean={"source": "none"},
        chains=NO_CHAINS,
        predictors=[],
        labels={"x_1": {"name": "<b>*OHC*", "unit": "kJ/cm²", "per": 20}},
        questions={
            "groups": asked | {"given": ["lon"]},
            "bands": {"predictor": "x_1", "bands": [50]},
        },
    )


def text_of(case, context=None, **changes):
    """Return the text, as if the run had had some other settings or facts."""
    record, tables = deepcopy(case[0]), case[1]
    record["context"].update(context or {})
    for group, values in changes.items():
        record["settings"][group].update(values)
    return methods(record, tables).text


def test_the_usual_run_states_its_choices_and_its_counts(usual):
    text = text_of(usual)
    for words in (
        "IBTrACS (Knapp et al. 2010)",
        "The winds are one-minute means.",
        "within 70°W to 50°W and 10°N to 20°N",
        "200 storms with 7,354 fixes",
        "100°W to 40°W and 0° to 40°N, which leaves out 1,334",
        "at least 30 kt in 24 h (Kaplan and DeMaria 2003)",
        "348 are in RI, in 80 storms",
        "0.5 °C below that at 5 m",
        "exceeds that of the top level by 0.125 kg/m³",
        "It is the same every year",
        "\n\n## The onset of RI\n\n",
        "\n| BLT | 10 m | 4,787 | 92 | 199 |\n\n",
        "We fitted BLT again with SST and ILD added",
        "\n- We cut BLT at 0, 10, 20, 30, 40, 50 and 60 m, and intensity by Saffir-Simpson class.",
        "The Levitus atlases",
    ):
        assert words in text
    # One predictor needs no correction, and nothing else here was used.
    assert not re.findall("TCHP|Holm|placebo|Anomalies|Basins|question|wake|ten-minute", text)


def test_a_study_of_something_else_says_nothing_of_an_ocean_or_a_chain(own):
    text = text_of(own)
    assert not re.findall("(?i)ocean|chain|Beron|BLT|Robustness|hindcast|unused|IBTrACS", text)
    for words in (
        "for the seasons 2006 to 2013.",
        "Reading the data gave 1 warning",
        "dividing them by 0.93, the factor of Harper et al. (2010)",
        "whose first fix lies in the West Pacific basin",
        r"We took \<b>\*OHC\* (column x_1, in kJ/cm²) from the table generated.csv",
        "- The tracks in tracks.csv,",
        "- The values in generated.csv,",
    ):
        assert words in text


def test_a_question_is_described_with_its_groups_bands_and_correction(own):
    _, groups, bands = text_of(own).partition("## Software")[0].split("### The question")
    for words in (
        "for a step of 20 kJ/cm², with longitude added",
        "to 25 and 30 kt in turn",
        "by intensity, as known at the fix, at 64 and 150 kt",
        "over the 4 odds ratios",
        "for the Wald test it is over the thresholds",
        "no odds ratio for 2 of these rows: a group needs RI to begin in 10 storms",
    ):
        assert words in groups
    row = own[1]["question_groups"].query("adjustment != 'intensity'").iloc[4]
    assert f"| 30 kt | 64 to 150 kt | {row.cases:,} | {row.onsets} | {row.storms} |" in groups
    assert "into bands at 50 kJ/cm²" in bands and "| 30 kt | 50 kJ/cm² or more |" in bands
    assert not re.findall("group|step|Holm|in turn", bands)


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({"ri": {"inclusive": False}}, "more than 30 kt in 24 h; the usual", "by at least 30"),
        ({"ri": {"window": "backward"}}, "over the 24 h before it", "centred"),
        ({"tracks": {"statuses": ["TS", ""]}}, "the status TS or none counted", "every status"),
        ({"tracks": {"source": "hurdat2"}}, "(Landsea and Franklin 2013), release", "IBTrACS"),
        ({"tracks": {"source": "file"}}, "taken to be one-minute means", "are one-minute"),
        ({"region": {"polygon": [[-70, 10], [-50, 10], [-60, 20]]}}, "(60°W, 20°N)", "70°W to"),
        ({"ocean": {"criteria": "de_boyer_montegut"}}, "a cooling of 0.2 °C would", "0.125"),
        ({"ocean": {"temperature_drop_c": 0.8}}, "0.8 °C below", "criteria are those"),
        ({"ocean": {"source": "oras5"}}, "doi:10.24381/cds.67e8eeb7", "Levitus"),
        ({"context": {"undated": []}}, "may hold the storm's own wake", "same every year"),
        ({"labels": {"blt_m": {"name": "Lid"}}}, "barrier layer thickness (Lid)", "BLT"),
        ({"figures": {"uncertainty": "bootstrap"}}, "Korn and Graubard", "binomial errors"),
    ],
)
def test_another_choice_changes_its_sentence(usual, changes, said, unsaid):
    text = text_of(usual, **changes)
    assert said in text and unsaid not in text


def test_only_the_variants_that_change_something_are_described(usual):
    record, tables = usual
    assert "Every storm with a fix in the domain" in text_of(usual)
    rows = tables["robustness"]
    repeated = rows.assign(counted=rows["counted"].where(rows["variant"] != "all_storms", 0))
    text = methods(record, tables | {"robustness": repeated}).text
    assert "Every storm" not in text and "onset of fig_robustness" not in text


def test_the_tests_that_only_some_runs_make_are_described_when_their_tables_have_numbers(usual):
    record, tables = usual
    others = {
        "onset": tables["onset"].assign(taken_as="persisted", note=BY_SEASON, pooled_basins=2),
        "anomaly": tables["anomaly"].assign(odds_ratio=1.5),
        "differences": pd.DataFrame({"predictor": ["blt_m"], "p": [0.5]}),
        "placebo": pd.DataFrame({"predictor": ["blt_m", "sst_c"], "maps": [55, 61]}),
    }
    text = methods(record, tables | others).text
    for words in (
        "For BLT they use the mean of the other years",
        "within 500 km of the place",
        "most of the variance of BLT lies between seasons",
        "Each basin with at least 10 onsets",
        "The mean and the anomaly of BLT entered one",
        "by the Q of Cochran (1954)",
        "each of BLT and SST by up to 61 *placebo maps*",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("cuts", "words"),
    [
        ({"voronoi": 30}, "latitude and intensity into 30 Voronoi cells"),
        ({"boxes": {"lat": {"equal_counts": 4}}}, "latitude into 4 bands of equal counts, and"),
        ({"boxes": {"lat": ["-inf", 20, 30]}, "epsilon": 0.1}, "at \N{MINUS SIGN}∞, 20 and 30°,"),
    ],
)
def test_a_section_of_ones_own_is_described_apart_from_the_papers(usual, cuts, words):
    record = deepcopy(usual[0])
    record["settings"]["chains"]["sections"]["mine"] = {"columns": ["lat", "intensity_kt"], **cuts}
    record["chains"]["mine"] = record["chains"]["blt_ild"]
    text = methods(record, usual[1]).text
    assert words in text and "Those of them that Beron-Vera et al. (2026) also cut use" in text


def test_a_joined_column_is_credited_only_where_it_stands_in_place_of_ours(usual):
    record = deepcopy(usual[0])
    record["reading"]["tracks"]["joined from era5.csv"] = "sst_c, blt_m: 9 fixes matched"
    record["counts"]["tracks"]["fixes matched in era5.csv"] = 9
    for context in ({"replaced": ["sst_c"]}, {"ocean_columns": ["blt_m", "ild_m"]}):
        text = text_of((record, usual[1]), context)
        assert "We took SST (column sst_c, in °C) from the table era5.csv" in text
        assert "sea surface temperature" not in text and "barrier layer thickness" in text


def test_a_caution_is_passed_on(usual):
    cautions = [{"cause": "Half the winds are missing.", "columns": []}]
    assert "\n- Half the winds are missing.\n" in text_of(usual, {"cautions": cautions})


@pytest.mark.parametrize("case", ["usual", "own"])
def test_the_bibliography_holds_the_works_that_the_text_cites_and_no_other(case, request):
    text, bibliography = methods(*request.getfixturevalue(case))
    prose, _, listed = text.partition("## References")
    cited = {
        key
        for key, work in known_works().items()
        if work.in_text() in prose or work.in_text(bracketed_year=True) in prose
    }
    assert cited == set(re.findall(r"^@\w+\{(\w+),$", bibliography, re.MULTILINE))
    assert 4 < len(cited) == listed.count("\n- ") < len(known_works())
    assert not re.findall(r"/tmp|\bnan\b|\bNone\b|[{}]|  | [.,;]", prose)


def test_every_work_is_in_the_manuals_references_with_the_same_details():
    manual = (HOME / "docs/references.md").read_text(encoding="utf-8")
    manual = re.sub(r"[*\[]|\]\(.*?\)", "", manual)
    works = [work.in_full().replace("*", "") for work in known_works().values()]
    assert [work for work in works if f"- {work}\n" not in manual] == []
