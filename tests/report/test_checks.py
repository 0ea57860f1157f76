"""What a folded check says that a run found: on the reference tables, and on altered ones."""

from pathlib import Path

import numpy as np
import pytest

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.figures import FIGURES
from hurricane_tpt.report import page, rounding
from hurricane_tpt.report.checks import Checks
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.variables import labelled

REFERENCE = Path(__file__).parents[2] / "results/reference"
SPECS = {spec.name: spec for spec in FIGURES if spec.group == "check"}
SECTIONS = {
    f"{name}_intensity": {"columns": [column, "intensity_kt"]}
    for name, column in (("blt", "blt_m"), ("ild", "ild_m"), ("speed", "speed_kt"))
} | {"blt_ild": {"columns": ["blt_m", "ild_m"]}}
SEASONLESS = Context(seasonless=("blt_m", "mld_m", "sss"))


def files_of(name):
    return {part: REFERENCE / f"{SPECS[name].file_stem(part)}.csv" for part in SPECS[name].tables}


def tables_of(name):
    return {part: read_table(path) for part, path in files_of(name).items()}


def found(name, tables, context=None):
    return Checks(context or Context(), SECTIONS).finding(name, tables)


def written(row, *columns):
    return rounding.with_interval(*row[list(columns)].to_numpy().ravel())


@pytest.mark.parametrize("name", SPECS)
def test_every_check_has_a_finding_in_its_folded_title(small_run, name):
    ours = small_run[1]["figures"][0]
    figure = page.Figure(name, ours.image, ours.caption, list(files_of(name).values()), "check")
    text = page.render(**small_run[1] | {"figures": [figure]})
    finding = text.partition('<span class="found">')[2].partition("</summary>")[0]
    assert len(finding) > 60 and "too few" not in finding and "no value" not in finding


@pytest.mark.parametrize("name", SPECS)
def test_without_numbers_or_rows_nothing_is_found(name, tmp_path):
    tables = tables_of(name)
    empty = {part: table.head(0) for part, table in tables.items()}
    blank = {
        part: table.assign(**dict.fromkeys(table.select_dtypes(float), np.nan))
        for part, table in tables.items()
    }
    for altered in (empty, blank):
        for part, table in altered.items():
            write_table(table, tmp_path / part)
            altered[part] = read_table(tmp_path / part)
        for context in (Context(), SEASONLESS):
            assert found(name, altered, context) == "This run has too few data for this check."


def test_the_chance_of_ri_is_the_counted_one_of_the_extreme_classes():
    tables = tables_of("fig_ri_probability")
    rows = tables["table"].query("axis == 'intensity_kt' and hours == 24")
    columns = ("observed", "observed_low", "observed_high")
    low, high = (written(rows[rows["source"] == name], *columns) for name in "41")
    said = found("fig_ri_probability", tables)
    assert f"within 24 h runs from {low} for Cat 4 to {high} for Cat 1." in said


def test_a_gain_needs_its_whole_interval_above_zero_over_the_fullest_base():
    table = tables_of("fig_skill")["table"]
    is_fullest = table["base"].str.contains("latitude")
    lows = table["predictor"].map({"blt_m": 0.01, "sst_c": 0.001, "ild_m": 0, "speed_kt": -0.01})
    tables = {"table": table.assign(gain=0.02, gain_high=0.05, gain_low=lows.where(is_fullest, 1))}
    base = written(table[is_fullest].head(1), "skill", "skill_low", "skill_high")
    assert found("fig_skill", tables) == (
        f"The fullest base model has a Brier skill of {base}. Of the predictors added to it (BLT, "
        "ILD, speed and SST), BLT and SST are shown to raise the skill."
    )
    with labelled({"sst_c": {"name": "warmth"}}):
        assert found("fig_skill", tables, SEASONLESS).endswith(
            "(ILD, speed and warmth), warmth is shown to raise the skill. Salinity has no seasons "
            "here, so nothing is concluded of BLT."
        )


def test_the_chains_two_scores_are_told_apart():
    scores = tables_of("fig_life_cycle")["scores"]
    lows = np.where(scores["predictor"] == "speed_kt", 0.01, -0.01)
    scores = scores.assign(skill_gain_low=-0.01, log_likelihood_gain_low=lows)
    said = found("fig_life_cycle", {"scores": scores})
    memory = scores.query("against == 'life_cycle'")
    assert written(memory, "skill_gain", "skill_gain_low", "skill_gain_high") in said
    assert "none is shown to raise the skill, and speed is shown to raise the log-lik" in said


def test_rejections_are_counted_among_the_sections_that_are_judged():
    tables = tables_of("fig_markov_check")
    p = {"blt_intensity": 0.01, "ild_intensity": 0.05, "speed_intensity": np.nan}
    tables["table"]["p"] = tables["table"]["section"].map(p)
    memory = tables["memory"].query("given == 'wind' and hours == 6")
    said = found("fig_markov_check", tables)
    assert "in 1 of 2 cross sections; coarse boxes" in said
    assert said.endswith(f"{written(memory, 'correlation', 'low', 'high')}.")
    said = found("fig_markov_check", tables, SEASONLESS)
    assert "in 0 of 1 cross section (those on salinity" in said and "no proof" in said


def test_the_pathways_skill_is_that_of_the_boxes_before_the_storm_ends():
    tables = tables_of("fig_pathways")
    skill = tables["skill"]
    has_skill = np.isfinite(skill["hours"]) | (skill["section"] == "blt_ild")
    skill["box_skill_low"] = np.where(has_skill, 0.01, -0.01)
    route = tables["routes"].query("section == 'classes alone' and rank == 1").iloc[0]
    said = found("fig_pathways", tables)
    assert f"({route['description']}) carries {round(100 * route['share'])}%" in said
    assert "skill in 1 of 4 cross sections." in said
    assert "skill in 0 of 2 cross sections (" in found("fig_pathways", tables, SEASONLESS)


def test_a_sign_is_steady_only_if_no_interval_reaches_zero_or_changes_side():
    table = tables_of("fig_sensitivity")["table"].assign(low=0.1, high=0.2)
    for name, variant, interval in (
        ("blt_trend", table["variant"], (-0.2, -0.1)),
        ("ild_trend", "forward window", (-0.2, -0.1)),
        ("cat1_lead", "forward window", (0, 0.1)),
    ):
        rows = (table["conclusion"] == name) & (table["variant"] == variant)
        table.loc[rows, ["low", "high"]] = interval
    assert found("fig_sensitivity", {"table": table}).endswith(
        "zero for the trend with BLT, the trend with speed and the excess of RI over a barrier "
        "layer, and does not for the lead of Cat 1 or the trend with ILD."
    )
    judged, unjudged = found("fig_sensitivity", {"table": table}, SEASONLESS).split("Salinity")
    assert judged.endswith("for the trend with speed, and does not for the trend with ILD. ")
    assert all(words in unjudged for words in ("Cat 1", "BLT", "barrier layer"))


def test_a_run_without_an_ocean_names_none():
    table = tables_of("fig_sensitivity")["table"].assign(low=-0.1, high=0.2)
    table = table[table["conclusion"].isin(["ri_share", "cat1_lead", "strong_speed_trend"])]
    assert found("fig_sensitivity", {"table": table}).endswith(
        "does not stay on one side of zero for the lead of Cat 1 or the trend with speed."
    )


def test_a_number_that_no_other_choice_gives_is_not_called_steady():
    table = tables_of("fig_sensitivity")["table"].query("choice == 'none'")
    assert "too few" in found("fig_sensitivity", {"table": table})


def test_the_lead_of_cat_1_is_judged_where_no_chain_rests_on_salinity():
    table = tables_of("fig_sensitivity")["table"].query("conclusion == 'cat1_lead'")
    checks = Checks(SEASONLESS, {"speed_intensity": SECTIONS["speed_intensity"]})
    said = checks.finding("fig_sensitivity", {"table": table.assign(low=0.1, high=0.2)})
    assert said.endswith("stays on one side of zero for the lead of Cat 1.")
