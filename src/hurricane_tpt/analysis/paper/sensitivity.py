"""How the main conclusions move when one of the open choices is made otherwise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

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
from hurricane_tpt.settings.types import Choice, Plan, RISettings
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

    def reselected(self, choice: Choice) -> "Analysis":
        """Return the same with other fixes selected."""
        tracks = self.tracks.assign(selected=selection(self.tracks, choice))
        return replace(self, tracks=tracks, choice=choice)

    def counted(self, sample: Sample, bootstrap: Bootstrap) -> dict[str, Estimate]:
        """Return the conclusions that need no chain."""
        return FixNumbers(sample, self.shared, self.barrier_layer_m).estimates(SHOWN, bootstrap)


def sensitivity_table(analysis: Analysis, whole: Bootstrap, each: Bootstrap) -> pd.DataFrame:
    """Tabulate the conclusions for each variant; those that it leaves undefined are missing.

    The run as configured is resampled by `whole`, as in the claims, and a variant by `each`.
    What a variant cannot affect is not resampled again.
    """
    chains = analysis.chains()
    sample = chains.sample
    configured = analysis.counted(sample, whole) | chains.estimates(SHOWN, whole)
    names = [name for name in SHOWN if name in configured]

    def rows(choice: str, variant: str, numbers: Any, sample: Any, note: str = "") -> Iterator[Any]:
        sizes = (sample.storms, sample.having(analysis.shared).sum()) if sample else (0, 0)
        for name in names:
            value = numbers.get(name, Estimate(np.nan, np.nan, np.nan))
            why = note or (_UNDEFINED if np.isnan(value.value) else "")
            yield choice, variant, name, *value, *sizes, why

    table = list(rows("none", "as configured", configured, sample))
    for choice, variant, change in _other_studies(analysis):
        try:
            other = (
                replace(analysis, ri=change) if "window" in change else analysis.reselected(change)
            )
            its_chains = other.chains()
        except InputError as error:
            table += rows(choice, variant, {}, None, str(error))
            continue
        numbers = other.counted(its_chains.sample, each) | its_chains.estimates(SHOWN, each)
        table += rows(choice, variant, numbers, its_chains.sample)
    for how in other_edges.CUTS if chains.sections else ():
        table += rows("boxes", how, configured | chains.recut(how).estimates(SHOWN, each), sample)
    for scale in (0.5, 2) if "barrier_effect" in names else ():
        metres = scale * analysis.barrier_layer_m
        effect = FixNumbers(sample, analysis.shared, metres).estimates(["barrier_effect"], each)
        table += rows(
            "barrier layer", f"barrier layer above {metres:g} m", configured | effect, sample
        )
    return pd.DataFrame(table, columns=COLUMNS)


def _other_studies(analysis: Analysis) -> Iterator[tuple[str, str, Any]]:
    """Yield what is varied, how, and the changed definition of RI or choice of fixes."""
    ri, choice = analysis.ri, analysis.choice
    for window in ("centred", "forward", "backward"):
        if window != ri["window"] and (window != "centred" or ri["window_hours"] % 12 == 0):
            yield "window", f"{window} window", {**ri, "window": window}
    variant = f"RI is {'>' if ri['inclusive'] else '>='} {ri['threshold_kt']:g} kt"
    yield "inequality", variant, {**ri, "inclusive": not ri["inclusive"]}
    region = Region.from_setting(choice["region"])
    room = min(region.box.width, region.box.north - region.box.south) / 4
    for word, degrees in (("larger", REGION_STEP_DEG), ("smaller", -min(REGION_STEP_DEG, room))):
        resized = region.resized(degrees).as_setting()
        yield "region", f"region {abs(degrees):g} degrees {word}", {**choice, "region": resized}
    water = not choice["over_water_only"]
    variant = "over water only" if water else "over land too"
    yield "over water", variant, {**choice, "over_water_only": water}
