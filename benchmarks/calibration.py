"""Whether the tests keep their promises: real tracks and ocean values, with the outcome redrawn."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from benchmarks.timing import finish, report
from hurricane_tpt.analysis.evidence import null, onset
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.analysis.study.sections import Section
from tests.analysis import calibration, redrawn

Draw = Callable[[int], Outlook]  # a set of storms, from a seed
SETS, RESAMPLES, LEVEL, MOST = 200, 200, 0.05, 0.09
POWER = {"null, trend": 0.55, "onset, fully adjusted": 0.4}


def experiments(draw: Draw, columns: list[str]) -> pd.DataFrame:
    return pd.concat(
        calibration.p_values(draw(seed), columns, Bootstrap(RESAMPLES, seed)).assign(set=seed)
        for seed in range(SETS)
    )


def sizes(way: str, draw: Draw, promised: str = "") -> None:
    for test, found in experiments(draw, list(calibration.PLANS)).groupby("test", sort=False):
        rates = (found["p"] <= LEVEL).groupby(found["axis"], sort=False).mean()
        family = (found["p_adjusted"] <= LEVEL).groupby(found["set"]).any().mean()
        each = ", ".join(f"{axis} {rate:.1%}" for axis, rate in rates.items())
        met = bool(max(rates.max(), family) <= MOST) if promised in test else None
        report(f"{way}: {test}: rejects {each}; any after correction {family:.1%}", met)


def false_agreement(way: str, draw: Draw) -> None:
    rows = [calibration.agreed(draw(seed), Bootstrap(RESAMPLES, seed)) for seed in range(SETS)]
    rates = pd.DataFrame(rows).mean()
    each = ", ".join(f"{claim} {rate:.1%}" for claim, rate in rates.items())
    report(f"{way}: claims of an effect agree: {each}", bool(rates.max() <= MOST))


def power(way: str, draw: Draw) -> None:
    factors = []
    for outlook in map(draw, range(20)):
        thick, given = 1.0 * redrawn.above_median(outlook.study), ["intensity_kt"]
        covariates = {name: outlook.covariate(name) for name in given}
        known = outlook.study.having(["blt_m"])
        row = onset.estimate(outlook, thick, 1, covariates, known)
        factors.append(row["odds_ratio"])
    report(
        f"{way}: the odds of onset above the median BLT are {pd.Series(factors).median():.2f} times"
    )
    for test, found in experiments(draw, ["blt_m"]).groupby("test", sort=False):
        rate = (found["p"] <= LEVEL).mean()
        report(
            f"{way}: {test}: finds it in {rate:.1%}", rate >= POWER[test] if test in POWER else None
        )


def classes() -> None:
    name, plan = calibration.PLANS["blt_m"]
    studies = (redrawn.flag(seed, columns=()).study for seed in range(SETS))
    tables = [null.class_table(Section(name, x, plan), Bootstrap(RESAMPLES, 0)) for x in studies]
    one = (pd.concat(tables)["p"].dropna() <= LEVEL).mean()
    family = sum((table["p_adjusted"] <= LEVEL).any() for table in tables) / SETS
    line = f"flag, all classes alike: a class rejects {one:.1%}; any after correction {family:.1%}"
    report(line, max(one, family) <= MOST)


for way, draw in {"flag": redrawn.flag, "wind": redrawn.wind}.items():
    sizes(f"{way}, no effect", draw)
    power(f"{way}, doubled", partial(draw, doubled=True))
    false_agreement(f"{way}, no effect", draw)
sizes("confounded", redrawn.confounded, promised="fully adjusted")
classes()
finish()
