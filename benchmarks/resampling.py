"""Class CDFs of 1,000 resamples of the default run's storms: stacked, and one chain at a time."""

from functools import partial

import numpy as np

from benchmarks.timing import best_seconds, finish, report
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.markov import source_set_cdfs
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration, redrawn

BOOTSTRAP, STEPS = Bootstrap(1000, 1), 12


def stacked(section: Section) -> np.ndarray:
    counts = Counts(section)

    def cdfs(weights: np.ndarray) -> np.ndarray:
        return counts.stack(weights).band_cdfs("intensity_kt", STEPS)

    return BOOTSTRAP.one(cdfs, section.sample.storms, counts.entries).draws


def one_at_a_time(section: Section) -> np.ndarray:
    cdfs = np.full((BOOTSTRAP.resamples, 7, STEPS), np.nan)
    for number, (weights,) in enumerate(BOOTSTRAP.weights(section.sample.storms, 1)):
        chain = section.chain(weights)
        band = section.band_of("intensity_kt", chain.cells)
        present = np.unique(band[band >= 0])
        cdfs[number, present] = source_set_cdfs(
            chain.transition_matrix,
            band == present[:, None],
            chain.index("RI"),
            STEPS,
            chain.nirvana,
        )
    return cdfs


for column in ("blt_m", "ild_m", "speed_kt"):
    name, plan = calibration.PLANS[column]
    section = Section(name, redrawn.real_sample(), plan)
    ours, loop = stacked(section), one_at_a_time(section)
    gain = best_seconds(partial(one_at_a_time, section), 3) / best_seconds(
        partial(stacked, section)
    )
    same = np.allclose(ours, loop, rtol=0, atol=1e-10, equal_nan=True)
    line = f"{name}: {gain:.1f} times as fast; differs by {np.nanmax(np.abs(ours - loop)):.0e}"
    report(line, bool(gain >= 8 and same))
finish()
