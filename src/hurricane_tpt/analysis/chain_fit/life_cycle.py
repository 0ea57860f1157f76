"""The paper's chain, and chains with birth, death and memory, beside the tracks."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, class_section, ri_milestone
from hurricane_tpt.analysis.chain_fit.markov_check import counted_cdfs, path_lengths
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.markov import algebra
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Resampled, bounded_by_later_times
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import INTENSITY

LIFE_COLUMNS = [
    *("quantity", "model", "estimate", "low", "high", "gap", "gap_low", "gap_high", "storms"),
    "note",
]
_ENDLESS = "The paper's chain never ends, so every storm reaches RI."
_BY_CONSTRUCTION = "Equal to the tracks' by construction."
_FORGETTING = "life_cycle, forgetting RI"  # shows what the second copy of the states is for

Found = dict[str, Resampled]


def life_cycle_tables(
    main: Section, hours: int, bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compare three chains with the tracks that they were counted on.

    The model ``paper`` is the chain of `main`. The others use the same fixes: ``life_cycle`` has
    the classes as its boxes, ``memory`` the classes and the last 6 h change, and ``tracks`` is
    counted with no chain.

    Parameters
    ----------
    main : Section
        A section with an axis of classes.
    hours : int
        The longest time, a multiple of 6.
    bootstrap : Bootstrap

    Returns
    -------
    curves : DataFrame
        C^AB (``cdf``) for each model, class (``source``) and time, with its 95% interval.
    lives : DataFrame
        For each model, the share of storms that have RI (``ever_ri``) and their mean life
        (``life_hours``).
    """
    steps, storms = hours // STEP_HOURS, main.sample.storms
    counts, classes, with_change = Counts(main), class_section(main), class_section(main, True)
    plain, remembering = (LifeCycle(x, ri_milestone(x)) for x in (classes, with_change))
    forgetting = LifeCycle(classes, {})
    arrived = path_lengths(main, birth_death.is_inside(main), steps)

    def paper(weights: Floats) -> dict[str, Floats]:
        return {"cdf": counts.stack(weights).band_cdfs(INTENSITY, steps)}

    found = {
        "paper": bootstrap.run(paper, storms, counts.entries, counts.title),
        "life_cycle": bootstrap.run(_by_chain(plain, steps), storms, plain.entries),
        _FORGETTING: bootstrap.run(_by_chain(forgetting, 1), storms, forgetting.entries),
        "memory": bootstrap.run(_by_chain(remembering, steps), storms, remembering.entries),
        "tracks": bootstrap.run(_by_count(plain, arrived), storms),
    }
    support = {
        "paper": main.support(counts.states, INTENSITY)["storms"].to_numpy(),
        "life_cycle": plain.storms_in_box(),
        "memory": plain.storms_in_box(),
        "tracks": arrived.any(axis=2).sum(axis=0),
    }
    curves = [_curves(main, model, found[model]["cdf"], support[model]) for model in support]
    return pd.concat(curves, ignore_index=True), _life_table(found, storms)


def _by_chain(model: LifeCycle, steps: int) -> Callable[[Floats], dict[str, Floats]]:
    def statistic(weights: Floats) -> dict[str, Floats]:
        counts = model.tally.counts(weights)
        P, space = algebra.transition_matrix(counts), model.space
        before_death = algebra.chance_eventually(P, space.is_ri, avoid=space.is_nirvana)
        return {
            "cdf": model.stack(counts).band_cdfs(INTENSITY, steps),
            "ever_ri": algebra.mean_after_step(P, before_death)[:, space.nirvana],
            "life_hours": STEP_HOURS * algebra.mean_life(P, space.is_nirvana),
        }

    return statistic


def _by_count(model: LifeCycle, arrived: Floats) -> Callable[[Floats], dict[str, Floats]]:
    sample = model.section.sample
    has_ri = np.bincount(sample.storm, model.section.states == model.section.ri) > 0
    fixes = np.bincount(model.steps.storm) - 1  # a step leads to each, and one more to death

    def statistic(weights: Floats) -> dict[str, Floats]:
        return {
            "cdf": counted_cdfs(arrived, weights),
            "ever_ri": weights @ has_ri / sample.storms,
            "life_hours": STEP_HOURS * (weights @ fixes) / sample.storms,
        }

    return statistic


def _curves(main: Section, model: str, cdf: Resampled, storms: Indices) -> pd.DataFrame:
    classes, steps = cdf.estimate.shape
    low, high = cdf.share_interval(storms[:, None])
    return pd.DataFrame(
        {
            "model": model,
            "source": np.repeat(main.axes[INTENSITY], steps),
            "hours": np.tile(STEP_HOURS * np.arange(1, steps + 1), classes),
            "cdf": cdf.estimate.ravel(),
            "low": low.ravel(),
            "high": bounded_by_later_times(cdf.estimate, high).ravel(),
            "storms": storms.repeat(steps),
        }
    )


def _life_table(found: dict[str, Found], storms: int) -> pd.DataFrame:
    """Set each chain beside the tracks. ``gap`` is their difference, on the same resamples."""
    rows: list[dict[str, object]] = []
    for quantity, endless in (("ever_ri", 1), ("life_hours", np.nan)):
        rows.append({"quantity": quantity, "model": "paper", "estimate": endless, "note": _ENDLESS})
        for model in (_FORGETTING, "life_cycle", "memory", "tracks"):
            number = found[model][quantity]
            interval = number.share_interval(storms) if quantity == "ever_ri" else number.interval()
            row: dict[str, object] = {"quantity": quantity, "model": model, "note": ""}
            row["estimate"], row["low"], row["high"] = number.within(*interval)
            if (model, quantity) == (_FORGETTING, "ever_ri"):
                gap = number - found["tracks"][quantity]
                row["gap"], row["gap_low"], row["gap_high"] = gap.within(*gap.test(storms)[:2])
            elif model != "tracks":
                row["note"] = _BY_CONSTRUCTION
            rows.append(row)
    return pd.DataFrame(rows, columns=LIFE_COLUMNS).assign(storms=storms)
