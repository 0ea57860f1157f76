"""The onset model with the fixes split into groups, or its predictor split into bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.onset_model import OddsRatio, OnsetModel, standardised
from hurricane_tpt.analysis.predictors.screening import FEWEST_SEASONS, FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.stats.intervals import LEVEL, t_test
from hurricane_tpt.stats.logistic import LogisticFit, NoFitError, are_independent

LOWEST = OddsRatio(odds_ratio=1, note="The other bands are compared with this one.")


class Cell(NamedTuple):
    """One band within one group, each counted from 0. What is not split has only number 0."""

    group: int
    band: int


class Estimates(NamedTuple):
    """Each cell's odds ratio, and the p-value of `SplitModel.estimates`' test of a difference."""

    ratios: dict[Cell, OddsRatio]
    p_difference: float = np.nan


@dataclass(frozen=True)
class SplitModel:
    """An `OnsetModel` whose one slope gives way to a slope for each group, or to bands.

    Attributes
    ----------
    whole : OnsetModel
    band_edges : sequence of float
        Of the predictor, rising. A band holds its lower edge, and the outer ones are open.
    by : ndarray, shape (fixes,), optional
        The values by which fixes are grouped; NaN where unknown.
    group_edges : sequence of float
        Of those values, likewise.

    Notes
    -----
    The term b x of the whole model becomes a_g + b_g x in group g, or with bands a_g + b_gk in its
    band k, where b_g0 = 0. The adjustments are shared. Outcomes and the fixes at risk come from the
    whole tracks, so a storm may pass from one group to another. The fixes of a cell that is too
    thin for an estimate are left out of the fit.
    """

    whole: OnsetModel
    band_edges: Sequence[float] = ()
    by: Floats | None = None
    group_edges: Sequence[float] = ()

    @cached_property
    def cells(self) -> dict[Cell, Flags]:
        """The cases in each cell, with groups and their bands in rising order."""
        by = np.zeros(len(self.whole.cases)) if self.by is None else self.by
        cases = self.whole.cases & np.isfinite(by)
        group = np.digitize(by, self.group_edges)
        band = np.digitize(self.whole.predictor, self.band_edges)
        numbers = product(range(len(self.group_edges) + 1), range(len(self.band_edges) + 1))
        return {Cell(g, k): cases & (group == g) & (band == k) for g, k in numbers}

    @cached_property
    def reasons(self) -> dict[Cell, str]:
        """Why each cell has no estimate, or nothing if it may have one."""
        if reason := self.whole.why_no_fit() or self._why_no_groups():
            return dict.fromkeys(self.cells, reason)
        thin = {cell: self._why_thin(cases) for cell, cases in self.cells.items()}
        if not self.band_edges:
            return thin
        return {cell: thin[cell] or _why_no_comparison(cell, thin) for cell in thin}

    @cached_property
    def fitted(self) -> OnsetModel:
        """The whole model, on the fixes of the cells that may have an estimate."""
        kept = np.any([self.cells[cell] for cell in self._kept], axis=0)
        return replace(self.whole, outcomes=self.whole.outcomes.among(kept))

    def estimates(self, per: float) -> Estimates:
        """Return each group's odds ratio for a step `per`, or each band's against the lowest.

        The test of a difference is Wald's. With groups, it asks whether they all have the same
        ratios. With bands alone, it asks whether they all have the same odds.
        """
        ratios = {cell: OddsRatio.withheld(why) for cell, why in self.reasons.items()}
        if not self._kept:
            return Estimates(ratios)
        try:
            cells, fit = self._fit_bands() if self.band_edges else self._fit_slopes(per)
        except NoFitError as error:
            return Estimates(ratios | dict.fromkeys(self._kept, OddsRatio.withheld(str(error))))
        ratios |= dict.fromkeys(self._kept, LOWEST)
        for cell, log_ratio, log_error in zip(cells, fit.coefficients, fit.errors, strict=True):
            ratios[cell] = OddsRatio.of(log_ratio, log_error, fit.clusters)
        if self.group_edges:
            return Estimates(ratios, self._p_groups_alike(cells, fit))
        return Estimates(ratios, fit.p_all_zero() if self.band_edges else np.nan)

    def p_straight(self) -> float:
        """Test whether one straight line will do: whether the bands add nothing beside it."""
        if not self._kept:
            return np.nan
        line = [standardised(self.fitted.predictor[self.fitted.cases]), *self._intercepts()]
        steps = _new_terms([self._indicator(cell) for cell in self._kept if cell.band], line)
        try:
            return self.fitted.fit(steps, beside=line).p_all_zero()
        except NoFitError:
            return np.nan

    def directions(self) -> set[int]:
        """Return 1 if some band has higher odds than a lower band, and -1 if some has lower odds.

        Each pair is judged by its own 95% interval. It is for a model without groups.
        """
        if not self._kept:
            return set()
        try:
            cells, fit = self._fit_bands()
        except NoFitError:
            return set()
        bands = np.eye(len(cells) + 1)[:, 1:]  # the lowest has no coefficient
        pairs = fit.combined(np.array([upper - lower for lower, upper in combinations(bands, 2)]))
        differs = t_test(pairs.coefficients, pairs.errors, pairs.clusters).p < LEVEL
        return {int(sign) for sign in np.sign(pairs.coefficients[differs])}

    @property
    def _kept(self) -> list[Cell]:
        return [cell for cell, reason in self.reasons.items() if not reason]

    def _p_groups_alike(self, cells: list[Cell], fit: LogisticFit) -> float:
        """Test whether the groups' ratios are all the same.

        A thin group's error is itself uncertain, and a test of several differences at once would
        reject too often. So it has only the thinnest group's degrees of freedom.
        """
        differences = fit.combined(_between_groups(cells))
        if len(differences.coefficients) < 2:
            return differences.p_all_zero()
        fewest = min(self._clusters_with_onset(self.cells[cell]) for cell in self._kept)
        return differences.p_all_zero(freedom=fewest - 1)

    def _clusters_with_onset(self, cases: Flags) -> int:
        return len(np.unique(self.whole.cluster[cases & self.whole.onsets]))

    def _fit_bands(self) -> tuple[list[Cell], LogisticFit]:
        cells = [cell for cell in self._kept if cell.band]
        return cells, self.fitted.fit(list(map(self._indicator, cells)), self._intercepts())

    def _fit_slopes(self, per: float) -> tuple[list[Cell], LogisticFit]:
        """Fit each group's slope in its own standard deviations, and return it for the step."""
        values, terms, steps = self.fitted.predictor[self.fitted.cases], [], []
        for cell in self._kept:
            term = self._indicator(cell)
            inside = term == 1
            term[inside] = standardised(values[inside])
            terms.append(term)
            steps.append(per / values[inside].std())
        return self._kept, self.fitted.fit(terms, self._intercepts()).combined(np.diag(steps))

    def _indicator(self, cell: Cell) -> Floats:
        return self.cells[cell][self.fitted.cases].astype(float)

    def _intercepts(self) -> list[Floats]:
        """Return an indicator for each group but the first.

        One that the adjustments hold already is left out, as a hemisphere is held by its basins.
        """
        _, *groups = dict.fromkeys(cell.group for cell in self._kept)
        indicators = [
            np.sum([self._indicator(cell) for cell in self._kept if cell.group == group], axis=0)
            for group in groups
        ]
        return _new_terms(indicators, self.fitted.adjustments()) if groups else []

    def _why_no_groups(self) -> str:
        if self.by is None:
            return ""
        outcomes = self.whole.outcomes
        reason = screening.why_mostly_missing(outcomes.sample, self.by, outcomes.at_risk)
        return reason and f"the groups need their column, but {reason}"

    def _why_thin(self, cases: Flags) -> str:
        whole = self.whole
        part = "band" if self.band_edges else "group"
        unit, fewest = ("seasons", FEWEST_SEASONS) if whole.by_season else ("storms", FEWEST_STORMS)
        if not cases.any():
            return f"no fix lies in this {part}; give only inner edges, in the column's unit"
        if not (self.band_edges or self.group_edges):
            return ""
        if (count := self._clusters_with_onset(cases)) < fewest:
            return f"a {part} needs RI to begin in {fewest} {unit}, and this one has {count}"
        if self.band_edges:
            return ""
        reason = screening.why_nearly_constant(whole.outcomes.sample, whole.predictor, cases)
        return reason and f"within this group {reason}"


def range_names(edges: Sequence[float]) -> list[str]:
    """Name the groups or bands that some edges make. With no edges, the one name is empty."""
    if not edges:
        return [""]
    names = [f"{edge:.12g}" for edge in edges]
    inner = (f"{low} to {high}" for low, high in pairwise(names))
    return [f"under {names[0]}", *inner, f"{names[-1]} or more"]


def _why_no_comparison(cell: Cell, thin: dict[Cell, str]) -> str:
    """Say if a band that is thick enough itself has none to be compared with."""
    if thin[Cell(cell.group, 0)]:
        return "the lowest band is too thin to compare with"
    if all(why for other, why in thin.items() if other.group == cell.group and other.band):
        return "every other band is too thin to compare with this one"
    return ""


def _between_groups(cells: Sequence[Cell]) -> Floats:
    """Return the weights that take each cell's ratio less the previous group's in the same band."""
    unit, differences = np.eye(len(cells)), []
    for band in {cell.band for cell in cells}:
        places = [place for place, cell in enumerate(cells) if cell.band == band]
        differences += [unit[later] - unit[earlier] for earlier, later in pairwise(places)]
    return np.reshape(differences, (-1, len(cells)))


def _new_terms(terms: Sequence[Floats], present: Sequence[Floats]) -> list[Floats]:
    """Keep the terms that do not follow from an intercept, those `present`, and earlier ones."""
    kept: list[Floats] = []
    for term in terms:
        if are_independent(np.array([np.ones(len(term)), *present, *kept, term]).T):
            kept.append(term)
    return kept
