"""How often intervals cover the truth, and what the Chapman-Kolmogorov test can tell."""

import numpy as np

from benchmarks.timing import finish, in_parallel, report
from hurricane_tpt.analysis.chain_fit import markov_check
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration, redrawn

for (name, method), rate in calibration.coverage(100, 200, 500).items():
    report(
        f"simulated storms, {name}, {method}: covers the truth {rate:.1%} of the time",
        rate > 0.9 if method == "bootstrap" else None,
    )
rate = (calibration.memory_p_values(100, 200, 500, persistence=0, frailty=0) <= 0.05).mean()
report(f"Chapman-Kolmogorov where the boxes are Markov: rejects {rate:.0%} of 100 sets")


def p_with_markov_winds(seed: int) -> float:
    name, plan = calibration.PLANS["blt_m"]
    section = Section(name, redrawn.wind(seed, memory=False).sample, plan)
    return markov_check.chapman_kolmogorov(section, Bootstrap(500, 0))["p"][0]


rate = np.mean(np.array(in_parallel(p_with_markov_winds, 100)) <= 0.05)
report(f"the same on real tracks whose winds are redrawn as Markov: rejects {rate:.0%} of 100 sets")
finish()
