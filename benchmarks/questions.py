"""Whether the tests of groups and bands keep their promises, with the outcome redrawn.

The number of sets may be given: python -m benchmarks.questions 200
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from benchmarks.timing import finish, in_parallel, report
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from tests.analysis import redrawn, splits
from tests.analysis.splits import BANDS, GROUPS, heat_slopes, planted

Draw = Callable[[int], Outcomes]  # a set of storms, from a seed
SETS = int(sys.argv[1]) if len(sys.argv) > 1 else 400
LEVEL, MOST = 0.05, 0.09


def rejections(truth: str, draw: Draw, questions: Mapping[str, object], null: list[str]) -> None:
    """Report how often each test rejects. `null` names those whose null hypothesis is true."""
    found = pd.concat(in_parallel(lambda seed: splits.split_tests(draw(seed), questions), SETS))
    for name, sets in found.groupby("question", sort=False):
        p = sets[["p_difference", "p_any_row"]]
        rates = (p <= LEVEL).mean()
        line = (
            f"{truth}: {name}: they differ {rates['p_difference']:.1%}, some row is clear "
            f"{rates['p_any_row']:.1%}; {sets['fewest_onsets'].median():.0f} onsets in the "
            f"thinnest part, and tested in {p['p_difference'].notna().mean():.0%}"
        )
        report(line, bool(rates[null].max() <= MOST) if null else None)


def marks(truth: str, draw: Draw, straight: list[str]) -> None:
    """Report how often bands contradict each slope. Those in `straight` truly are straight."""
    rates = pd.concat(in_parallel(lambda seed: splits.marks(draw(seed)), SETS // 2), axis=1)
    for adjustment, marked in rates.groupby("adjustment"):
        each = ", ".join(f"{column} {x:.1%}" for (_, column), x in marked.mean(axis=1).items())
        line = f"{truth}, {adjustment}: slopes marked: {each}; any {marked.any().mean():.1%}"
        wrongly = marked.droplevel("adjustment").loc[straight].any().mean()
        report(line, bool(wrongly <= MOST) if straight else None)


redrawn.real_sample()  # once, before the work is shared out
same, different = (partial(planted, factor=heat_slopes(*x)) for x in ((1.5, 1.5), (1, 1.5)))
hump = partial(planted, factor=splits.hump())
for way, draw in {"flag": redrawn.flag, "wind": redrawn.wind}.items():
    rejections(f"{way}, no effect", draw, GROUPS | BANDS, ["p_difference", "p_any_row"])
slopes = {name: asked for name, asked in GROUPS.items() if "bands" not in asked}
rejections("1.5 in every group", same, slopes, ["p_difference"])
rejections("1.5 from 64 kt only", different, dict([next(iter(GROUPS.items()))]), [])
rejections("a hump in BLT", hump, {x: BANDS[x] for x in BANDS if x.startswith("BLT")}, [])
marks("no effect", redrawn.flag, redrawn.SETTINGS["predictors"])
# The other predictors go with heat along curves, so their own links need not be straight.
marks("a straight line in heat", same, [splits.HEAT])
marks("a hump in BLT", hump, [])
finish()
