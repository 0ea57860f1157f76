"""The rule that judges the paper's claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper import other_edges
from hurricane_tpt.analysis.paper.chain_numbers import EXCESS, ChainNumbers
from hurricane_tpt.analysis.paper.claims import CLAIMS, Claim
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import RegionSettings, RISettings
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate
from hurricane_tpt.tracks.selection import Region

PAPER_REGION = Box(-70, -50, 10, 20)
FEWEST_RI_STORMS = 10  # below which resampling storms says little
# A tenth of the fixes then expects RI in 5 storms. Where it has none, no resample has any either.
FEWEST_FOR_A_TENTH = 50
AGREES, DIFFERS, INCONCLUSIVE, NOT_JUDGED = "agrees", "differs", "inconclusive", "not judged"
COLUMNS = ["claim", "paper", "estimate", "low", "high", "verdict", "note"]
_MISSING = Estimate(np.nan, np.nan, np.nan)


@dataclass(frozen=True)
class Measurements:
    """The claims' numbers by name, and for each other cut of the boxes, those from chains again."""

    numbers: dict[str, Estimate]
    with_other_edges: dict[str, dict[str, float]]
    main_section: str
    ri_storms: int


@dataclass(frozen=True)
class Circumstances:
    """What, apart from its number, decides whether a claim can be judged."""

    region: RegionSettings
    ri: RISettings
    climatology: bool
    data: str


def measure(fixes: FixNumbers, chains: ChainNumbers, bootstrap: Bootstrap) -> Measurements:
    """Measure every claim that rests on the selected storms."""
    own = [claim.number for claim in CLAIMS]
    beyond_null = [claim.number + EXCESS for claim in CLAIMS if claim.against_null]
    names = list(dict.fromkeys([*own, *beyond_null, "hurricane_share"]))
    numbers = fixes.estimates(names, bootstrap) | chains.estimates(names, bootstrap)
    as_they_are = np.ones((1, chains.sample.storms))
    recut = {
        how: {name: float(x[0]) for name, x in chains.recut(how).values(own, as_they_are).items()}
        for how in other_edges.CUTS
    }
    return Measurements(numbers, recut, chains.main, chains.sample.ri_storms)


def claims_table(measured: Measurements, circumstances: Circumstances) -> pd.DataFrame:
    """Return `COLUMNS`, a row a claim."""
    share = measured.numbers.get("hurricane_share", _MISSING).value
    blanks = {"main": measured.main_section or "that ranks the classes"}
    blanks["hurricane_share"] = "no value" if np.isnan(share) else f"{share:.2f}"
    rows = []
    for claim in CLAIMS:
        outcome, doubts = weigh(claim, measured)
        obstacles = _obstacles(claim, measured, circumstances)
        notes = [claim.measure.format(**blanks), *doubts, *obstacles]
        notes += [*_remarks(claim, circumstances), f"Data: {circumstances.data}"]
        number, shown = measured.numbers.get(claim.number, _MISSING), claim.paper[0]
        rows.append(
            (claim.text, shown, *number, NOT_JUDGED if obstacles else outcome, " ".join(notes))
        )
    return pd.DataFrame(rows, columns=COLUMNS)


def verdict(low: float, high: float, least: float, most: float) -> str:
    """Judge an interval: wholly in the claim's range, wholly outside it, or neither."""
    if least < low and high < most:
        return AGREES
    return DIFFERS if high < least or low > most else INCONCLUSIVE


def weigh(claim: Claim, measured: Measurements) -> tuple[str, list[str]]:
    """Return what the numbers say of a claim, and any reasons for withholding a clear verdict."""
    _, least, most = claim.paper
    _, low, high = measured.numbers.get(claim.number, _MISSING)
    outcome, doubts = verdict(low, high, least, most), []
    if measured.ri_storms < FEWEST_RI_STORMS:
        doubts.append(f"Under {FEWEST_RI_STORMS} storms have RI, too few for a verdict.")
    elif outcome == DIFFERS and claim.of_a_tenth and measured.ri_storms < FEWEST_FOR_A_TENTH:
        doubts.append(
            f"Under {FEWEST_FOR_A_TENTH} storms have RI, so a tenth of the fixes may lack it by "
            "chance, and the interval is then too narrow."
        )
    if outcome == AGREES and claim.against_null:
        excess = measured.numbers[claim.number + EXCESS]
        if verdict(excess.low, excess.high, least, most) != AGREES:
            null = measured.numbers[claim.number].value - excess.value
            doubts.append(
                f"The run shows this, but not clearly beyond the {null:.3f} that the spread of "
                "the data gives by itself."
            )
    for how, numbers in measured.with_other_edges.items():
        value = numbers.get(claim.number, np.nan)
        if {outcome, verdict(value, value, least, most)} == {AGREES, DIFFERS}:
            doubts.append(f"Other box edges reverse this: with {how} it is {value:.3f}.")
    return INCONCLUSIVE if doubts else outcome, doubts


def is_paper_region(setting: Mapping[str, Any]) -> bool:
    """Tell whether a region is the paper's, however it is written."""
    lon, lat = Region.from_setting(setting).outline.T
    corners = set(zip(PAPER_REGION.unwrap(lon), lat, strict=True))
    return corners == set(map(tuple, Region(PAPER_REGION).outline))


def _obstacles(claim: Claim, measured: Measurements, circumstances: Circumstances) -> list[str]:
    """Return the reasons for not judging a claim at all."""
    reasons = {
        "This run lacks the ocean or the section for it.": claim.number not in measured.numbers,
        "A climatological ocean cannot settle this.": (
            circumstances.climatology and claim.needs_real_ocean
        ),
        "This is not the paper's region.": not is_paper_region(circumstances.region),
    }
    return [text for text, applies in reasons.items() if applies]


def _remarks(claim: Claim, circumstances: Circumstances) -> list[str]:
    ri = circumstances.ri
    remarks = {
        "The defaults were calibrated on this, so it is no independent test.": (
            claim.calibrated and is_paper_region(circumstances.region)
        ),
        "RI is not the paper's 30 kt in 24 h here.": (
            (ri["threshold_kt"], ri["window_hours"]) != (30, 24)
        ),
    }
    return [text for text, applies in remarks.items() if applies]
