"""How well each chain predicts seasons that it was not counted on.

Every state here is known at its fix: RI is a rise over the window that ends there, and other
columns are those of `Sample.known_at_the_fix`. So a rise follows a fix just when the storm is in RI
one window later, and the chain gives the chance of that.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.chain_fit.held_out_chain import RI, Axis, HeldOutChain, seasons
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import NamedPlan, RISettings
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks import features
from hurricane_tpt.variables import INTENSITY, variable

COLUMNS = [
    *("model", "added", "predictor", "against"),
    *(
        f"{score}{part}"
        for score in ("log_likelihood", "log_likelihood_gain", "skill", "skill_gain")
        for part in ("", "_low", "_high")
    ),
    *("steps", "cases", "events", "seasons", "note"),
]
_FEWEST_SEASONS = 3  # with a rise
# A band of a predictor counts for half once it has this many steps. The axes of the chain that it
# is added to get one prior step: with more, a band of pure noise gains skill by undoing them.
_BAND_PRIOR_STEPS = 10


class Scores(NamedTuple):
    """A chain's log-likelihood and its squared error, summed over each held-out season."""

    log_likelihood: Floats
    error: Floats


class Trial:
    """Some fixes on which chains are counted, and the steps and cases on which all are scored."""

    def __init__(self, outcomes: Outcomes, ri: RISettings, inside: Flags) -> None:
        self._study = sample = outcomes.sample
        self._inside, self._window = inside, ri["window_hours"] // features.STEP_HOURS
        self._season, self._seasons = seasons(sample)
        self._class = np.digitize(sample.values(INTENSITY), features.CLASS_EDGES_KT[1:-1])
        self._kind = np.where(sample.ri, RI, self._class)
        self.steps = np.flatnonzero(inside[:-1] & inside[1:] & (np.diff(sample.stretch) == 0))
        self.cases = np.flatnonzero(inside & outcomes.cases)
        self.outcome = outcomes.rise[self.cases]
        self._rises, self._cases = (self._by_season(self.cases, x) for x in (self.outcome, None))

    @property
    def objection(self) -> str:
        """Why no season can be held out, or nothing."""
        with_each = (np.count_nonzero(x) for x in (self._rises, self._cases - self._rises))
        is_enough = min(with_each) >= _FEWEST_SEASONS and len(self.steps)
        return "" if is_enough else f"it needs RI in {_FEWEST_SEASONS} seasons"

    def chain(self, model: str, band: Indices | None = None) -> HeldOutChain:
        """Return a model's chain, with one more axis if a `band` is given for each fix."""
        axes, had_ri = [Axis(self._kind, 1)], None
        if model != "paper":
            had_ri = birth_death.so_far(self._study, self._study.ri & self._inside)
            axes.append(Axis(had_ri.astype(np.intp), 1))
        if model == "memory":  # in RI too, it remembers the class and the last change
            change = np.digitize(
                birth_death.last_change(self._study), birth_death.CHANGE_EDGES[1:-1]
            )
            axes += [Axis(self._class, 1), Axis(change, 1)]
        if band is not None:
            axes.append(Axis(band, _BAND_PRIOR_STEPS))
        return HeldOutChain(self._study, axes, self._inside, had_ri)

    def forecast(self, chain: HeldOutChain) -> Floats:
        """Return each case's chance of a rise: the chain's, or else the other seasons' rate."""
        chance = chain.chance_of_ri(self.cases, self._window)
        return np.where(np.isnan(chance), self._rate, chance)

    def scores(self, model: str, band: Indices | None = None) -> Scores:
        """Score a model's chain."""
        chain = self.chain(model, band)
        likelihood = chain.chance_of_next(self.steps, self._kind[self.steps + 1])
        return Scores(
            self._by_season(self.steps, np.log(likelihood)),
            self._by_season(self.cases, (self.forecast(chain) - self.outcome) ** 2),
        )

    @cached_property
    def with_memory(self) -> Scores:
        """The scores of the chain that predictors are added to."""
        return self.scores("memory")

    def row(self, scores: Scores, base: Scores | None, bootstrap: Bootstrap) -> dict[str, Any]:
        """Return a chain's scores and its gains over `base`, by resampling whole seasons."""
        steps = self._by_season(self.steps, None)
        reference = self._by_season(self.cases, (self._rate - self.outcome) ** 2)
        ratios = {
            "log_likelihood": (scores.log_likelihood, steps),
            "skill": (reference - scores.error, reference),
        }
        if base:
            ratios["log_likelihood_gain"] = (scores.log_likelihood - base.log_likelihood, steps)
            ratios["skill_gain"] = (base.error - scores.error, reference)
        scored = np.flatnonzero(steps + self._cases)

        def statistic(weights: Floats) -> dict[str, Floats]:
            return {
                name: ratio(weights @ part[scored], weights @ whole[scored])
                for name, (part, whole) in ratios.items()
            }

        row: dict[str, Any] = {"steps": len(self.steps), "cases": len(self.cases)}
        row |= {"events": int(self.outcome.sum()), "seasons": len(scored), "note": ""}
        for name, found in bootstrap.run(statistic, len(scored)).items():
            interval = found.test(len(scored))[:2] if name.endswith("gain") else found.interval()
            row[name], row[f"{name}_low"], row[f"{name}_high"] = found.within(*interval)
        return row

    @cached_property
    def _rate(self) -> Floats:
        """For each case, the share of the other seasons' cases that a rise followed."""
        rises, cases = (x.sum() - x for x in (self._rises, self._cases))
        return ratio(rises, cases)[self._season[self.cases]]

    def _by_season(self, fixes: Indices, values: Floats | None) -> Floats:
        return np.bincount(self._season[fixes], values, self._seasons).astype(float)


def as_known(sample: Sample, ri: RISettings, columns: Sequence[str]) -> Sample:
    """Return a sample whose RI flag, and some of whose columns, look only backward."""
    backward: RISettings = {**ri, "window": "backward"}
    flagged = features.with_ri(sample.fixes[["storm_id", "time", INTENSITY]], **backward)
    known = copy(sample)
    known.ri = flagged["ri"].to_numpy()
    known.fixes = sample.fixes.assign(**{name: sample.known_at_the_fix(name) for name in columns})
    return known


def states_in(sample: Sample, named: NamedPlan) -> tuple[Indices, str]:
    """Return each fix's state in a section, -1 if it is not inside, and any reason why none is."""
    name, plan = named
    try:
        section = Section(name, sample, {**plan, "shared": []})
    except InputError as error:
        return np.full(len(sample.storm), -1), str(error)
    return np.where(birth_death.is_inside(section), section.states, -1), ""


def score_table(
    sample: Sample,
    main: NamedPlan,
    plans: Mapping[str, NamedPlan],
    ri: RISettings,
    bootstrap: Bootstrap,
) -> pd.DataFrame:
    """Score each chain, and the one with memory with each predictor as one more axis.

    ``log_likelihood`` is the mean log chance of the next fix's class or RI, on steps that stay
    inside, as the paper's chain knows no others. ``skill`` is Brier's, for a rise in the next
    window. Gains are over the chain named in ``against``, counted and scored on the same fixes.
    """
    columns = screening.present(sample, plans)
    known = as_known(sample, ri, [*main[1]["columns"], *columns])
    outcomes = Outcomes.of(known, ri)
    box, reason = states_in(known, main)
    trial = Trial(outcomes, ri, box >= 0)
    reason = reason or trial.objection

    rows, base, against = [], None, ""
    for model in ("paper", "life_cycle", "memory"):
        row = {"model": model, "added": "nothing", "predictor": "", "against": against}
        if reason:
            rows.append(row | _not_scored(reason))
        else:
            scores = trial.scores(model, box if model == "paper" else None)
            rows.append(row | trial.row(scores, base, bootstrap))
            base = scores
        against = model

    for column in columns:
        row = {"model": "memory", "added": variable(column).label, "predictor": column}
        row["against"] = "memory"
        band, why = states_in(known, plans[column])
        own = (
            trial if (band[box >= 0] >= 0).all() else Trial(outcomes, ri, (box >= 0) & (band >= 0))
        )
        objection = screening.objection(known, known.values(column), known.usable)
        if why := reason or objection or why or own.objection:
            rows.append(row | _not_scored(why))
        else:
            rows.append(row | own.row(own.scores("memory", band), own.with_memory, bootstrap))
    return pd.DataFrame(rows, columns=COLUMNS)


def _not_scored(reason: str) -> dict[str, Any]:
    return {"note": f"Not scored: {reason}."}
