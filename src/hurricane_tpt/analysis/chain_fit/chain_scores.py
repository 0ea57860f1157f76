"""How well each chain predicts seasons that it was not counted on.

Every state here is known at its fix: RI is a rise over the window that ends there, and other
columns are those of `Sample.known_at_the_fix`. So a rise follows a fix just when the storm is in RI
one window later, and the chain gives the chance of that.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.chain_fit.held_out_chain import CATEGORIES, Axis, HeldOutChain
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import NamedPlan, RISettings
from hurricane_tpt.stats import cross_validation
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.cross_validation import FEWEST_FOLDS, Folds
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
# A band of a predictor counts for half once it has this many steps. The axes of the chain that it
# is added to get one prior step: with more, a band of pure noise gains skill by undoing them.
_BAND_PRIOR_STEPS = 10


class Predictions(NamedTuple):
    """What a chain says of the seasons that it has not seen.

    Attributes
    ----------
    log_likelihood : ndarray, shape (steps,)
        The natural logarithm of its chance for the class, or RI, that came next.
    forecast : ndarray, shape (cases,)
        Its chance of a rapid rise in the next window.
    """

    log_likelihood: Floats
    forecast: Floats


class CrossValidation:
    """Leave-one-season-out validation of chains, all counted and scored on the same fixes.

    Parameters
    ----------
    outcomes : Outcomes
        Of a sample from `as_known`.
    ri : RISettings
    inside : ndarray of bool, shape (fixes,)
        The fixes that have a state.

    Attributes
    ----------
    steps, cases : ndarray of int
        The fixes inside whose next fix is inside too, and those whose `outcome` is known.
    outcome : ndarray, shape (cases,)
        1 where a rapid rise follows, and otherwise 0.
    """

    def __init__(self, outcomes: Outcomes, ri: RISettings, inside: Flags) -> None:
        self._sample = sample = outcomes.sample
        self._inside, self._window = inside, ri["window_hours"] // features.STEP_HOURS
        self._class = np.digitize(sample.values(INTENSITY), features.CLASS_EDGES_KT[1:-1])
        self._category = np.where(sample.ri, CATEGORIES.ri, self._class)
        self.steps = np.flatnonzero(inside[:-1] & inside[1:] & (np.diff(sample.stretch) == 0))
        self.cases = np.flatnonzero(inside & outcomes.cases)
        self.outcome = outcomes.rise[self.cases]
        seasons = Folds.by(sample.season)
        self._step_folds, self._case_folds = seasons.among(self.steps), seasons.among(self.cases)

    @property
    def why_unscorable(self) -> str:
        """Why no season can be held out, or nothing if they can."""
        is_enough = self._case_folds.can_score(self.outcome) and len(self.steps)
        return "" if is_enough else f"it needs RI in {FEWEST_FOLDS} seasons"

    def chain(self, model: str, band: Indices | None = None) -> HeldOutChain:
        """Return a model's chain, with one more axis if a `band` is given for each fix."""
        sample, axes, had_ri = self._sample, [Axis(self._category, 1)], None
        if model != "paper":
            had_ri = birth_death.so_far(sample, sample.ri & self._inside)
            axes.append(Axis(had_ri.astype(np.intp), 1))
        if model == "memory":  # in RI too, it remembers the class and the last change
            change = np.digitize(birth_death.last_change(sample), birth_death.CHANGE_EDGES[1:-1])
            axes += [Axis(self._class, 1), Axis(change, 1)]
        if band is not None:
            axes.append(Axis(band, _BAND_PRIOR_STEPS))
        return HeldOutChain(sample, axes, self._inside, had_ri)

    def predict(self, model: str, band: Indices | None = None) -> Predictions:
        """Predict by such a chain. Where it has no forecast, take the other seasons' rate."""
        chain = self.chain(model, band)
        likelihood = chain.chance_of_next(self.steps, self._category[self.steps + 1])
        chance = chain.chance_in_ri(self.cases, self._window)
        base_rate = self._case_folds.base_rate(self.outcome)
        return Predictions(np.log(likelihood), np.where(np.isnan(chance), base_rate, chance))

    @cached_property
    def with_memory(self) -> Predictions:
        """The predictions of the chain that predictors are added to."""
        return self.predict("memory")

    def scores(
        self, own: Predictions, base: Predictions | None, bootstrap: Bootstrap
    ) -> dict[str, object]:
        """Return a chain's scores and its gains over `base`, as columns of the table."""
        by_step, by_case, outcome = self._step_folds, self._case_folds, self.outcome
        steps = by_step.sums()
        found = {
            "log_likelihood": cross_validation.score(
                by_step.sums(own.log_likelihood), steps, bootstrap
            ),
            "skill": cross_validation.brier_skill(by_case, outcome, own.forecast, bootstrap),
        }
        if base:
            difference = by_step.sums(own.log_likelihood - base.log_likelihood)
            found["log_likelihood_gain"] = cross_validation.gain(difference, steps, bootstrap)
            found["skill_gain"] = cross_validation.brier_gain(
                by_case, outcome, own.forecast, base.forecast, bootstrap
            )
        row: dict[str, object] = {"steps": len(self.steps), "cases": len(self.cases), "note": ""}
        row |= {"events": int(outcome.sum()), "seasons": np.count_nonzero(steps + by_case.sums())}
        for name, estimate in found.items():
            row[name], row[f"{name}_low"], row[f"{name}_high"] = estimate
        return row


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

    Parameters
    ----------
    sample : Sample
    main : (str, Plan)
        The section of the paper's chain, whose fixes all chains share.
    plans : mapping of str to (str, Plan)
        Each predictor's section with the classes, which gives its bands.
    ri : RISettings
    bootstrap : Bootstrap
        For the 95% intervals, which resample whole seasons.

    Returns
    -------
    DataFrame
        ``log_likelihood`` is the mean log chance of the next fix's class or RI, on steps that stay
        inside, as the paper's chain knows no others. ``skill`` is the Brier skill score for a rise
        in the next window. Gains are over the chain named in ``against``, on the same fixes.
    """
    columns = screening.present(sample, plans)
    known = as_known(sample, ri, [*main[1]["columns"], *columns])
    outcomes = Outcomes.of(known, ri)
    box, reason = states_in(known, main)
    shared = CrossValidation(outcomes, ri, box >= 0)
    reason = reason or shared.why_unscorable

    rows, base, against = [], None, ""
    for model in ("paper", "life_cycle", "memory"):
        row = {"model": model, "added": "nothing", "predictor": "", "against": against}
        if reason:
            rows.append(row | _not_scored(reason))
        else:
            predictions = shared.predict(model, box if model == "paper" else None)
            rows.append(row | shared.scores(predictions, base, bootstrap))
            base = predictions
        against = model

    for column in columns:
        row = {"model": "memory", "added": variable(column).label, "predictor": column}
        row["against"] = "memory"
        band, no_section = states_in(known, plans[column])
        has_both = (box >= 0) & (band >= 0)
        own = shared if has_both[box >= 0].all() else CrossValidation(outcomes, ri, has_both)
        untestable = screening.why_untestable(known, known.values(column), known.usable)
        if why := reason or untestable or no_section or own.why_unscorable:
            rows.append(row | _not_scored(why))
        else:
            rows.append(row | own.scores(own.predict("memory", band), own.with_memory, bootstrap))
    return pd.DataFrame(rows, columns=COLUMNS)


def _not_scored(reason: str) -> dict[str, object]:
    return {"note": f"Not scored: {reason}."}
