"""The numbers that the docs quote are those of results/reference, which CI compares with runs."""

from pathlib import Path

import pandas as pd
import pytest

from hurricane_tpt.basins import NAMES
from hurricane_tpt.variables import variable

HOME = Path(__file__).parents[1]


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


def claims():
    for _, row in table("claims").iterrows():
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
        cells += ["\u2013"] * (3 - len(cells))
        yield line(step(column, rows["per"].iloc[0]), *cells, number(rows["detectable"].iloc[1], 1))


def basins():
    control = table("global/fig_basins").query("predictor == 'sst_c' and adjustment == 'full'")
    both = pd.concat([table("global/fig_basins_given"), control]).dropna(subset="odds_ratio")
    for code, rows in both.groupby("basin", sort=False):
        yield line(NAMES.get(code, "Pooled"), *(interval(row) for _, row in rows.iterrows()))


def skill():
    for added, rows in table("fig_skill").groupby("added", sort=False):
        name, value = (
            ("Skill of the base", "skill") if added == "nothing" else (f"Gain from {added}", "gain")
        )
        yield line(name, *(interval(row, value, f"{value}_", 3) for _, row in rows.iterrows()))


@pytest.mark.parametrize("rows", [claims, trends, onset, basins, skill])
def test_the_tables_of_the_findings(rows):
    assert "\n".join(rows()) in (HOME / "docs/findings.md").read_text()


def test_the_sentences_of_the_findings():
    classes = table("fig_null_classes").set_index("source")["null_mean"]
    chance = table("fig_onset_chance").set_index("source").loc["1"]
    flagged = table("fig_ri_probability").query("source == '1' and hours == 24")["observed"].item()
    differences = table("global/fig_basins_differences")
    assert differences.query("predictor != 'speed_kt'")["p"].max() < 0.002
    findings = (HOME / "docs/findings.md").read_text()
    for phrase in (
        "TS {:.2f}, Cat 1 {:.2f} and Cat 2 {:.2f}".format(*classes[["TS", "1", "2"]]),
        f"Cat 1 it is {interval(chance, 'chance')}",
        f"gives {flagged:.2f} for Cat 1",
    ):
        assert phrase in findings


def test_the_readme():
    blt = table("fig_null_trends").iloc[0]
    odds = table("fig_onset").set_index(["predictor", "adjustment"])["odds_ratio"]
    basin = table("global/fig_basins_given").query("predictor == 'blt_m'").set_index("basin")
    verdicts = table("claims")["verdict"].value_counts()
    assert "differs" not in verdicts
    readme = (HOME / "README.md").read_text()
    for phrase in (
        f"falls by {-blt['observed']:.2f} for each 10 m",
        f"would give {-blt['null_mean']:.2f}",
        f"multiplied by {odds['blt_m', 'full']:.2f}",
        f"by {odds['sst_c', 'full']:.1f} for each",
        "{:.2f} in the North Atlantic and {:.2f} in the West".format(
            *basin["odds_ratio"][["NA", "WP"]]
        ),
        f"agrees with {verdicts['agrees']}, differs from none and is inconclusive on "
        f"{verdicts['inconclusive']}; the other {verdicts['not judged']}",
    ):
        assert phrase in readme
