"""Each predictor's fully adjusted odds ratio under other reasonable choices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import onset, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.onset import Adjustment
from hurricane_tpt.analysis.predictors.onset_model import OddsRatio
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags
from hurricane_tpt.land import over_land
from hurricane_tpt.progress import with_progress
from hurricane_tpt.settings.types import Choice, OnsetSettings, RISettings
from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.tracks.features import STEP_HOURS, shifted
from hurricane_tpt.tracks.selection import Region, select

TEMPERATURE_PROFILE = ["sst_c", "ild_m"]
UNCHANGED = "onset"  # the ``variant`` of the rows that repeat the model of ``fig_onset``


@dataclass(frozen=True)
class Variant:
    """The cases and the adjustment of one way to fit the model, or the reason why there is none."""

    outcomes: Outcomes
    adjustment: Adjustment
    why_not: str = ""


def robustness_table(
    outcomes: Outcomes, all_storms: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate each predictor's fully adjusted odds ratio under each of the `variants`.

    Parameters
    ----------
    outcomes, columns, settings
        As for `onset.onset_table`.
    all_storms : Outcomes
        Those of `every_storm`.

    Returns
    -------
    DataFrame
        `onset.COLUMNS`, ``variant``, and the two flags of `judged`. A predictor has the same step
        in all its rows, and Holm's correction is over the predictors of each variant.
    """
    sample = outcomes.sample
    steps = {x: screening.step(sample, x) for x in screening.present(sample, columns)}
    ways = variants(outcomes, all_storms, settings).items()
    tables = [
        onset.as_table(_row(variant, *step) for step in steps.items()).assign(variant=name)
        for name, variant in with_progress(ways, "Robustness:", len(ways), "models")
    ]
    by_predictor = pd.concat(tables).sort_index(kind="stable")
    return judged(by_predictor.reset_index(drop=True))


def judged(table: pd.DataFrame) -> pd.DataFrame:
    """Flag the variants that count, and those of them in which the link holds.

    A row is ``counted`` if it has an odds ratio and is not the unchanged model over again, as
    ``all_storms`` is when the region is the whole domain. It ``holds`` if it is also clear, which
    is Holm's p below 0.05, and lies on the same side of 1 as the unchanged model.
    """
    fit = ["cases", "odds_ratio", "log_error"]
    first_rows = table[table["variant"] == UNCHANGED].set_index("predictor")
    own, unchanged = table[fit].astype(float), first_rows.loc[table["predictor"], fit].astype(float)
    is_repeat = np.isclose(own, unchanged, rtol=1e-8, atol=0).all(axis=1)
    counted = own["odds_ratio"].notna() & ~is_repeat
    same_side = (own["odds_ratio"] - 1) * (unchanged["odds_ratio"].to_numpy() - 1) > 0
    return table.assign(counted=counted, holds=counted & same_side & (table["p_adjusted"] < LEVEL))


def variants(
    outcomes: Outcomes, all_storms: Outcomes, settings: OnsetSettings
) -> dict[str, Variant]:
    """Return the model of ``fig_onset``, and five that each change one thing in it.

    - ``all_fixes`` counts the fixes that are already in a rise too.
    - ``all_storms`` takes every storm in the domain, and not only those that cross the region.
    - ``no_land`` leaves out the fixes of a storm that is over land then, or within the window.
    - ``longitude`` adjusts for longitude and its square too.
    - ``other_ocean`` adjusts for SST and ILD too, which nearly fixes the temperature profile.
    """
    full = Adjustment("full", settings["adjust_for"])

    def also(columns: list[str], squared: Sequence[str] = ()) -> Adjustment:
        return Adjustment(full.name, [*full.columns, *columns], base=full, squared=squared)

    has_profile = screening.present(outcomes.sample, TEMPERATURE_PROFILE) == TEMPERATURE_PROFILE
    no_profile = "" if has_profile else "it needs an ocean that gives both SST and ILD"
    return {
        UNCHANGED: Variant(outcomes, full),
        "all_fixes": Variant(replace(outcomes, onsets_only=False), full),
        "all_storms": Variant(all_storms, full),
        "no_land": Variant(outcomes.among(~meets_land(outcomes.sample, outcomes.hours)), full),
        "longitude": Variant(outcomes, also(["lon"], squared=["lon"])),
        "other_ocean": Variant(outcomes, also(TEMPERATURE_PROFILE), no_profile),
    }


def every_storm(tracks: pd.DataFrame, sample: Sample, choice: Choice, ri: RISettings) -> Outcomes:
    """Select from all of ``tracks.csv`` as for a sample, but with its domain as the region.

    A sample of a whole basin has every storm already, though its domain overlaps other basins.
    """
    own = Region.from_setting(choice["region"])
    region = own if own.basin else Region(sample.domain)
    selected = select(tracks, region, choice["statuses"], choice["over_water_only"])
    return Outcomes.of(Sample(tracks.assign(selected=selected), sample.domain, sample.context), ri)


def meets_land(sample: Sample, hours: int) -> Flags:
    """Flag each fix that is over land, or is followed within some hours by one that is."""
    is_land = over_land(sample.values("lat"), sample.values("lon"))
    ahead = [shifted(is_land, sample.stretch, steps) for steps in range(hours // STEP_HOURS + 1)]
    return np.asarray(np.equal(ahead, 1).any(axis=0))


def _row(variant: Variant, column: str, per: float) -> Row:
    if variant.why_not:
        note = OddsRatio.withheld(variant.why_not).note
        return onset.row_without_model(column, variant.adjustment.name, per, note)
    return onset.predictor_row(variant.outcomes, column, variant.adjustment, per)
