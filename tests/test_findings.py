"""The numbers that the docs quote are those of results/reference, which CI compares with runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.basins import NAMES
from hurricane_tpt.variables import variable

HOME = Path(__file__).parents[1]
BASIN_MODELS = [
    *(("blt_m", "full and sst_c"), ("blt_m", "full and sst_c and ild_m")),
    *(("ild_m", "full and sst_c"), ("sst_c", "full")),
]


def table(name):
    path = HOME / f"results/reference/{name}.csv"
    return pd.read_csv(path, keep_default_na=False, na_values=[""], dtype={"source": str})


def number(value, digits):
    return f"{value:.{digits}f}".replace("-", "\u2212")


def interval(row, value="odds_ratio", prefix="", digits=2):
    ends = (number(row[name], digits) for name in (value, f"{prefix}low", f"{prefix}high"))
    return "{} ({} to {})".format(*ends)


def line(*cells):
    return f"| {' | '.join(cells)} |"


def step(column, per):
    return f"{variable(column).label}, {per:g} {variable(column).unit}"


def claims(calibrated):
    rows = table("claims")
    return rows[np.equal([claim.calibrated for claim in CLAIMS], calibrated)]


def claim_lines(rows):
    for _, row in rows.iterrows():
        digits = 1 if row["estimate"] > 10 else 3
        yield line(row["claim"], interval(row, "estimate", digits=digits), row["verdict"])


def calibrated_claims():
    return claim_lines(claims(calibrated=True))


def other_claims():
    return claim_lines(claims(calibrated=False))


def trends():
    for _, row in table("fig_null_trends").iterrows():
        values = (number(row[name], 3) for name in ("observed", "null_mean"))
        yield line(step(row["axis"], row["per"]), *values, interval(row, "excess", "excess_", 3))


def onset():
    both = pd.concat([table("fig_onset"), table("fig_onset_given")])
    for column, rows in both.groupby("predictor", sort=False):
        cells = [interval(row) for _, row in rows.iterrows()]
        cells += ["\u2013"] * (4 - len(cells))
        yield line(step(column, rows["per"].iloc[0]), *cells, number(rows["detectable"].iloc[1], 1))


def basin_rows():
    rows = pd.concat([table("global/fig_basins"), table("global/fig_basins_given")])
    return rows.dropna(subset="odds_ratio").set_index(["predictor", "adjustment", "basin"])


def basins():
    rows = basin_rows()
    for code in rows.index.unique("basin").drop("all"):
        yield line(NAMES[code], *(interval(rows.loc[(*model, code)]) for model in BASIN_MODELS))


def skill():
    for added, rows in table("fig_skill").groupby("added", sort=False):
        name, value = (
            ("Skill of the base", "skill") if added == "nothing" else (f"Gain from {added}", "gain")
        )
        yield line(name, *(interval(row, value, f"{value}_", 3) for _, row in rows.iterrows()))


@pytest.mark.parametrize("rows", [calibrated_claims, other_claims, trends, onset, basins, skill])
def test_the_tables_of_the_findings(rows):
    assert "\n".join(rows()) in (HOME / "docs/findings.md").read_text()


def test_the_numbers_in_the_sentences_of_the_findings():
    classes = table("fig_null_classes").set_index("source")["null_mean"]
    chance = table("fig_onset_chance").set_index("source").loc["1"]
    ratios = table("fig_robustness").groupby("predictor")["odds_ratio"].agg(["min", "max"])
    placebos = table("fig_robustness_placebo").set_index("predictor")
    verdicts = claims(calibrated=False)["verdict"].value_counts()
    findings = (HOME / "docs/findings.md").read_text()
    for phrase in (
        "{:.2f} for tropical storms, {:.2f} for Category 1 and {:.2f}".format(*classes["TS":"2"]),
        f"in 24 h is {interval(chance, 'chance')}",
        "at {:.2f} to {:.2f} for 1 °C".format(*ratios.loc["sst_c"]),
        "at {:.2f} to {:.2f} for 10 m".format(*ratios.loc["blt_m"]),
        f"placebos, {placebos['significant']['blt_m']} have p < 0.05",
        "Only {} are as strong as the real BLT, against {} for ILD, {} for SST and {}".format(
            *placebos["as_strong"]
        ),
        f"Of the other {verdicts.sum()}, the run agrees with {verdicts['agrees']}, differs from "
        f"none and is inconclusive on {verdicts['inconclusive']}. The remaining "
        f"{verdicts['not judged']} ",
    ):
        assert phrase in findings


def test_what_the_findings_say_in_words():
    variants = table("fig_robustness").query("low <= 1 <= high")
    unclear = variants.groupby("predictor")["variant"].agg(list).to_dict()
    assert len(unclear.pop("speed_kt")) == 6
    assert unclear == {"ild_m": ["longitude", "other_ocean"], "tchp_kj_cm2": ["all_fixes"]}

    differences = table("global/fig_basins_differences").set_index(["predictor", "adjustment"])
    assert differences["p_adjusted"][BASIN_MODELS].max() < 0.003
    blt = basin_rows().sort_index().loc[BASIN_MODELS[1]].drop("all")
    assert blt.query("p_adjusted < 0.05")["odds_ratio"].lt(1).to_dict() == {"NA": True, "SI": True}

    fullest = table("fig_skill").tail(5)
    assert (fullest["gain_low"] < 0).all() and (fullest["gain_high"] > 0).all()
