"""The answer says what its tables hold, and no more."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.analysis.predictors.onset import onset_table
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts.odds import full_adjustment
from hurricane_tpt.report import rounding
from hurricane_tpt.tables import read_table, write_table
from tests.analysis import redrawn
from tests.report.evidence import (
    CLIMATOLOGY,
    DATED,
    TOO_FEW,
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


# For each case: the tables, what the answer must say, and what it must not.
CASES = {
    "firm, each way": (
        evidence(both("sst_c", 2.0) + both("blt_m", 0.5)),
        [
            "more readily with a warmer sea surface (SST) and a thinner barrier layer (BLT), in",
            "adjusts for intensity and latitude.",
            "2.0 (1.6 to 2.5) per 1 °C of SST and 0.50 (0.40 to 0.62) per 10 m of BLT",
            "in 6 of 6 variants for SST and BLT",
            "has the paper's sign, which is the opposite of the mechanism",
            "an association, not a cause",
            "The ocean is a climatology",
        ],
        ["depends", "miss", "rests on only", "Caution", "wake", "no support"],
    ),
    "one variant's interval reaches 1": (
        evidence(both("sst_c", 2.0), variants=[odds("sst_c", "full", 1.2, variant="all_storms")]),
        ["(SST) is not firm", "in 5 of 6 variants for SST"],
        [FIRM, "smaller sample"],
    ),
    "a variant fails only for lack of fixes": (
        evidence(
            both("blt_m", 0.6),
            variants=[odds("blt_m", "full", 0.6, high=1.1, onsets=41, variant="other_ocean")],
        ),
        ["(BLT) is not firm", "fails only on a smaller sample, of 41 onsets in place of 92"],
        [FIRM],
    ),
    "one variant is clear the other way": (
        evidence(both("sst_c", 2.0), variants=[odds("sst_c", "full", 0.5, variant="no_land")]),
        ["(SST) is not firm", "in 5 of 6 variants for SST"],
        [FIRM, "smaller sample"],
    ),
    "one variant cannot be made": (
        evidence(both("sst_c", 2.0), variants=[odds("sst_c", "full", TOO_FEW, variant="no_land")]),
        [FIRM, "in 5 of 5 variants for SST"],
        [],
    ),
    "lost to Holm's correction": (
        evidence(both("blt_m", 0.7, p=0.06)),
        [
            "no clear link with barrier layer",
            "a factor of about 1.4 per 10 m, either way",
        ],
        [FIRM, "0.70", "paper's sign"],
    ),
    "sign depends on the adjustment": (
        evidence(both("blt_m", 0.65, alone=1.1)),
        ["thinner barrier layer (BLT), but only after adjusting", "ratio for BLT is 1.10"],
        [FIRM],
    ),
    "it fades given SST": (
        evidence(both("tchp_kj_cm2", 1.5), [odds("tchp_kj_cm2", GIVEN_SST, 1.04, 0.9, base=1.5)]),
        ["(TCHP) is not firm", "Adjusting for SST too moves the ratio for TCHP from 1.50 to 1.04."],
        [FIRM],
    ),
    "it grows given SST, on too few fixes to be clear": (
        evidence(both("blt_m", 0.65), [odds("blt_m", GIVEN_SST, 0.56, 0.2, base=0.6, onsets=41)]),
        [FIRM, "on the fewer fixes that have all the values, moves", "BLT from 0.60 to 0.56."],
        ["not firm", "no clear", "from 0.65", "mixed"],
    ),
    "SST reverses it": (
        evidence(both("ild_m", 1.5), [odds("ild_m", GIVEN_SST, 0.6, base=1.5)]),
        ["(ILD) is mixed", "ILD from 1.50 to 0.60", "0.60 (0.48 to 0.75) per 10 m of ILD is clear"],
        [FIRM],
    ),
    "SST and ILD reveal it": (
        evidence(both("blt_m", 0.9, p=0.4), [odds("blt_m", GIVEN_BOTH, 0.6, base=0.9)]),
        ["(BLT) is mixed", "Adjusting for SST and ILD too moves the ratio for BLT from 0.90"],
        [FIRM],
    ),
    "basins of opposite sign": (
        evidence(both("blt_m", 0.7), **in_basins(1e-7, full={"NA": 0.6, "WP": 1.45, "all": 0.7})),
        ["changes sign", "above 1 in the West Pacific and clearly below 1 in the North Atlantic"],
        [FIRM, "0.70", "paper's sign"],
    ),
    "opposite signs that go away given ILD": (
        evidence(
            both("blt_m", 0.7),
            **in_basins(1e-7, full={"NA": 0.6, "WP": 1.45}, given={"NA": 0.59, "WP": 0.92}),
        ),
        ["(BLT) differs between basins", "SST and ILD too, is clearly above 1 in no basin"],
        [FIRM, "changes sign", "0.70"],
    ),
    "basins that differ in size": (
        evidence(both("blt_m", 1.6), **in_basins(0.01, full={"NA": 1.3, "WP": 2.0})),
        ["readily with a thicker barrier", "strength of the link", "above 1 in every basin"],
        ["changes sign", "1.6"],
    ),
    "basins that differ by chance": (
        evidence(both("blt_m", 1.6), **in_basins(0.2, full={"NA": 0.7, "WP": 2.0})),
        ["readily with a thicker barrier layer"],
        ["basin"],
    ),
    "basins that were not compared": (
        evidence(both("blt_m", 1.6, pooled_basins=2)),
        ["pool 2 basins; make fig_basins"],
        [],
    ),
    "a predictor of some storms": (
        evidence(both("blt_m", 0.5) + both("shear", 0.5, storms=89, onsets=41)),
        [
            "test of shear covers only part",
            "for shear rests on only 89 of the 200",
            "41 of their 93",
        ],
        ["BLT rests", "BLT and shear rests"],
    ),
    "trends": (
        evidence(
            both("blt_m", 0.5),
            trends=[
                trend("blt_m", -0.1256, -0.3631, 0.01),
                trend("ild_m", 0.1, 0.3, 0.04),
                trend("sst_c", 0.1, 0.0, 0.06),
                trend("speed_kt", 0.1, 0.0, np.nan),
            ],
        ),
        [
            "changes by \u22120.13 per 10 m of BLT",
            "would change by \u22120.36",
            "above that null for BLT, and below that null for ILD, but not for SST.",
            "does not show an effect",
            "For BLT and ILD the gap runs against the paper's trend.",
        ],
        ["speed"],
    ),
    "a trend of strong storms alone": (
        evidence(
            trends=[
                trend("speed_kt", -0.1, 0.1, 0.01) | {"trend": "strong_speed_trend"},
                trend("blt_m", 0.1, 0.0, 0.5),
            ]
        ),
        ["by 0.10 per 10 m of BLT", "below that null for speed in Cat 2 to 5, but not for BLT."],
        [],
    ),
    "a user's predictor": (
        evidence(both("shear", 0.5) + both("humidity", 1.1, p=0.7)),
        ["none of the ocean's", "lower shear", "per 5 units of shear", "link with humidity"],
        ["climatology", "mechanism"],
    ),
    "latitude, which is also adjusted for": (
        evidence(both("lat", 2.0) + both("sst_c", 2.0)),
        ["farther north", "and latitude (but no predictor for itself).", "per 5° of latitude"],
        ["higher latitude"],
    ),
    "a column derived from the ocean": (
        evidence(both("anomaly_sst_c", 2.0)),
        ["more readily with higher anomaly_sst_c"],
        ["none of the ocean", "cannot say"],
    ),
    "intensity removes a link that is not adjusted for it": (
        evidence(both("sst_c", 2.0, alone=1.1, adjusted_for="")),
        ["adjusts for nothing else.", "(SST) is not firm", "the ratio for SST is 1.10"],
        [FIRM],
    ),
    "no predictors": (
        evidence(),
        ["This run cannot say", "occurs in 80 of 200 storms", "No predictor was tested"],
        ["odds", "association", "climatology"],
    ),
    "too few storms": (
        evidence(
            both("blt_m", TOO_FEW) + both("sst_c", TOO_FEW),
            trends=[trend("blt_m", -0.5, 0.1, np.nan)],
        ),
        ["This run cannot say", "No test of BLT and SST could be made: RI begins in fewer than 10"],
        ["no clear link", "odds", "0.5"],
    ),
    "one predictor untested": (
        evidence(both("blt_m", "No odds ratio: it is constant. More.") + both("sst_c", 2.0)),
        ["a warmer sea surface", "No test of BLT could be made: it is constant."],
        ["cannot say", "More."],
    ),
}


def through_files(tables, folder):
    for name, table in tables.items():
        write_table(table, folder / name)
    return {name: read_table(folder / name) for name in tables}


def check(text, said, unsaid=()):
    assert [words for words in said if words not in text] == [], text
    assert [words for words in unsaid if words in text] == [], text
    assert not re.search(r"\b(nan|None|inf)\b|  | \.", text)


@pytest.mark.parametrize("case", CASES)
def test_the_answer_follows_the_tables(case, tmp_path):
    tables, said, unsaid = CASES[case]
    check(answer_to(through_files(tables, tmp_path)).text(), said, unsaid)


def test_placebo_maps_are_counted_and_decide_nothing():
    tables = evidence(both("sst_c", 2.0))
    placebo = pd.DataFrame({"predictor": ["sst_c"], "maps": 61, "as_strong": 60})
    found = answer_to(tables | {"placebo": placebo})
    check(found.text(), ["Of 61 placebo maps", "60 for SST"])
    assert found.headline == answer_to(tables).headline and FIRM in found.headline


LINKED = [(claim, *link) for claim in CLAIMS for link in claim.links]


@pytest.mark.parametrize(("claim", "column", "side"), LINKED, ids=[x[0].number for x in LINKED])
def test_nothing_reads_as_support_for_a_claim_that_differs(claim, column, side):
    def answer_if(verdict, side):
        ratio, p = 2.0**side, 0.001 if side else 0.9
        tables = evidence(
            both(column, ratio, p),
            anomalies=[odds(column, "anomaly", ratio, p)],
            trends=[trend(column, side / 10, 0, p)],
            **{claim.number: verdict},
        )
        return answer_to(tables, DATED)

    found = answer_if("differs", side)
    parts = ["What is seen", "What survives adjustment", "Unusual years"]
    for text in (found.headline, *(found.paragraphs[part] for part in parts)):
        assert "no support for the paper" in text
    assert f"differs from “{claim.text}”" in found.text() and "paper's sign" not in found.text()
    assert "no support" not in answer_if("agrees", side).text()
    assert "no support" not in answer_if("differs", -side or 1).text() or len(claim.links) > 1


def test_a_trend_above_the_null_does_not_rescue_a_claim_of_the_opposite_trend():
    trends = [trend("blt_m", -0.1, -0.1, 0.9), trend("ild_m", -0.04, -0.07, 0.001)]
    seen = answer_to(evidence(trends=trends, ild_trend="differs")).paragraphs["What is seen"]
    check(seen, ["above that null for ILD", "no support for the paper on ILD"])


def test_a_dated_ocean_gives_its_anomalies_its_means_and_how_it_enters(tmp_path):
    rows = both("sst_c", 2.0, taken_as="persisted") + both("blt_m", 0.5, taken_as="persisted")
    rows += both("ild_m", 1.5, taken_as="previous period", age_days=30.6)
    anomalies = [
        odds("sst_c", "anomaly", 3.0),
        odds("blt_m", "anomaly", 0.9, p=0.5),
        odds("blt_m", "mean", 0.4),
        odds("ild_m", "anomaly", "This test cannot be made: it needs 10 seasons."),
    ]
    tables = through_files(evidence(rows, anomalies=anomalies), tmp_path)
    said = [
        "It gives 3.0 (2.4 to 3.8) per 1 °C of SST",
        "no clear link for BLT, but could miss a factor of about 1.4",
        "gives 0.40 (0.32 to 0.50) per 10 m of BLT",
        "The anomaly of ILD could not be tested: it needs 10 seasons.",
        "For SST and BLT the model takes the persisted anomaly",
        "31 days old",
        "storm's own wake",
    ]
    check(answer_to(tables, DATED, "file").text(), said, ["climatology", "ORAS5"])
    check(answer_to(tables, DATED, "oras5").text(), [*said, "ocean was daily", "changes in 2015"])
    check(answer_to(tables, DATED, "oras5_daily", (1993, 2014)).text(), [], ["daily", "2015"])


def test_an_anomaly_against_the_model_leaves_the_evidence_mixed():
    tables = evidence(both("blt_m", 0.5), anomalies=[odds("blt_m", "anomaly", 2.0)])
    check(answer_to(tables, DATED).headline, ["(BLT) is mixed"], [FIRM])


def test_an_ocean_that_gives_little_says_so():
    tables = evidence(both("blt_m", 0.5))
    timeless = answer_to(tables, replace(DATED, undated=("blt_m",))).text()
    check(timeless, ["salinity is the same every year, so the anomaly of BLT"], ["climatology"])
    surface = answer_to(evidence(both("sst_c", 2.0), anomalies=[]), Context(("sst_c",))).text()
    check(surface, ["This ocean gives no BLT."], ["mechanism"])


def test_a_users_column_in_place_of_ours_is_not_called_a_climatology():
    context = replace(CLIMATOLOGY, replaced=("sst_c", "d26_m"))
    tables = evidence(both("sst_c", 2.0, taken_as="own"), anomalies=[])
    check(answer_to(tables, context).text(), ["Your own SST replaces ours"], ["climatology", "D26"])


@pytest.mark.parametrize(
    ("taken_as", "ending"),
    [
        ("persisted", "C^AB, though not the persisted values."),
        ("previous period", "C^AB, and can reach the odds ratio of SST."),
        ("own", "which then enters C^AB."),
    ],
)
def test_only_persisted_values_are_called_free_of_the_wake(taken_as, ending):
    tables = evidence(both("sst_c", 2.0, taken_as=taken_as, age_days=1))
    assert answer_to(tables, DATED).text().endswith(f"{ending}\n")


def test_cautions_come_in_brief_and_only_if_they_bear_on_the_models():
    cautions = [
        Caution("A filter removes 0.5 of RI. Widen it."),
        Caution("Latitude is odd.", ("lat",)),
        Caution("T100 is missing.", ("t100_c",)),
    ]
    found = answer_to(evidence(both("sst_c", 2.0)), replace(CLIMATOLOGY, cautions=cautions))
    assert found.text().splitlines()[3] == "Caution. A filter removes 0.5 of RI. Latitude is odd."


def test_without_an_ocean_nothing_is_said_of_its_layers():
    found = answer_to(evidence(both("speed_kt", 1.6)), Context(), "none")
    assert found.headline.startswith("This run cannot say: it has no ocean.")
    check(found.text(), ["faster motion", "set ocean.source"], ["anomaly", "BLT"])

    joined = answer_to(evidence(both("sst_c", 1.6), anomalies=[]), Context(), "none")
    check(joined.text(), ["warmer sea surface"], ["no ocean"])


def test_the_figures_say_what_was_adjusted_for_and_no_more():
    def note(rows):
        return full_adjustment(evidence(rows)["onset"])

    assert note(both("sst_c", 2.0)) == "Fully adjusted is given intensity, latitude."
    assert "no predictor is given itself" in note(both("lat", 2.0)) and note([]) == ""


def test_the_answer_quotes_the_real_storms_tables(tmp_path):
    outcomes = Outcomes.of(redrawn.real_sample(), redrawn.RI)
    table = onset_table(outcomes, ["blt_m", "sst_c"], redrawn.SETTINGS["onset"])
    text = answer_to(through_files(evidence(table.to_dict("records")), tmp_path)).text()
    quoted = re.findall(r"([\d.]+) \(([\d.]+) to ([\d.]+)\) per [^,]*? of (?:BLT|SST)", text)
    full = table.query("adjustment == 'full'")[["odds_ratio", "low", "high"]]
    assert np.array(quoted, dtype=float) == pytest.approx(full.to_numpy(), abs=0.05)
    alone = table.query("adjustment == 'intensity'")["odds_ratio"].iloc[0]
    assert f"Adjusted for intensity alone, the ratio for BLT is {alone:.2f}." in text


def test_a_name_cannot_steer_the_terminal():
    text = answer_to(evidence(both("a\x1b[2J\nb", 2.0))).text()
    assert "higher a [2J b" in text and "\x1b" not in text


@pytest.mark.parametrize(
    "case", ["trends", "basins of opposite sign", "no predictors", "too few storms"]
)
def test_the_picture_marks_each_odds_ratio(case, tmp_path):
    tables = through_files(CASES[case][0], tmp_path)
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
