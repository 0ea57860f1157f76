"""Whether each variant of fig_robustness keeps its size: real tracks, with the outcome redrawn.

The number of sets may be given: python -m benchmarks.robustness 200
"""

import sys
from collections.abc import Callable
from functools import partial

import pandas as pd

from benchmarks.timing import finish, in_parallel, report
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.robustness import robustness_table
from tests.analysis import redrawn

SETS = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
LEVEL, MOST, POWER = 0.05, 0.09, 0.9


def rejected(draw: Callable[..., Outcomes], columns: list[str]) -> pd.DataFrame:
    """Return the share of sets with p <= LEVEL, with a row a variant and a column a predictor."""

    def one(seed: int) -> pd.DataFrame:
        drawn = draw(seed), draw(seed, all_storms=True)
        return robustness_table(*drawn, columns, redrawn.SETTINGS["onset"])

    rows = pd.concat(in_parallel(one, SETS), ignore_index=True)
    rows["rejected"] = rows["p"] <= LEVEL
    return rows.pivot_table("rejected", "variant", "predictor", sort=False)


redrawn.real_tracks()  # once, before the work is shared out
ways = {"flag": redrawn.flag, "wind": redrawn.wind}
for way, draw in (ways | {"confounded": redrawn.confounded}).items():
    for variant, rates in rejected(draw, redrawn.SETTINGS["predictors"]).iterrows():
        each = ", ".join(f"{column} {rate:.1%}" for column, rate in rates.items())
        report(f"{way}, no effect: {variant}: rejects {each}", bool(rates.max() <= MOST))
for way, draw in ways.items():
    for variant, rate in rejected(partial(draw, doubled=True), ["blt_m"])["blt_m"].items():
        met = bool(rate >= POWER) if variant == "all_storms" else None
        report(f"{way}, doubled: {variant}: finds it in {rate:.1%}", met)
    thinner = redrawn.median_blt(all_storms=True)
    rates = rejected(partial(draw, doubled=True, thick_m=thinner), ["blt_m"])["blt_m"]
    report(
        f"{way}, doubled above {thinner:.0f} m: all_storms: finds it in {rates['all_storms']:.1%}"
    )
finish()
