"""Repeated experiments on simulated storms: quick in the tests, and at full size as a benchmark."""

import numpy as np

from hurricane_tpt.analysis.evidence import markov_check, null
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.analysis.study.resampling import Bootstrap
from tests.analysis.simulated import blt_section, sections_of, simulated_tracks


def null_experiments(runs, storms, shifts, columns=("blt_m",), **options):
    return [
        null.null_tables(
            sections_of(simulated_tracks(storms, seed, **options), columns), shifts, seed
        )
        for seed in range(runs)
    ]


def coverage(runs, storms, resamples):
    """How often intervals that rest on 10 storms or more hold the value of 30,000 storms."""

    def tables(section, bootstrap):
        chain = section.chain()
        return {
            "C^AB of a class": imminence.band_table(
                section, chain, "intensity_kt", 24, bootstrap
            ).query("hours == 24"),
            "C^AB of a box": imminence.box_table(section, chain, [24], bootstrap),
            "one-step probability": imminence.one_step_table(section, chain, bootstrap).rename(
                columns={"probability": "cdf"}
            ),
        }

    truth = tables(blt_section(30_000, 10_000), Bootstrap(1, 0))
    hits = {}
    for seed in range(runs):
        for name, table in tables(blt_section(storms, seed), Bootstrap(resamples, seed)).items():
            true, judged = truth[name]["cdf"], table["storms"] >= 10
            hits.setdefault((name, "bootstrap"), []).extend(
                true.between(table["low"], table["high"])[judged]
            )
            hits.setdefault((name, "propagated"), []).extend(
                ((table["cdf"] - true).abs() <= 1.96 * table["error"])[judged]
            )
    return {key: np.mean(values) for key, values in hits.items()}


def memory_p_values(runs, storms, resamples, **options):
    sections = (blt_section(storms, seed, **options) for seed in range(runs))
    tests = (
        markov_check.chapman_kolmogorov(s, s.chain(), Bootstrap(resamples, 0)) for s in sections
    )
    return np.array([table["p"][0] for table in tests])
