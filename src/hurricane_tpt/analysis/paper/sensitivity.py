"""How the main conclusions move when one of the open choices is made otherwise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.track_table import selection
from hurricane_tpt.analysis.paper import other_edges
from hurricane_tpt.analysis.paper.chain_numbers import ChainNumbers
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import Choice, Plan, RegionSettings, RISettings
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate
from hurricane_tpt.tracks.features import with_ri
from hurricane_tpt.tracks.selection import Region

SHOWN = ["ri_share", "cat1_lead", "blt_trend", "ild_trend", "strong_speed_trend", "barrier_effect"]
COLUMNS = ["choice", "variant", "conclusion", "estimate", "low", "high", "storms", "fixes", "note"]
REGION_STEP_DEG = 2
_UNDEFINED = "These choices give no chain, or too few boxes or fixes for this number."


@dataclass(frozen=True)
class Analysis:
    """The tracks, and every choice that the conclusions rest on."""

    tracks: pd.DataFrame
    domain: Box
    choice: Choice
    ri: RISettings
    plans: Mapping[str, Plan]
    shared: Sequence[str]
    barrier_layer_m: float

    def chains(self) -> ChainNumbers:
        """Select the storms, flag their RI, and cut the sections."""
        sample = Sample(with_ri(self.tracks, **self.ri), self.domain)
        sections = {name: Section(name, sample, plan) for name, plan in self.plans.items()}
        return ChainNumbers(sample, sections)

    def redefined(self, ri: RISettings, choice: Choice) -> "Analysis":
        """Return the same with another definition of RI, or other fixes selected."""
        tracks = self.tracks
        if choice != self.choice:
            tracks = tracks.assign(selected=selection(tracks, choice))
        return replace(self, tracks=tracks, ri=ri, choice=choice)

    def counted(self, sample: Sample, bootstrap: Bootstrap) -> dict[str, Estimate]:
        """Return the conclusions that need no chain."""
        return FixNumbers(sample, self.shared, self.barrier_layer_m).estimates(SHOWN, bootstrap)

    def sizes(self, sample: Sample) -> tuple[int, int]:
        """Count a sample's storms, and the fixes that its chains share."""
        return sample.storms, int(sample.having(self.shared).sum())


class _Variant(NamedTuple):
    """The conclusions under one variant, or why it has none."""

    choice: str
    name: str
    numbers: Mapping[str, Estimate]
    sizes: tuple[int, int] = (0, 0)  # storms and fixes
    failure: str = ""


def sensitivity_table(analysis: Analysis, whole: Bootstrap, each: Bootstrap) -> pd.DataFrame:
    """Tabulate the main conclusions as configured, and with one choice at a time made otherwise.

    Parameters
    ----------
    analysis : Analysis
    whole, each : Bootstrap
        The resampling of the run as configured, which is that of the claims, and of each variant.
        What a variant cannot affect is not resampled again.

    Returns
    -------
    DataFrame
        A row for each variant and each number of `SHOWN` that the run has, as defined in
        `fix_numbers` and `chain_numbers`, with its 95% interval. ``storms`` and ``fixes`` count
        the variant's sample. A number that a variant leaves undefined is NaN, with a ``note``.
    """
    variants = list(_variants(analysis, whole, each))
    conclusions = [name for name in SHOWN if name in variants[0].numbers]
    rows = []
    for choice, variant, numbers, sizes, failure in variants:
        for name in conclusions:
            estimate = numbers.get(name, Estimate(np.nan, np.nan, np.nan))
            note = failure or (_UNDEFINED if np.isnan(estimate.value) else "")
            rows.append((choice, variant, name, *estimate, *sizes, note))
    return pd.DataFrame(rows, columns=COLUMNS)


def _variants(analysis: Analysis, whole: Bootstrap, each: Bootstrap) -> Iterator[_Variant]:
    """Yield the run as configured, and then each variant of it."""
    chains = analysis.chains()
    sample, sizes = chains.sample, analysis.sizes(chains.sample)
    configured = analysis.counted(sample, whole) | chains.estimates(SHOWN, whole)
    yield _Variant("none", "as configured", configured, sizes)

    for choice, name, ri, fixes in _other_definitions(analysis.ri, analysis.choice):
        try:
            yield _Variant(choice, name, *_conclusions(analysis.redefined(ri, fixes), each))
        except InputError as error:
            yield _Variant(choice, name, {}, failure=str(error))

    if chains.sections:
        for how in other_edges.CUTS:
            try:
                numbers = configured | chains.recut(how).estimates(SHOWN, each)
                yield _Variant("boxes", how, numbers, sizes)
            except InputError as error:  # narrower boxes may be too many
                yield _Variant("boxes", how, {}, failure=str(error))

    if "barrier_effect" in configured:
        for metres in (0.5 * analysis.barrier_layer_m, 2 * analysis.barrier_layer_m):
            effect = FixNumbers(sample, analysis.shared, metres).estimates(["barrier_effect"], each)
            name = f"barrier layer above {metres:g} m"
            yield _Variant("barrier layer", name, configured | effect, sizes)


def _conclusions(
    analysis: Analysis, bootstrap: Bootstrap
) -> tuple[dict[str, Estimate], tuple[int, int]]:
    """Return the numbers and the sizes of an analysis. Its sample, which is large, is not kept."""
    chains = analysis.chains()
    numbers = analysis.counted(chains.sample, bootstrap) | chains.estimates(SHOWN, bootstrap)
    return numbers, analysis.sizes(chains.sample)


def _other_definitions(
    ri: RISettings, fixes: Choice
) -> Iterator[tuple[str, str, RISettings, Choice]]:
    """Yield what is varied, how, and the definition of RI and choice of fixes that result."""
    for window in ("centred", "forward", "backward"):
        if window != ri["window"] and (window != "centred" or ri["window_hours"] % 12 == 0):
            yield "window", f"{window} window", {**ri, "window": window}, fixes
    name = f"RI is {'>' if ri['inclusive'] else '>='} {ri['threshold_kt']:g} kt"
    yield "inequality", name, {**ri, "inclusive": not ri["inclusive"]}, fixes

    region = Region.from_setting(fixes["region"])
    room = min(region.box.width, region.box.north - region.box.south) / 4
    changes = {"larger": REGION_STEP_DEG, "smaller": -min(REGION_STEP_DEG, room)}
    for word, degrees in () if region.basin else changes.items():  # a basin has no edge to move
        resized = cast(RegionSettings, region.resized(degrees).as_setting())
        yield "region", f"region {abs(degrees):g} degrees {word}", ri, {**fixes, "region": resized}
    water = not fixes["over_water_only"]
    name = "over water only" if water else "over land too"
    yield "over water", name, ri, {**fixes, "over_water_only": water}
