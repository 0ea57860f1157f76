"""Whether the tests and intervals keep their promises, on simulated sets of 200 storms."""

import numpy as np
import pandas as pd

from benchmarks.timing import finish, report
from hurricane_tpt.analysis.paper.conclusions import SECTIONS
from tests.analysis import calibration

results = calibration.null_experiments(100, 200, 799, tuple(SECTIONS))
bands, trends = (pd.concat(tables) for tables in zip(*results, strict=True))
for name, table in (("bands", bands), ("trends", trends)):
    rate = (table["p"] <= 0.05).mean()
    report(f"no effect: {rate:.1%} of {len(table)} {name} have p <= 0.05", 0.02 < rate < 0.08)
rate = np.mean([(table["p_adjusted"] <= 0.05).any() for table, _ in results])
report(f"no effect: {rate:.0%} of 100 sets have a band with adjusted p <= 0.05", rate <= 0.1)
for effect in (2, 4):
    results = calibration.null_experiments(50, 200, 799, blt_effect=effect)
    rate = np.mean([table["p"].iloc[-1] <= 0.05 / 11 for table, _ in results])
    line = (
        f"RI {effect} times as likely over 30 m: found in {rate:.0%} of 50 sets, allowing "
        "for 11 tests"
    )
    report(line, rate > 0.8 if effect == 4 else None)
for (name, method), rate in calibration.coverage(100, 200, 500).items():
    report(
        f"{name}, {method}: covers the truth {rate:.1%} of the time",
        rate > 0.9 if method == "bootstrap" else None,
    )
for name, options in {
    "Markov": {"persistence": 0, "frailty": 0},
    "persistent": {"persistence": 0.9, "frailty": 1.5},
}.items():
    rate = (calibration.memory_p_values(100, 200, 500, **options) <= 0.05).mean()
    report(f"Chapman-Kolmogorov on {name} storms: rejects {rate:.0%} of 100 sets")
finish()
