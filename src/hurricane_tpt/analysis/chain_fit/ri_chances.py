"""Each box's chance of RI, within a time and before the storm ends, and whether it has skill.

A chain of boxes alone gives a decaying storm the future of a young one, so its chance before the
end is worse than a constant. This chain also remembers three milestones: that the storm has had RI,
that it has weakened, and that it has left the tropics.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, ri_milestone
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats
from hurricane_tpt.markov import algebra
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.cross_validation import FEWEST_FOLDS, Folds, brier_skill
from hurricane_tpt.stats.intervals import Resampled, ratio
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import INTENSITY

WEAKENED_KT = 10  # below the storm's highest wind so far
POLEWARD_DEGREES = 25  # north or south
SKILL_COLUMNS = [
    *("section", "hours", "skill", "skill_low", "skill_high"),
    *("box_skill", "box_skill_low", "box_skill_high", "passed"),
    *("cases", "events", "seasons", "states", "note"),
]
NO_RI = "No fix of this section is in RI."
_MOST_RESAMPLED = 1500  # states
_TOO_LARGE = f"The chain has over {_MOST_RESAMPLED} states, too many to resample."
_ENTRIES_PER_STATE = 30  # of the arrays that one resample needs, roughly


def chain_with_milestones(section: Section) -> LifeCycle:
    """Return a section's life-cycle chain with the three milestones, none of which looks ahead."""
    sample = section.sample
    wind = pd.Series(sample.values(INTENSITY))
    fall = (wind.groupby(sample.storm).cummax() - wind).round(6).to_numpy()
    poleward = np.abs(sample.values("lat")) >= POLEWARD_DEGREES
    milestones = {"weakened": fall >= WEAKENED_KT, "poleward": poleward}
    return LifeCycle(section, ri_milestone(section) | milestones)


class Chances:
    """The chance of being flagged RI, from each fix of a section that is in a box.

    Parameters
    ----------
    model : LifeCycle
    hours : sequence of int
        The lead times, in multiples of 6. Tables add ``inf``, which is before the storm ends.
    """

    def __init__(self, model: LifeCycle, hours: Sequence[int]) -> None:
        self._model, self._times = model, [*hours, np.inf]
        self._steps = np.array(hours) // STEP_HOURS
        self._boxes, self._box_of_state = np.unique(model.boxes, return_inverse=True)
        self._fixes = np.flatnonzero(model.state_of_fix < model.space.ri)
        self._state = model.state_of_fix[self._fixes]
        self._box = self._box_of_state[self._state]
        self._has_ri = bool((model.state_of_fix == model.space.ri).any())

    def table(self, bootstrap: Bootstrap) -> pd.DataFrame:
        """Tabulate the chances for each box (``state``) and time.

        ``chain`` is the mean, over the box's fixes, of the chance from each fix's state.
        ``observed`` is the share of those fixes that RI did follow. Both have 95% intervals from
        resampling whole storms.
        """
        section = self._model.section
        storms = self._model.storms_in_box()[self._boxes]
        names = np.array(section.labels)[self._boxes]
        table = pd.DataFrame({"section": section.name, "state": names, "storms": storms})
        table = table.merge(pd.DataFrame({"hours": self._times}), "cross")

        states = len(self._model.space)
        note = NO_RI if not self._has_ri else _TOO_LARGE if states > _MOST_RESAMPLED else ""
        chain = (Bootstrap(0, bootstrap.seed) if note else bootstrap).one(
            lambda weights: self.predict(weights)[1],
            section.sample.storms,
            _ENTRIES_PER_STATE * states,
        )
        for name, found in (("chain", chain), ("observed", self._observed(bootstrap))):
            table[name] = found.estimate.ravel()
            table[[f"{name}_low", f"{name}_high"]] = np.nan
            if len(found.draws):
                low, high = found.share_interval(storms[:, None])
                table[f"{name}_low"], table[f"{name}_high"] = low.ravel(), high.ravel()
        return table.assign(chain=table["chain"] if self._has_ri else np.nan, note=note)

    def skill(self, bootstrap: Bootstrap) -> pd.DataFrame:
        """Tabulate, for each time, how well the chances predict seasons that were held out.

        Each season's fixes get their chances from the chain counted on the other seasons.
        ``skill`` is the Brier skill score of the chance from each fix's state, against the other
        seasons' rate. ``box_skill`` is that of its box's mean chance, which is what `table` gives
        and the figure draws. A chance has ``passed`` if both are above 0. The 95% intervals
        resample whole seasons.
        """
        section = self._model.section
        seasons = Folds.by(section.sample.season)
        folds, held_out = seasons.among(self._fixes), seasons.held_together()
        of_storm = held_out.fold[np.unique(section.sample.storm, return_index=True)[1]]
        other_seasons = 1.0 * (of_storm != np.arange(held_out.count)[:, None])
        by_state, by_box = self.predict(other_seasons)
        # A state that no other season has takes its box's chance, and such a box the base rate.
        chain = held_out.fold[self._fixes]
        of_box = by_box[chain, self._box]
        of_state = _or_else(by_state[chain, self._state], of_box)

        rows = []
        for time, outcome in enumerate(self._followed.T):
            row: dict[str, object] = {"hours": self._times[time], "passed": False, "note": ""}
            row |= {"cases": len(outcome), "events": int(outcome.sum())}
            if folds.can_score(outcome):
                base_rate = folds.base_rate(outcome)
                scores = {
                    name: brier_skill(folds, outcome, _or_else(x[:, time], base_rate), bootstrap)
                    for name, x in (("skill", of_state), ("box_skill", of_box))
                }
                for name, score in scores.items():
                    row[name], row[f"{name}_low"], row[f"{name}_high"] = score
                row["passed"] = all(score.value > 0 for score in scores.values())
            else:
                row["note"] = f"Not scored: it needs RI in {FEWEST_FOLDS} seasons."
            rows.append(row)
        return pd.DataFrame(rows, columns=SKILL_COLUMNS).assign(
            section=section.name,
            seasons=np.count_nonzero(folds.sums()),
            states=len(self._model.space),
        )

    def predict(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the chances by the chain of each row of `weights`, shape (chains, storms).

        Returns
        -------
        by_state, by_box : ndarray, shape (chains, states or boxes, times)
            For the states that are boxes, and for the boxes that hold a fix. NaN where the chain
            has no fix.
        """
        space, chains = self._model.space, len(weights)
        counts = self._model.tally.side_by_side(weights)
        P = algebra.transition_matrix(counts)
        ri, death = np.tile(space.is_ri, chains), np.tile(space.is_nirvana, chains)
        within = algebra.chance_within([P] * self._steps.max(), ri, goes_on=~death)
        chances = np.column_stack([within[:, self._steps], algebra.chance_eventually(P, ri, death)])

        by_state = chances.reshape(chains, len(space), -1)[:, space.boxes]
        fixes = counts.sum(axis=1).reshape(chains, len(space), 1)[:, space.boxes]
        first_states = np.searchsorted(self._box_of_state, np.arange(len(self._boxes)))
        expected, in_box = (np.add.reduceat(x, first_states, 1) for x in (fixes * by_state, fixes))
        return np.where(fixes > 0, by_state, np.nan), ratio(expected, in_box)

    @cached_property
    def _followed(self) -> Floats:
        """1 where RI follows a fix within each time, shape (fixes in boxes, times)."""
        section, sample = self._model.section, self._model.section.sample
        time = sample.fixes["time"]
        next_ri = time.where(section.states == section.ri).groupby(sample.storm).bfill()
        wait = ((next_ri - time) / pd.Timedelta(hours=1)).to_numpy()[self._fixes]
        return np.asarray(wait[:, None] <= self._times, dtype=float)

    def _observed(self, bootstrap: Bootstrap) -> Resampled:
        sample, boxes = self._model.section.sample, len(self._boxes)
        fixes, *followed = (
            Tally(sample.storm[self._fixes], sample.storms, self._box, boxes, flags)
            for flags in (None, *self._followed.T)
        )

        def shares(weights: Floats) -> Floats:
            hits = np.stack([tally.totals(weights) for tally in followed], axis=2)
            return ratio(hits, fixes.totals(weights)[..., None])

        return bootstrap.one(shares, sample.storms, boxes * len(self._times))


def _or_else(forecast: Floats, fallback: Floats) -> Floats:
    return np.where(np.isnan(forecast), fallback, forecast)
