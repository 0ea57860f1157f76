"""The paper's conclusions from its chains, each reduced to one number that can be resampled."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import STEPS, trend, trend_support
from hurricane_tpt.analysis.paper import other_edges
from hurricane_tpt.analysis.predictors.null import pooled_onset
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Floats
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate, Resampled, ratio
from hurricane_tpt.tracks.features import CLASSES
from hurricane_tpt.variables import INTENSITY, variable

MAIN = "main"  # the section that ranks the classes: BLT's, if the run has it
BLT, ILD, SPEED, BLT_ILD = "blt_intensity", "ild_intensity", "speed_intensity", "blt_ild"
EXCESS = "_excess"  # after a number's name: the same, less its value under the null
_MOST_SHARED_ENTRIES = 1_000_000  # of one transition matrix
_CAT_1 = CLASSES.index("1")


@dataclass(frozen=True)
class Number:
    """A function of a stack for each of some sections, and how the null pools their onsets."""

    sections: tuple[str, ...]
    of: Callable[..., Floats]
    null_within_class: bool = True
    open_ended: bool = False


def _by_class(stack: ChainStack) -> dict[str, Floats]:
    return dict(zip(CLASSES, stack.band_cdfs(INTENSITY, STEPS)[..., -1].T, strict=True))


def _cat1_first_step(stack: ChainStack) -> Floats:
    """Return C^AB at 6 h from Cat 1."""
    return stack.band_cdfs(INTENSITY, 1)[:, _CAT_1, 0]


def _cat1_lead(stack: ChainStack) -> Floats:
    """Return C^AB at 24 h from Cat 1, less the highest of the other classes."""
    cdf = _by_class(stack)
    return np.asarray(cdf.pop("1") - np.fmax.reduce(list(cdf.values())))


def _ranking_margin(stack: ChainStack) -> Floats:
    """Return the smaller lead in C^AB at 24 h: TS over Cat 2, or Cat 2 over TD and Cat 3 to 5."""
    cdf = _by_class(stack)
    rest = np.fmax.reduce([cdf[name] for name in ("TD", "3", "4", "5")])
    return np.asarray(np.minimum(cdf["TS"] - cdf["2"], cdf["2"] - rest))


def _speed_section_gap(speed: ChainStack, blt: ChainStack, ild: ChainStack) -> Floats:
    """Return the classes' mean C^AB at 24 h in the speed section, less that in the other two."""
    own, one, other = (x.band_cdfs(INTENSITY, STEPS)[..., -1] for x in (speed, blt, ild))
    gap = own - (one + other) / 2
    return ratio(np.nansum(gap, axis=1), np.isfinite(gap).sum(axis=1))


def _trend(stack: ChainStack) -> Floats:
    """Return the change of C^AB at 24 h for one step of the first column, such as 10 m."""
    column = stack.section.columns[0]
    return (variable(column).step or 1) * trend(stack, column)


def _thermocline_lead(ild: ChainStack, blt: ChainStack) -> Floats:
    """Compare the sizes of the two trends beyond their nulls, each for one standard deviation."""

    def size(stack: ChainStack) -> Floats:
        section, column = stack.section, stack.section.columns[0]
        excess = trend(stack, column) - trend(pooled_onset(stack), column)
        return np.asarray(np.abs(excess) * section.points[section.known, 0].std())

    return size(ild) - size(blt)


def _thin_cat1_lead(stack: ChainStack) -> Floats:
    """Compare the Cat 1 box of the thinnest band with the best other box that has enough storms."""
    section, cdfs = stack.section, stack.box_cdfs(STEPS)[..., -1]
    own = (stack.membership("blt_m")[0] * stack.membership(INTENSITY)[_CAT_1]) > 0
    rivals = ~own & (section.storms_in_state[stack.boxes] >= FEWEST_STORMS)
    best = partial(np.fmax.reduce, axis=1, initial=np.nan)
    return np.asarray(best(cdfs[:, own]) - best(cdfs[:, rivals]))


def _thick_and_deep_lead(stack: ChainStack) -> Floats:
    """Compare the boxes whose middles are in the upper third of both columns with the others."""
    section, both = stack.section, np.ones(len(stack.boxes), dtype=bool)
    for axis, column in enumerate(section.columns):
        middles = section.band_centres(column)[section.band_of(column, stack.boxes)]
        both &= middles > np.quantile(section.points[section.known, axis], 2 / 3)
    weighted = np.nan_to_num(stack.box_cdfs(STEPS)[..., -1]) * stack.transitions
    inside, outside = (ratio(weighted @ x, stack.transitions @ x) for x in (both, ~both))
    return inside - outside


NUMBERS = {
    "cat1_first_step": Number((MAIN,), _cat1_first_step),
    "cat1_lead": Number((MAIN,), _cat1_lead, null_within_class=False),
    "ranking_margin": Number((MAIN,), _ranking_margin, null_within_class=False),
    # Steps to nirvana shorten the paths that remain, so no section may have any.
    "speed_section_gap": Number((SPEED, BLT, ILD), _speed_section_gap, open_ended=True),
    "blt_trend": Number((BLT,), _trend),
    "ild_trend": Number((ILD,), _trend),
    "strong_speed_trend": Number((SPEED,), _trend),
    "thermocline_lead": Number((ILD, BLT), _thermocline_lead),
    "thin_cat1_lead": Number((BLT,), _thin_cat1_lead),
    "thick_and_deep_lead": Number((BLT_ILD,), _thick_and_deep_lead),
}


class ChainNumbers:
    """Evaluates `NUMBERS` for the paper's sections of one sample, or for those that it has."""

    def __init__(self, sample: Sample, sections: Mapping[str, Section]) -> None:
        self.sample, self.sections = sample, dict(sections)
        self._counted: dict[tuple[str, bool], Counts] = {}

    @property
    def main(self) -> str:
        """The name of the section that ranks the classes."""
        return next((name for name in (BLT, ILD, SPEED) if name in self.sections), "")

    def available(self, names: Iterable[str]) -> list[str]:
        """Keep the names of those numbers that these sections give."""
        have = {*self.sections, MAIN} if self.main else set(self.sections)
        known = {name: NUMBERS.get(name.removesuffix(EXCESS)) for name in names}
        return [name for name, number in known.items() if number and have >= set(number.sections)]

    def recut(self, how: str) -> "ChainNumbers":
        """Return the same with other box edges."""
        sections = {
            name: other_edges.recut(section, how) for name, section in self.sections.items()
        }
        return ChainNumbers(self.sample, sections)

    def estimates(self, names: Iterable[str], bootstrap: Bootstrap) -> dict[str, Estimate]:
        """Return some numbers with their intervals."""
        wanted = self.available(names)
        if not wanted:
            return {}
        numbers = [NUMBERS[name.removesuffix(EXCESS)] for name in wanted]
        entries = max(self._counts(s, n).entries for n in numbers for s in n.sections)
        # The numbers share their chains, unless those are too large to hold all at once.
        batches = [wanted] if entries <= _MOST_SHARED_ENTRIES else [[name] for name in wanted]
        found: dict[str, Resampled] = {}
        for batch in batches:
            values = partial(self.values, batch)
            found |= bootstrap.run(values, self.sample.storms, entries, "The paper's chains")
        return {name: self._with_interval(name, resampled) for name, resampled in found.items()}

    def values(self, names: Iterable[str], weights: Floats) -> dict[str, Floats]:
        """Return some numbers for each resample."""
        real = cache(lambda counts: counts.stack(weights))
        null = cache(lambda counts, within_class: pooled_onset(real(counts), within_class))

        @cache
        def observed(name: str) -> Floats:
            number = NUMBERS[name]
            return number.of(*(real(self._counts(x, number)) for x in number.sections))

        def excess(name: str) -> Floats:
            number = NUMBERS[name]
            counted = (self._counts(x, number) for x in number.sections)
            return observed(name) - number.of(*(null(x, number.null_within_class) for x in counted))

        return {
            name: observed(name) if name in NUMBERS else excess(name.removesuffix(EXCESS))
            for name in self.available(names)
        }

    def _with_interval(self, name: str, found: Resampled) -> Estimate:
        """Give a number the interval that it has in the figures."""
        number = NUMBERS[name.removesuffix(EXCESS)]
        counts = self._counts(number.sections[0], number)
        if name == "cat1_first_step":
            storms = counts.section.support(counts.states, INTENSITY)["storms"][_CAT_1]
            return found.within(*found.share_interval(storms))
        if name.endswith(EXCESS) and number.of is _trend:
            storms = trend_support(counts, counts.section.columns[0])
            low, high, _ = found.test(storms) if storms >= FEWEST_STORMS else (np.nan,) * 3
            return found.within(low, high)
        return found.within(*found.interval())

    def _counts(self, section: str, number: Number) -> Counts:
        name = self.main if section == MAIN else section
        if (key := (name, number.open_ended)) not in self._counted:
            cut = self.sections[name]
            if number.open_ended:
                cut = other_edges.recut(cut, other_edges.OPEN)
            self._counted[key] = Counts(cut)
        return self._counted[key]
