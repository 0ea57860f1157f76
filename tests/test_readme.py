"""The README's findings are those of results/reference, which CI compares with a fresh run."""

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
    for row, digits in (
        (("sst_c", "full"), 1),
        (("blt_m", "full"), 2),
        (("blt_m", "intensity"), 2),
    ):
        numbers = odds.loc[row, ["odds_ratio", "low", "high"]]
        assert "{} ({} to {})".format(*(f"{x:.{digits}f}" for x in numbers)) in README

    variants = table("fig_robustness").query("variant != 'onset'").set_index("predictor")
    assert (variants["low"]["sst_c"] > 1).sum() == (variants["high"]["blt_m"] < 1).sum() == 5
