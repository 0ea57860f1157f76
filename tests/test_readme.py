"""The README's findings are those of results/reference, which CI compares with a fresh run."""

import re
from pathlib import Path

import pandas as pd

HOME = Path(__file__).parents[1]
README = (HOME / "README.md").read_text()


def table(name):
    path = HOME / f"results/reference/{name}.csv"
    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def test_the_null_gives_the_thin_layers_lead():
    blt = table("fig_null_trends").set_index("axis").loc["blt_m"]
    assert f"falls by {-blt['observed']:.2f} for each 10 m" in README
    assert f"it would fall by {-blt['null_mean']:.2f}" in README
    assert blt["excess_low"] < 0 < blt["excess_high"]


def test_the_odds_ratios_and_how_firm_they_are():
    odds = table("fig_onset").set_index(["predictor", "adjustment"])
    for predictor, digits in (("sst_c", 1), ("blt_m", 2)):
        numbers = odds.loc[(predictor, "full"), ["odds_ratio", "low", "high"]]
        assert "{} ({} to {})".format(*(f"{x:.{digits}f}" for x in numbers)) in README

    sst = table("fig_robustness").query("predictor == 'sst_c'")
    assert f"[{sst['holds'].sum()} of {sst['counted'].sum()} variants]" in README


def test_a_barrier_layers_presence_counts_only_given_intensity():
    claims = table("claims")
    presence = claims[claims["claim"].str.startswith("RI begins more readily with a barrier")]
    given_intensity, fully_adjusted = presence.itertuples()
    assert given_intensity.low > 1 and fully_adjusted.low < 1 < fully_adjusted.high


def test_the_figures_from_other_oceans_are_those_of_the_findings():
    findings = (HOME / "docs/findings.md").read_text()
    (monthly,) = re.findall(r"With monthly salinity the ratio is ([\d.]+\d)", README)
    (argo,) = re.findall(r"near storms at only ([\d.]+\d)", README)
    assert re.search(rf"\| Fully adjusted \|.*\| {monthly} \([^|]*\|\n", findings)
    assert f"measured one at only {argo}" in findings
