"""The numbers that the docs quote are those of results/reference, which CI compares with runs."""

from pathlib import Path

import pandas as pd
import pytest

from hurricane_tpt.basins import NAMES
from hurricane_tpt.plots.parts.canvas import capitalised
from hurricane_tpt.report.wording import variant_name
from hurricane_tpt.variables import variable

HOME = Path(__file__).parents[1]
FINDINGS, METHOD = ((HOME / f"docs/{page}.md").read_text() for page in ("findings", "method"))
BASIN_MODELS = [("sst_c", "full"), ("ild_m", "full and sst_c")]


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


def judged_claims():
    """The calibrated claims first."""
    rows = table("claims").query("verdict != 'not judged'")
    calibrated = rows["note"].str.contains("calibrated")
    assert calibrated.sum() == 4
    for _, row in pd.concat([rows[calibrated], rows[~calibrated]]).iterrows():
        digits = 1 if row["estimate"] > 10 else 3
        yield line(row["claim"], interval(row, "estimate", digits=digits), row["verdict"])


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


@pytest.mark.parametrize("rows", [judged_claims, trends, onset, basins])
def test_the_tables_of_the_findings(rows):
    assert "\n".join(rows()) in FINDINGS


def assert_stated(page, *phrases):
    assert not [phrase for phrase in phrases if phrase not in page]


def test_the_null_and_the_plain_chance():
    classes = table("fig_null_classes").set_index("source")
    chance = table("fig_onset_chance").set_index("source").loc["1"]
    assert_stated(
        FINDINGS,
        "{:.2f} for tropical storms, {:.2f} for Category 1 and {:.2f}".format(
            *classes["null_mean"]["TS":"2"]
        ),
        f"For Category 1 it is {classes['observed']['1']:.2f} at 24 h",
        f"in 24 h is {interval(chance, 'chance')}",
    )
    assert classes["excess"]["1"] > 0 and classes["p_adjusted"]["1"] < 0.05
    clear = table("fig_null_trends").query("p_adjusted < 0.05")
    assert list(clear["axis"]) == ["sst_c", "tchp_kj_cm2"]


def test_the_variants_and_the_placebos():
    variants = table("fig_robustness").query("counted == 1").set_index(["predictor", "variant"])
    for column, holds in variants["holds"].groupby("predictor"):
        name = variable(column).label
        assert f"**{name[0].upper()}{name[1:]}** holds in {holds.sum()} of {len(holds)}" in FINDINGS
    assert list(variants.loc["ild_m"].query("holds == 0").index) == ["longitude", "other_ocean"]
    sst, placebos = variants["odds_ratio"]["sst_c"], table("fig_robustness_placebo")
    by_chance = placebos.set_index("predictor")["significant"]
    assert_stated(
        FINDINGS,
        f"at {sst.min():.2f} to {sst.max():.2f} for 1 °C",
        f"Of {placebos['maps'].min()} [placebo maps]",
        f"{by_chance['sst_c']} have p < 0.05 for SST and {by_chance['blt_m']} for BLT",
        "number {} for BLT, {} for ILD, {} for SST and {} for".format(*placebos["as_strong"]),
    )
    alone = table("fig_onset").query("adjustment == 'intensity'").set_index("predictor")
    assert alone["p_adjusted"]["sst_c"] < 0.05 < alone["p_adjusted"]["blt_m"]


def test_the_bundled_barrier_layer():
    """The columns for other oceans are held by test_other_oceans.py."""
    for _, row in table("fig_robustness").query("predictor == 'blt_m'").iterrows():
        assert line(capitalised(variant_name(row["variant"])), interval(row)) in FINDINGS
    bands = table("fig_onset_bands").query("predictor == 'blt_m' and adjustment == 'intensity'")
    assert bands["against_slope"].all()
    claims = table("claims")
    presence = claims[claims["claim"].str.contains("barrier layer is present|with a barrier layer")]
    share, alone, full = (row for _, row in presence.iterrows())
    assert_stated(
        FINDINGS,
        "are {1:.2f}, {2:.2f} and {3:.2f}.".format(*bands["odds_ratio"]),
        f"Only {bands['onsets'].iloc[0]} onsets have no barrier layer",
        line("Difference in the share of fixes in RI", interval(share, "estimate", digits=3)),
        line("Odds ratio, given intensity", interval(alone, "estimate")),
        line("Odds ratio, fully adjusted", interval(full, "estimate")),
        f"each of {len(claims)} claims",
        f"cannot judge the {(claims['verdict'] == 'not judged').sum()} that",
    )


def test_the_basins():
    differences = table("global/fig_basins_differences").set_index(["predictor", "adjustment"])
    assert differences["p_adjusted"][BASIN_MODELS].max() < 0.05
    rows = basin_rows().drop("all", level="basin").sort_index()
    blt, sst = rows.loc["blt_m", "full and sst_c and ild_m"], rows.loc[BASIN_MODELS[0]]
    assert "run from {:.2f} to {:.2f}".format(*blt["odds_ratio"].agg(["min", "max"])) in FINDINGS
    assert sst["odds_ratio"].min() > 1 and set(sst.query("p_adjusted > 0.05").index) == {"NI", "SP"}


def test_the_hindcasts():
    scores = table("fig_skill")
    bases, fullest = scores.query("added == 'nothing'"), scores.tail(5)
    assert_stated(
        FINDINGS,
        "is {:.3f} from intensity alone, {:.3f} with the 12 h change".format(*bases["skill"]),
        f"{interval(bases.iloc[2], 'skill', 'skill_', 3)} with latitude",
        f"by {number(fullest['gain'].min(), 3)} to {number(fullest['gain'].max(), 3)}",
    )
    assert (fullest["gain_low"] < 0).all() and (fullest["gain_high"] > 0).all()


def test_where_our_figures_look_unlike_the_papers():
    by_class = table("fig_cdf_by_class").query("hours == 24").set_index("source")
    assert set(by_class.groupby("section")["cdf"].idxmax()) == {"TS"}
    leads = table("fig_sensitivity").query("conclusion == 'cat1_lead' and estimate > 0")
    assert set(leads["variant"]) == {"backward window", "RI is > 30 kt"} and leads["low"].max() < 0

    by_ild = table("fig_cdf_by_density").query("hours == 24 and axis == 'ild_m'")["cdf"]
    assert list(by_ild.nsmallest(3).index) == list(by_ild.index[:-4:-1])

    boxes = table("fig_pr_to_ri").query("section == 'blt_intensity'")
    chance = boxes.pivot(index="y", columns="x", values="probability")
    assert (chance.loc["0 to 10"] <= chance.drop("0 to 10").max()).all()


def test_the_numbers_of_the_method():
    storms = table("fig_cdf_by_class").query("hours == 24 and source == 'TS'").iloc[0]
    fixes = table("fig_stat_distributions").groupby("variable")["fixes"].sum()
    assert_stated(
        METHOD,
        f"For tropical storms it is {storms['error']:.3f}",
        f"is {storms['low']:.2f} to {storms['high']:.2f}",
        f"all {fixes['speed_kt']:,} selected fixes, and Fig. 1d on the {fixes['blt_m']:,} that",
    )
    assert "nirvana" not in set(
        table("fig_stationary").query("section == 'blt_intensity'")["state"]
    )
