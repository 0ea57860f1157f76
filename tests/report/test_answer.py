"""The answer says what its tables hold, and no more."""

import re
from pathlib import Path

import numpy as np
import pytest

from hurricane_tpt.plots import answer as picture
from hurricane_tpt.plots.parts.odds import full_adjustment
from hurricane_tpt.report import rounding
from hurricane_tpt.report.answer import answer
from hurricane_tpt.tables import read_table, write_table
from tests.report.evidence import COUNTS, TOO_FEW, both, evidence, odds, trend

REFERENCE = Path(__file__).parents[2] / "results/reference"
GIVEN_SST = "full and sst_c"


def in_basins(adjustment, p, **ratios):
    rows = [odds("blt_m", adjustment, ratio, basin=code) for code, ratio in ratios.items()]
    return {"basins": rows, "differences": [("blt_m", adjustment, p)]}


# For each case: the tables, what the answer must say, and what it must not.
CASES = {
    "steady, each way": (
        evidence(both("sst_c", 2.0) + both("blt_m", 0.5)),
        [
            "more readily with a warmer sea surface and a thinner barrier layer.",
            "Given intensity and latitude,",
            "2.0 (1.6 to 2.5) per 1 °C of SST and 0.50 (0.40 to 0.62) per 10 m of BLT",
            "an association, not a cause",
            "cannot be made: a climatology is the same every year.",
        ],
        ["depends", "missed"],
    ),
    "lost to Holm's correction": (
        evidence(both("blt_m", 0.7, p=0.06)),
        ["no clear link with barrier layer", "factor of about 1.4 per 10 m, either way, could"],
        ["more readily", "0.70"],
    ),
    "sign depends on the adjustment": (
        evidence(both("blt_m", 0.65, alone=1.1)),
        [
            "depends on what else is allowed for",
            "sign of the estimate for BLT depends",
            "intensity alone, the factor is 1.10",
        ],
        ["more readily"],
    ),
    "SST accounts for it": (
        evidence(both("tchp_kj_cm2", 1.5), [odds("tchp_kj_cm2", GIVEN_SST, 1.04, p=0.9)]),
        ["TCHP shows a link, but no clear one given SST too, which may account for it"],
        ["more readily"],
    ),
    "SST reverses it": (
        evidence(both("ild_m", 1.5), [odds("ild_m", GIVEN_SST, 0.6)]),
        ["For ILD the sign reverses given SST too: 0.60"],
        ["more readily", "account"],
    ),
    "SST reveals it": (
        evidence(both("ild_m", 0.9, p=0.4), [odds("ild_m", GIVEN_SST, 0.6)]),
        ["depends on what else", "clear only given SST too"],
        ["no clear link"],
    ),
    "basins of opposite sign": (
        evidence(both("blt_m", 0.7), **in_basins("full", 1e-7, NA=0.6, WP=1.45, all=0.7)),
        ["changes sign between basins", "rise in the West Pacific, but fall in the North Atlantic"],
        ["more readily", "0.70"],
    ),
    "basins of opposite sign given SST": (
        evidence(both("blt_m", 1.4), **in_basins(GIVEN_SST, 1e-7, EP=0.7, WP=1.6)),
        [
            "thicker barrier layer, given SST too, the odds rise in the West Pacific,",
            "but fall in the East Pacific",
        ],
        ["more readily"],
    ),
    "basins that differ in size": (
        evidence(both("blt_m", 1.6), **in_basins("full", 0.01, NA=1.3, WP=2.0)),
        ["a thicker barrier layer", "For BLT the factor differs between basins"],
        ["changes sign"],
    ),
    "basins that differ by chance": (
        evidence(both("blt_m", 1.6), **in_basins("full", 0.2, NA=0.7, WP=2.0)),
        ["a thicker barrier layer"],
        ["basin"],
    ),
    "a dated ocean": (
        evidence(
            both("sst_c", 2.0) + both("blt_m", 0.5) + both("ild_m", 1.5),
            anomalies=[
                odds("sst_c", "anomaly", 3.0),
                odds("blt_m", "anomaly", 0.9, p=0.5),
                odds("blt_m", "mean", 0.4),
                odds("ild_m", "anomaly", "This test cannot be made: it needs 10 seasons."),
            ],
        ),
        [
            "In it, the odds are multiplied by 3.0 (2.4 to 3.8) per 1 °C of SST.",
            "no clear link with the anomaly of BLT, though a factor of about 1.4",
            "The anomaly of ILD could not be tested: it needs 10 seasons.",
        ],
        ["climatology"],
    ),
    "an anomaly against the model": (
        evidence(both("blt_m", 0.5), anomalies=[odds("blt_m", "anomaly", 2.0)]),
        ["The evidence on barrier layer thickness (BLT) is mixed"],
        ["more readily"],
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
            "would give \u22120.36",
            "above that null for BLT, and below that null for ILD, but not for SST.",
        ],
        ["speed"],
    ),
    "a trend of strong storms alone": (
        evidence(
            trends=[
                trend("blt_m", 0.1, 0.0, 0.5),
                trend("speed_kt", -0.1, 0.1, 0.01) | {"trend": "strong_speed_trend"},
            ]
        ),
        ["below that null for speed (Cat 2 to 5), but not for BLT."],
        [],
    ),
    "a user's predictor": (
        evidence(both("shear", 0.5) + both("humidity", 1.1, p=0.7)),
        ["none of the ocean's layers", "lower shear", "per 5 units of shear", "link with humidity"],
        ["climatology", "BLT"],
    ),
    "latitude, which is also adjusted for": (
        evidence(both("lat", 2.0) + both("sst_c", 2.0)),
        ["farther north", "and latitude (but no predictor given itself),", "per 5° of latitude"],
        ["higher latitude"],
    ),
    "a column derived from the ocean": (
        evidence(both("anomaly_sst_c", 2.0)),
        ["more readily with higher anomaly_sst_c"],
        ["none of the ocean", "cannot say"],
    ),
    "intensity removes a link that is not adjusted for it": (
        evidence(
            [odds("sst_c", "intensity", 1.1, p=0.5), odds("sst_c", "full", 2.0, adjusted_for="")]
        ),
        ["Given nothing else,", "link with SST depends on the adjustment", "the factor is 1.10"],
        ["more readily"],
    ),
    "intensity reveals one": (
        evidence(
            [odds("sst_c", "intensity", 2.0), odds("sst_c", "full", 1.1, 0.5, adjusted_for="lat")]
        ),
        ["depends on what else is allowed for", "the factor is 2.0"],
        ["After adjustment, there is no clear link"],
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
        evidence(both("blt_m", "No odds ratio: it is constant.") + both("sst_c", 2.0)),
        ["a warmer sea surface", "No test of BLT could be made: it is constant."],
        ["cannot say"],
    ),
}


def through_files(tables, folder):
    for name, table in tables.items():
        write_table(table, folder / name)
    return {name: read_table(folder / name) for name in tables}


@pytest.mark.parametrize("case", CASES)
def test_the_answer_follows_the_tables(case, tmp_path):
    tables, said, unsaid = CASES[case]
    text = answer(through_files(tables, tmp_path), COUNTS, has_ocean=True).text()
    assert [words for words in said if words not in text] == [], text
    assert [words for words in unsaid if words in text] == [], text
    assert not re.search(r"\b(nan|None|inf)\b|  | \.", text)


def test_without_an_ocean_nothing_is_said_of_its_layers():
    found = answer(evidence(both("speed_kt", 1.6)), COUNTS, has_ocean=False)
    assert found.headline.startswith("This run cannot say: it has no ocean.")
    assert "faster motion" in found.headline and "set ocean.source" in found.text()
    assert "anomaly" not in found.text()

    joined = answer(evidence(both("sst_c", 1.6)), COUNTS, has_ocean=False)
    assert "warmer sea surface" in joined.headline and "no ocean" not in joined.text()


def test_what_the_anomalies_show_is_not_filed_under_what_the_data_cannot_tell():
    paragraphs = answer(CASES["a dated ocean"][0], COUNTS, has_ocean=True).paragraphs
    assert "3.0 (2.4 to 3.8)" in paragraphs["What survives adjustment"]
    assert "ILD could not be tested" in paragraphs["What these data cannot tell"]


def test_the_figures_say_what_was_adjusted_for_and_no_more():
    def note(rows):
        return full_adjustment(evidence(rows)["onset"])

    assert note(both("sst_c", 2.0)) == "Fully adjusted is given intensity, latitude."
    assert "no predictor is given itself" in note(both("lat", 2.0)) and note([]) == ""


def test_a_name_cannot_steer_the_terminal():
    text = answer(evidence(both("a\x1b[2J\nb", 2.0)), COUNTS, has_ocean=True).text()
    assert "higher a [2J b" in text and "\x1b" not in text


def test_the_default_runs_answer_quotes_its_tables():
    names = {"onset": "onset", "given": "onset_given", "anomaly": "onset_anomaly"}
    tables = {
        name: read_table(REFERENCE / f"fig_{file}.csv")
        for name, file in (names | {"trends": "null_trends"}).items()
    }
    text = answer(tables, COUNTS, has_ocean=True).text()
    quoted = re.findall(r"([\d.]+) \(([\d.]+) to ([\d.]+)\) per [^,]*? of (BLT|SST)", text)
    full = tables["onset"].query("adjustment == 'full'").set_index("predictor")
    assert len(quoted) == 2
    for *numbers, label in quoted:
        row = full.loc[{"BLT": "blt_m", "SST": "sst_c"}[label], ["odds_ratio", "low", "high"]]
        assert list(map(float, numbers)) == pytest.approx(list(row), abs=0.05)


@pytest.mark.parametrize(
    "case",
    ["trends", "basins of opposite sign", "a dated ocean", "no predictors", "too few storms"],
)
def test_the_picture_marks_each_odds_ratio(case, tmp_path):
    tables = through_files(CASES[case][0], tmp_path)
    seen, survives = picture.draw(tables).axes
    source = tables["bands" if case == "trends" else "classes"]
    assert list(seen.lines[0].get_ydata()) == list(source["observed"])
    marked = [x for line in survives.lines if line.get_marker() != "None" for x in line.get_xdata()]
    rows = [tables["onset"], tables["anomaly"].query("adjustment == 'anomaly'")]
    rows += [tables["basins"].query("basin != 'all'")] if "basins" in tables else []
    expected = [ratio for table in rows for ratio in table["odds_ratio"].dropna()]
    assert sorted(np.exp(marked)) == pytest.approx(sorted(expected))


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
