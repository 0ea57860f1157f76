"""The answer says what its tables hold, and no more."""

import re
from dataclasses import replace

import numpy as np
import pytest

from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.predictors.onset import onset_table
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts.odds import full_adjustment
from hurricane_tpt.report import rounding
from hurricane_tpt.report.answer_table import as_frame, as_lines
from hurricane_tpt.report.scope import Storms
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.variables import labelled
from tests.analysis import redrawn
from tests.report.evidence import (
    CLIMATOLOGY,
    DATED,
    DEFAULTS,
    TOO_FEW,
    VARIANTS,
    answer_to,
    both,
    evidence,
    odds,
    trend,
)

GIVEN_SST, GIVEN_BOTH = "full and sst_c", "full and sst_c and ild_m"
FIRM = "more readily"


def in_basins(p, **by_adjustment):
    """BLT's ratios by basin, fully adjusted or given more. One within 10% of 1 is not clear."""
    rows, differences = [], []
    for name, ratios in by_adjustment.items():
        adjustment = {"full": "full", "given": GIVEN_BOTH}[name]
        differences.append(("blt_m", adjustment, p))
        for code, ratio in ratios.items():
            rows.append(odds("blt_m", adjustment, ratio, 0.5 * (0.9 < ratio < 1.1), basin=code))
    return {"basins": rows, "differences": differences}


def variant(predictor, name, ratio, p, **more):
    return [odds(predictor, "full", ratio, p, variant=name, **more)]


# For each case: the tables of one predictor, its verdict, what decides it, and the variants held.
VERDICTS = {
    "every variant holds": (
        evidence(both("sst_c", 2.0), variants=variant("sst_c", "no_land", 1.5, 0.0496)),
        *("firm", "The weakest variant has Holm's p = 0.0496.", "5 of 5"),
    ),
    "a variant whose interval leaves out 1 is lost to Holm's correction": (
        evidence(both("sst_c", 2.0), variants=variant("sst_c", "all_fixes", 1.5, 0.06)),
        "nearly firm",
        *("With fixes already in a rise, the ratio is 1.50, with Holm's p = 0.060.", "4 of 5"),
    ),
    "a variant fails on fewer fixes": (
        evidence(both("blt_m", 0.6), variants=variant("blt_m", "other_ocean", 0.6, 0.2, onsets=41)),
        *("nearly firm", "Holm's p = 0.20, on only 41 onsets.", "4 of 5"),
    ),
    "one variant loses most of the link": (
        evidence(both("sst_c", 2.0), variants=variant("sst_c", "all_storms", 1.4, 0.06)),
        *("not firm", "With every storm in the domain, the ratio is 1.40", "4 of 5"),
    ),
    "two variants just miss": (
        evidence(
            both("sst_c", 2.0),
            variants=variant("sst_c", "no_land", 2, 0.06) + variant("sst_c", "longitude", 2, 0.07),
        ),
        *("not firm", "Given longitude too, the ratio is 2.00", "3 of 5"),
    ),
    "a variant that turns counts before one that is weak": (
        evidence(
            both("sst_c", 2.0),
            variants=variant("sst_c", "no_land", 0.5, 0.001)
            + variant("sst_c", "longitude", 2, 0.9),
        ),
        *("not firm", "Without fixes that meet land, the ratio is 0.50", "3 of 5"),
    ),
    "one of only two variants just misses": (
        evidence(
            both("sst_c", 2.0),
            variants=variant("sst_c", "no_land", 2, 0.06)
            + [
                variant("sst_c", x, TOO_FEW, 0)[0] for x in ("all_fixes", "all_storms", "longitude")
            ],
        ),
        *("not firm", "Without fixes that meet land, the ratio is 2.00", "1 of 2"),
    ),
    "a variant cannot be made": (
        evidence(both("sst_c", 2.0), variants=variant("sst_c", "no_land", TOO_FEW, 0)),
        *("firm", "p = 0.0010", "4 of 4"),
    ),
    "no variant can be made": (
        evidence(
            both("sst_c", 2.0),
            variants=[row for x in VARIANTS[1:] for row in variant("sst_c", x, TOO_FEW, 0)],
        ),
        *("not firm", "No variant of the model could be fitted.", ""),
    ),
    "lost to Holm's correction": (
        evidence(both("blt_m", 0.7, p=0.051)),
        *("no clear link", "p = 0.051. The test could miss a factor of about 1.4 per 10", ""),
    ),
    "the sign depends on the adjustment": (
        evidence(both("blt_m", 0.65, alone=1.1)),
        *("not firm", "Given intensity alone, the ratio is 1.10.", "5 of 5"),
    ),
    "intensity removes a link that is not adjusted for it": (
        evidence(both("sst_c", 2.0, alone=1.1, adjusted_for="")),
        *("not firm", "Given intensity alone, the ratio is 1.10.", "5 of 5"),
    ),
    "a link grows with the adjustment": (
        evidence(both("sst_c", 2.0, alone=1.1)),
        *("firm", "weakest variant", "5 of 5"),
    ),
    "it fades given SST": (
        evidence(both("tchp_kj_cm2", 1.5), [odds("tchp_kj_cm2", GIVEN_SST, 1.04, 0.9, base=1.5)]),
        *("not firm", "Given SST too, the ratio goes from 1.50 to 1.04.", "5 of 5"),
    ),
    "it grows given SST, on too few fixes to be clear": (
        evidence(both("blt_m", 0.65), [odds("blt_m", GIVEN_SST, 0.56, 0.2, base=0.6, onsets=41)]),
        *("firm", "weakest variant", "5 of 5"),
    ),
    "SST reverses it": (
        evidence(both("ild_m", 1.5), [odds("ild_m", GIVEN_SST, 0.6, base=1.5)]),
        *("mixed", "Given SST too, the ratio is clear, the other way.", "5 of 5"),
    ),
    "SST and ILD reveal it": (
        evidence(both("blt_m", 0.9, p=0.4), [odds("blt_m", GIVEN_BOTH, 0.6, base=0.9)]),
        *("mixed", "Given SST and ILD too, the ratio is clear, unlike", ""),
    ),
    "its anomaly goes the other way": (
        evidence(both("blt_m", 0.5), anomalies=[odds("blt_m", "anomaly", 2.0)]),
        *("mixed", "For its anomaly, the ratio is clear, the other way.", "5 of 5"),
    ),
    "its bands contradict the slope": (
        evidence(both("blt_m", 1.0, p=0.9), bent=[("blt_m", "full")]),
        *("not one slope", "bands contradict", ""),
    ),
    "its bands contradict only the slope given intensity": (
        evidence(both("blt_m", 0.5), bent=[("blt_m", "intensity")]),
        *("firm", "weakest variant", "5 of 5"),
    ),
    "basins of opposite sign": (
        evidence(
            both("blt_m", 0.7),
            **in_basins(1e-7, full={"NA": 0.6, "EP": 1.0, "WP": 1.45, "all": 0.1}),
        ),
        "differs by basin",
        *("from 0.60 in the North Atlantic to 1.45 in the West Pacific.", "5 of 5"),
    ),
    "basins that differ in size": (
        evidence(both("blt_m", 1.6), **in_basins(0.01, full={"NA": 1.3, "WP": 2.0})),
        *("firm", "weakest variant", "5 of 5"),
    ),
    "basins that differ by chance": (
        evidence(both("blt_m", 1.6), **in_basins(0.2, full={"NA": 0.7, "WP": 2.0})),
        *("firm", "weakest variant", "5 of 5"),
    ),
    "too few storms": (
        evidence(both("blt_m", TOO_FEW)),
        *("not tested", "RI begins in fewer than 10 storms.", ""),
    ),
}


def through_files(tables, folder):
    for name, table in tables.items():
        write_table(table, folder / name)
    return {name: read_table(folder / name) for name in tables}


def check(text, said, unsaid=()):
    assert [words for words in said if words not in text] == [], text
    assert [words for words in unsaid if words in text] == [], text
    assert not re.search(r"\b(nan|None|inf)\b| \.|\.\.", text)


@pytest.mark.parametrize("case", VERDICTS)
def test_a_verdict_comes_with_the_result_that_decides_it(case, tmp_path):
    tables, verdict, decided_by, held = VERDICTS[case]
    found = answer_to(through_files(tables, tmp_path), DATED)
    (row,) = found.rows
    assert (row.judgement.standing, row.variants) == (verdict, held)
    assert decided_by in row.judgement.decided_by
    assert (FIRM in found.result) == (verdict == "firm")
    check(found.text(), [f"{verdict.upper()}. ", *(ratio.value for ratio in row.ratios)])
    stored = as_frame(found.rows).to_numpy().tolist()
    assert stored == [[row.column, "", verdict, row.judgement.decided_by]]


@pytest.mark.parametrize("case", VERDICTS)
def test_nothing_that_rests_on_salinity_without_seasons_is_a_finding(case):
    tables, verdict, *_ = VERDICTS[case]
    (usual,) = answer_to(tables, DATED).rows
    found = answer_to(tables, replace(DATED, seasonless=("blt_m", "sss")))
    (row,) = found.rows
    is_open = row.column == "blt_m" and verdict != "not tested"
    assert row.judgement.standing == ("open" if is_open else verdict)
    assert row.ratios == usual.ratios
    if is_open:
        check(found.result + found.limit, ["(BLT) is open", "salinity has no seasons"], [FIRM])


def test_a_users_own_barrier_layer_does_not_rest_on_our_salinity():
    context = replace(CLIMATOLOGY, seasonless=("blt_m",), replaced=("persisted_blt_m",))
    tables = evidence(both("persisted_blt_m", 0.5) + both("prior_blt_m", 0.5))
    assert [row.judgement.standing for row in answer_to(tables, context).rows] == ["firm", "open"]


@pytest.mark.parametrize(
    ("column", "more", "less"),
    [
        ("blt_m", "a thicker barrier layer (BLT)", "a thinner barrier layer (BLT)"),
        ("ild_m", "a deeper thermocline (ILD)", "a shallower thermocline (ILD)"),
        ("mld_m", "a deeper mixed layer (MLD)", "a shallower mixed layer (MLD)"),
        ("sss", "a saltier sea surface (SSS)", "a fresher sea surface (SSS)"),
        ("sst_c", "a warmer sea surface (SST)", "a cooler sea surface (SST)"),
        ("d26_m", "a deeper 26 °C isotherm (D26)", "a shallower 26 °C isotherm (D26)"),
        ("tchp_kj_cm2", "more ocean heat (TCHP)", "less ocean heat (TCHP)"),
        ("t100_c", "a warmer upper ocean (T100)", "a cooler upper ocean (T100)"),
        ("speed_kt", "faster motion", "slower motion"),
        ("lat", "a position farther north", "a position farther south"),
        ("lon", "a position farther east", "a position farther west"),
        ("season", "a later year", "an earlier year"),
        ("day_of_year", "a later day of the year", "an earlier day of the year"),
        ("shear", "higher shear", "lower shear"),
    ],
)
def test_a_ratio_above_one_means_more_of_the_predictor(column, more, less):
    for ratio, words in ((2.0, more), (0.5, less)):
        assert f"more readily with {words}, in" in answer_to(evidence(both(column, ratio))).result


def test_the_answer_gives_its_scope_its_result_and_its_limit_in_that_order():
    found = answer_to(evidence(both("blt_m", 0.5)))
    title, scope, result, limit, *_ = found.text().split("\n\n")
    assert title == "Does the upper ocean make rapid intensification imminent?"
    said = ["200 storms of the North Atlantic in 1980-2023", "at least 30 kt in 24 h, occurs in 80"]
    check(scope, [*said, "Levitus climatology; the paper used daily ORAS5"])
    assert result.startswith("RI begins more readily with a thinner barrier layer")
    check(limit, ["same every year", "association", "without wind shear"])


def test_the_scope_follows_the_run():
    def scope(**more):
        return answer_to(evidence(both("blt_m", 0.5)), DATED, **more).scope

    one = Storms(1, 0, (2005, 2005), ["EP", "NA"])
    check(scope(storms=one), ["1 storm of the East Pacific and North Atlantic in 2005."])
    check(scope(storms=replace(one, basins=["WP", "EP", "NA"])), ["of 3 basins"])
    check(scope(storms=replace(one, mostly_in_one=True)), ["nearly all of the East Pacific, in"])
    check(scope(ri={"threshold_kt": 35, "inclusive": False}), ["over 35 kt"])
    check(scope(ocean={"source": "oras5"}), ["ORAS5, monthly; the paper used daily"])
    check(scope(ocean={"source": "oras5_daily"}), ["ORAS5, daily."], ["paper"])


def test_the_storms_are_counted_where_they_were_first_seen(tmp_path):
    (tmp_path / "tracks.csv").write_text(
        "storm_id,lat,lon,season,ri,selected\n"
        "NA,12,-60,2001,0,0\nNA,12,-110,2001,1,1\nNA,13,-111,2001,1,1\n"
        "b,12,-110,2003,1,0\nb,12,-111,2003,0,1\nc,12,-120,2002,0,1\nd,12,130,1990,1,0\n"
    )
    assert Storms.read(tmp_path / "tracks.csv") == Storms(3, 1, (2001, 2003), ["EP", "NA"])
    with (tmp_path / "tracks.csv").open("a") as file:
        file.writelines(f"{number},12,-110,2002,0,1\n" for number in range(8))
    assert Storms.read(tmp_path / "tracks.csv").mostly_in_one


def test_a_ratio_that_is_not_clear_is_still_given():
    tables = evidence(both("shear", 3.2, p=0.051, low=1.3, high=8.0, storms=89, onsets=41))
    found = answer_to(tables)
    assert found.rows[0].ratios[1] == ("fully adjusted", "3.2 (1.3 to 8.0)", False)
    assert found.rows[0].coverage == ["89 of 200 storms", "41 of 93 onsets"]
    assert "The test of shear covers only part of the sample." in found.result


def test_where_basins_differ_no_pooled_ratio_is_given():
    tables = VERDICTS["basins of opposite sign"][0]
    ratios = answer_to(tables).rows[0].ratios
    assert [(x.name, x.value.split()[0]) for x in ratios[1:]] == [
        ("fully adjusted, North Atlantic", "0.60"),
        ("fully adjusted, West Pacific", "1.45"),
    ]
    unseen = answer_to(evidence(both("blt_m", 1.6, pooled_basins=2)))
    assert "pool 2 basins; make fig_basins" in unseen.text()


def test_a_contradicted_slope_is_marked():
    found = answer_to(VERDICTS["its bands contradict only the slope given intensity"][0])
    assert [x.name for x in found.rows[0].ratios] == ["given intensity ‡", "fully adjusted"]
    assert "‡ The predictor's bands" in found.text()


def test_the_papers_statistic_is_set_beside_the_null():
    def answer_if(p, context=CLIMATOLOGY):
        trends = [trend("blt_m", -0.1256, -0.3631, p), trend("sst_c", 0.1, 0.0, 0.001)]
        return answer_to(evidence(both("blt_m", 0.5), trends=trends, blt_trend="differs"), context)

    said = ["by \u22120.13 per 10 m of BLT, and would by \u22120.36", "It differs from “RI is more"]
    check(answer_if(0.06).text(), [*said, "gap is not clear", "sampling can explain"], ["SST"])
    check(answer_if(0.04).text(), [*said, "gap is clear", "place and season can cause"])
    seasonless = answer_if(0.04, replace(CLIMATOLOGY, seasonless=("blt_m",))).text()
    check(seasonless, ["gap is clear, but rests on salinity"], ["How soon", "sampling can explain"])


def test_a_study_of_something_else_reads_as_that_study():
    tables = evidence(both("shear", 0.5) + both("speed_kt", 1.1, p=0.7), blt_trend="differs")
    for context in (CLIMATOLOGY, Context()):
        found = answer_to(tables, context)
        assert not found.is_of_the_paper
        assert found.title == "Does rapid intensification go with shear or forward speed?"
        check(found.text(), ["lower shear", "per 5 units"], ["paper", "ocean", "BLT", "C^AB"])
    nothing = answer_to(evidence())
    check(nothing.text(), ["No predictor was tested", "occurs in 80"], ["odds", "association"])


def test_labels_name_a_predictor_in_every_part_of_the_answer():
    with labelled({"nohc": {"name": "OHC", "unit": "kJ/cm²", "per": 20}}):
        text = answer_to(evidence(both("nohc", 2.0))).text()
    check(text, ["go with OHC?", "higher OHC", "per 20 kJ/cm²"], ["nohc"])


HEAT = {"predictor": "nohc", "given": ["shrd"], "by": {"intensity_kt": [64]}}


def heat(weak, strong, p_difference=0.5):
    """The rows of a question, from each group's ratio and Holm's p."""
    more = {"threshold_kt": 30, "p_difference_adjusted": p_difference}
    fits = {"intensity": [(9,), (9,)], "full and shrd": [weak, strong]}
    return [
        odds("nohc", adjustment, *fit, group=group, **more)
        for adjustment in fits
        for group, fit in zip(("under 64", "64 or more"), fits[adjustment], strict=True)
    ]


@pytest.mark.parametrize(
    ("rows", "verdict", "result"),
    [
        (heat((1.5, 0.01), (2.0, 0.02)), "clear", "with higher nohc. Its link does not clearly"),
        (heat((1.0, 0.9), (2.0, 0.01), 0.01), "partly clear", "clearly differs with intensity."),
        (heat((TOO_FEW,), (0.5, 0.01), np.nan), "partly clear", "lower nohc in some of the cases"),
        (heat((0.5, 0.01), (2.0, 0.01)), "mixed", "the evidence on nohc is mixed"),
        (heat((1.5, 0.06), (2.0, 0.2)), "no clear link", "there is no clear link with nohc"),
        (heat((TOO_FEW,), (TOO_FEW,), np.nan), "not tested", "no test of nohc could be made"),
    ],
)
def test_a_question_leads_and_has_the_last_word_on_its_predictor(rows, verdict, result):
    usual = [row for column in DEFAULTS["predictors"] for row in both(column, 2.0)]
    found = answer_to(evidence(usual + both("nohc", 1.23)), questions={"heat": (HEAT, rows)})
    assert [(row.question, row.column) for row in found.rows] == [("heat", "nohc"), ("", "nohc")]
    assert found.rows[0].judgement.standing == verdict and not found.is_of_the_paper
    names = [ratio.name for ratio in found.rows[0].ratios]
    assert names == ["intensity under 64 kt", "intensity 64 kt or more"]
    check(found.result, ["Given shrd too, ", result], ["every variant"])
    check(found.text(), ["Question heat"], ["paper", "ocean", "BLT", "9.0"])


def test_a_question_about_the_barrier_layer_is_of_the_paper():
    rows = [odds("blt_m", "full", 1, band="under 5"), odds("blt_m", "full", 2.4, band="5 or more")]
    asked = {"presence": ({"predictor": "blt_m", "bands": [5]}, rows)}
    tables = evidence([row for column in DEFAULTS["predictors"] for row in both(column, 2.0)])
    found = answer_to(tables, questions=asked)
    assert found.is_of_the_paper and len(found.rows) == 6
    assert found.rows[0].ratios == [("BLT 5 m or more", "2.4 (1.9 to 3.0)", True)]
    seasonless = answer_to(tables, replace(CLIMATOLOGY, seasonless=("blt_m",)), asked)
    check(seasonless.result, ["(BLT) is open"], ["thicker"])


def test_a_dated_ocean_gives_its_anomalies_and_how_it_enters(tmp_path):
    rows = both("sst_c", 2.0, taken_as="persisted") + both("blt_m", 0.5, taken_as="persisted")
    rows += both("ild_m", 1.5, taken_as="previous period", age_days=30.6)
    anomalies = [
        odds("sst_c", "anomaly", 3.0),
        odds("ild_m", "anomaly", "This test cannot be made: it needs 10 seasons."),
    ]
    tables = through_files(evidence(rows, anomalies=anomalies), tmp_path)
    assert answer_to(tables, DATED).rows[0].ratios[-1] == ("for its anomaly", "3.0 (2.4 to 3.8)", 1)
    said = [
        "The anomaly of ILD could not be tested: it needs 10 seasons.",
        "For SST and BLT the model takes the usual value",
        "For ILD too few years",
        "31 days old, and can hold the storm's own wake",
    ]
    oras5 = {"ocean": {"source": "oras5"}}
    check(answer_to(tables, DATED).text(), said, ["same every year", "2015"])
    check(answer_to(tables, DATED, **oras5).text(), ["changes in 2015"])
    assert "could not be tested" not in answer_to(tables, Context()).text()  # it has no ocean
    early = answer_to(tables, DATED, tracks={"seasons": [1993, 2014]}, **oras5)
    assert "2015" not in early.text()


def test_an_ocean_that_gives_little_says_so():
    tables = evidence(both("sst_c", 2.0), anomalies=[])
    surface = answer_to(tables, Context(("sst_c",)), predictors=["blt_m", "sst_c"])
    check(surface.text(), ["This ocean gives no BLT."], ["paper"])


def test_a_users_column_in_place_of_ours_is_not_called_a_climatology():
    context = replace(CLIMATOLOGY, replaced=("sst_c", "d26_m"))
    tables = evidence(both("sst_c", 2.0, taken_as="own"), anomalies=[])
    unsaid = ["climatology", "every year", "D26"]
    check(answer_to(tables, context).text(), ["Your own SST replaces ours"], unsaid)


def test_cautions_come_in_brief_and_only_if_they_bear_on_the_models():
    cautions = [
        Caution("A filter removes 0.5 of RI. Widen it."),
        Caution("Latitude is odd.", ("lat",)),
        Caution("T100 is missing.", ("t100_c",)),
    ]
    found = answer_to(evidence(both("sst_c", 2.0)), replace(CLIMATOLOGY, cautions=cautions))
    assert "\nCaution. A filter removes 0.5 of RI. Latitude is odd.\n" in found.text()


def test_the_figures_say_what_was_adjusted_for_and_no_more():
    def note(rows):
        return full_adjustment(evidence(rows)["onset"])

    assert note(both("sst_c", 2.0)) == "Fully adjusted is given intensity, latitude."
    assert "no predictor is given itself" in note(both("lat", 2.0)) and note([]) == ""


def test_the_answer_quotes_the_real_storms_tables(tmp_path):
    outcomes = Outcomes.of(redrawn.real_sample(), redrawn.RI)
    table = onset_table(outcomes, ["blt_m", "sst_c"], redrawn.SETTINGS["onset"])
    rows = answer_to(through_files(evidence(table.to_dict("records")), tmp_path)).rows
    ratios = [ratio for row in rows for ratio in row.ratios]
    quoted = np.array([re.findall(r"[\d.]+", ratio.value) for ratio in ratios], dtype=float)
    assert quoted == pytest.approx(table[["odds_ratio", "low", "high"]].to_numpy(), abs=0.05)
    assert [ratio.is_clear for ratio in ratios] == list(table["p_adjusted"] < 0.05)


def test_the_table_fits_the_terminal_whatever_the_names():
    name = "a_very_long_name_" * 4
    given = [odds(name, f"full and {name}_2", 12345.6)]
    lines = as_lines(answer_to(evidence(both(name, 1234.5), given)).rows)
    assert max(map(len, lines)) == 100


def test_a_name_cannot_steer_the_terminal():
    text = answer_to(evidence(both("a\x1b[2J\nb", 2.0))).text()
    assert "higher a [2J b" in text and "\x1b" not in text


PICTURES = {
    "trends": evidence(both("blt_m", 0.5), trends=[trend("blt_m", -0.1, -0.3, 0.01)]),
    "no predictors": evidence(),
    **{case: VERDICTS[case][0] for case in ("basins of opposite sign", "too few storms")},
}


@pytest.mark.parametrize("case", PICTURES)
def test_the_picture_marks_each_odds_ratio(case, tmp_path):
    tables = through_files(PICTURES[case], tmp_path)
    seen, survives = draw_figure("hurricane_tpt.plots.answer", tables).axes
    source = tables["bands" if case == "trends" else "classes"]
    assert list(seen.lines[0].get_ydata()) == list(source["observed"])
    marked = [x for line in survives.lines if line.get_marker() != "None" for x in line.get_xdata()]
    rows = [tables["onset"].query("adjustment == 'intensity'"), tables["robustness"]]
    rows += [tables["basins"].query("basin != 'all'")] if "basins" in tables else []
    expected = [ratio for table in rows for ratio in table["odds_ratio"].dropna()]
    assert sorted(np.exp(marked)) == pytest.approx(sorted(expected))
    names = " ".join(label.get_text() for label in survives.get_yticklabels())
    assert ("basins differ" in names) == ("basins" in tables)


@pytest.mark.parametrize(
    ("numbers", "written"),
    [
        ((12.2483, 11.7379, 12.7844), "12.2 (11.7 to 12.8)"),
        ((0.04732, 0.03867, 0.05725), "0.047 (0.039 to 0.057)"),
        ((-0.0001, -0.2235, 0.038), "0.00 (\u22120.22 to 0.04)"),
        ((0.131, 0.0033, 0.26), "0.131 (0.003 to 0.260)"),  # it excludes 0, and must be seen to
        ((1520.4, 1210.0, 1890.7), "1,520 (1,210 to 1,891)"),
        ((0.0, 0.0, 0.0), "0 (0 to 0)"),
        ((0.0996, np.nan, np.nan), "0.10"),
        ((np.nan, np.nan, np.nan), "no value"),
    ],
)
def test_numbers_keep_the_digits_that_their_intervals_support(numbers, written):
    assert rounding.with_interval(*numbers) == written


def test_a_rounded_odds_ratio_stays_on_its_side_of_one_and_above_zero():
    rng = np.random.default_rng(0)
    for centre, spread in zip(rng.normal(size=300), rng.lognormal(-1, 1, 300), strict=True):
        true = np.exp([centre, centre - spread, centre + spread])
        words = rounding.odds_ratio(*true).replace(",", "")
        shown = np.array(re.findall(r"[\d.]+", words), dtype=float)
        assert (shown > 0).all() and (np.sign(shown - 1) == np.sign(true - 1))[1:].all(), words
        assert abs(shown - true).max() < 0.1 * (true[2] - true[1])
