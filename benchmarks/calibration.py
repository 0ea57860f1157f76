"""Whether the tests keep their promises: real tracks and ocean values, with the outcome redrawn.

The number of sets may be given: python -m benchmarks.calibration 1000
"""

import sys
from collections.abc import Callable
from functools import partial

import pandas as pd

from benchmarks.timing import finish, in_parallel, report
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors import null
from hurricane_tpt.analysis.predictors.onset_model import OnsetModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration, redrawn

Draw = Callable[[int], Outcomes]  # a set of storms, from a seed
SETS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
LEVEL, MOST = 0.05, 0.09
POWER = {"null, trend": 0.55, "onset, fully adjusted": 0.4}


def resamples(seed: int) -> Bootstrap:
    return Bootstrap(200, 1_000_000 + seed)  # not the random numbers that drew the set


def experiments(draw: Draw, columns: list[str]) -> pd.DataFrame:
    def one(seed: int) -> pd.DataFrame:
        return calibration.p_values(draw(seed), columns, resamples(seed)).assign(set=seed)

    return pd.concat(in_parallel(one, SETS))


def sizes(way: str, draw: Draw, promised: str = "") -> None:
    for test, found in experiments(draw, list(calibration.PLANS)).groupby("test", sort=False):
        rates = (found["p"] <= LEVEL).groupby(found["axis"], sort=False).mean()
        family = (found["p_adjusted"] <= LEVEL).groupby(found["set"]).any().mean()
        each = ", ".join(f"{axis} {rate:.1%}" for axis, rate in rates.items())
        met = bool(max(rates.max(), family) <= MOST) if promised in test else None
        report(f"{way}: {test}: rejects {each}; any after correction {family:.1%}", met)


def false_agreement(way: str, draw: Draw) -> None:
    rows = in_parallel(lambda seed: calibration.agreed(draw(seed), resamples(seed)), SETS)
    rates = pd.DataFrame(rows).mean()
    each = ", ".join(f"{claim} {rate:.1%}" for claim, rate in rates.items())
    report(f"{way}: claims of an effect agree: {each}", bool(rates.max() <= MOST))


def planted_factor(outcomes: Outcomes) -> float:
    thick, known = 1.0 * redrawn.is_thick(outcomes.sample), outcomes.sample.having(["blt_m"])
    given = {"intensity_kt": outcomes.covariate("intensity_kt")}
    return OnsetModel(outcomes.among(known), thick, given).odds_ratio(1).odds_ratio


def power(way: str, draw: Draw) -> None:
    factor = pd.Series(in_parallel(lambda seed: planted_factor(draw(seed)), SETS)).median()
    report(f"{way}: the odds of onset above the median BLT are {factor:.2f} times those below")
    for test, found in experiments(draw, ["blt_m"]).groupby("test", sort=False):
        rate = (found["p"] <= LEVEL).mean()
        met = bool(rate >= POWER[test]) if test in POWER else None
        report(f"{way}: {test}: finds it in {rate:.1%}", met)


def classes() -> None:
    name, plan = calibration.PLANS["blt_m"]

    def one_set(seed: int) -> pd.DataFrame:
        section = Section(name, redrawn.flag(seed, columns=()).sample, plan)
        return null.class_table(section, resamples(seed))

    tables = in_parallel(one_set, SETS)
    one = (pd.concat(tables)["p"].dropna() <= LEVEL).mean()
    family = sum((table["p_adjusted"] <= LEVEL).any() for table in tables) / SETS
    line = f"flag, all classes alike: a class rejects {one:.1%}; any after correction {family:.1%}"
    report(line, bool(max(one, family) <= MOST))


redrawn.real_sample()  # once, before the work is shared out
for way, draw in {"flag": redrawn.flag, "wind": redrawn.wind}.items():
    sizes(f"{way}, no effect", draw)
    power(f"{way}, doubled", partial(draw, doubled=True))
    false_agreement(f"{way}, no effect", draw)
sizes("confounded", redrawn.confounded, promised="fully adjusted")
classes()
finish()
