"""The paper's checkable claims, and the rule that judges them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.selection import Region

PAPER_REGION = Box(-70, -50, 10, 20)
ABOUT = 0.25  # "about x" is read as within this share of x
FEWEST_RI_STORMS = 10  # below which resampling storms says little
NOT_JUDGED = "not judged"


@dataclass(frozen=True)
class Claim:
    """A statement, the number that measures it, and the range in which it is true."""

    text: str
    number: str
    paper: tuple[str, float, float]
    measure: str
    calibrated: bool = False
    needs_real_ocean: bool = False


def _about(value: float) -> tuple[str, float, float]:
    return f"about {value:g}", value * (1 - ABOUT), value * (1 + ABOUT)


_POSITIVE = ("above 0", 0, np.inf)
_NEGATIVE = ("below 0", -np.inf, 0)
_BEYOND_NULL = "The trend above less the null's; the interval allows for three such tests."

CLAIMS = [
    Claim(
        "About 5% of fixes are in RI",
        "ri_share",
        _about(0.05),
        "Share of selected fixes.",
        calibrated=True,
    ),
    Claim(
        "About 40% of storms undergo RI",
        "storm_share",
        _about(0.4),
        "Share of selected storms.",
        calibrated=True,
    ),
    Claim(
        "Storms move at about 12.5 kt",
        "median_speed",
        _about(12.5),
        "Median, in kt.",
        calibrated=True,
    ),
    Claim(
        "RI occurs mostly from TS to Cat 2",
        "middling_share",
        ("above 0.5", 0.5, np.inf),
        "Share of RI fixes in those classes.",
    ),
    Claim(
        "C^AB of Cat 1 is about 0.40 after 6 h",
        "cat1_first_step",
        _about(0.4),
        "In the BLT section.",
        calibrated=True,
    ),
    Claim(
        "RI is most imminent for Cat 1",
        "cat1_lead",
        _POSITIVE,
        "C^AB(24 h) of Cat 1 less the best other class, in the BLT section.",
    ),
    Claim(
        "TS ranks above Cat 2, and Cat 2 above the rest",
        "ranking_margin",
        _POSITIVE,
        "The smaller of the two gaps in C^AB(24 h), in the BLT section.",
    ),
    Claim(
        "The speed section gives lower C^AB",
        "speed_section_excess",
        _NEGATIVE,
        "C^AB(24 h) less that of the BLT and ILD sections, mean over classes.",
        needs_real_ocean=True,
    ),
    Claim(
        "RI is more imminent over a thin barrier layer",
        "blt_trend",
        _NEGATIVE,
        "Change of C^AB(24 h) for 10 m of BLT.",
        needs_real_ocean=True,
    ),
    Claim(
        "The thin barrier layer's lead exceeds the null's",
        "blt_trend_excess",
        _NEGATIVE,
        _BEYOND_NULL,
        needs_real_ocean=True,
    ),
    Claim(
        "RI is more imminent over a deep thermocline",
        "ild_trend",
        _POSITIVE,
        "Change of C^AB(24 h) for 10 m of ILD.",
        needs_real_ocean=True,
    ),
    Claim(
        "The deep thermocline's lead exceeds the null's",
        "ild_trend_excess",
        _POSITIVE,
        _BEYOND_NULL,
        needs_real_ocean=True,
    ),
    Claim(
        "RI is more imminent for strong storms that move fast",
        "strong_speed_trend",
        _POSITIVE,
        "Change of single-box C^AB(24 h) for 10 kt of speed, within Cat 2 to 5.",
    ),
    Claim(
        "The fast strong storms' lead exceeds the null's",
        "strong_speed_trend_excess",
        _POSITIVE,
        _BEYOND_NULL,
    ),
    Claim(
        "The RI fraction peaks over a thick barrier layer",
        "thick_effect",
        _POSITIVE,
        "RI fraction of the thickest tenth of fixes less that of the rest.",
        needs_real_ocean=True,
    ),
    Claim(
        "The RI fraction peaks at low surface salinity",
        "fresh_effect",
        _POSITIVE,
        "RI fraction of the freshest tenth of fixes less that of the rest.",
        needs_real_ocean=True,
    ),
    Claim(
        "Over a barrier layer, stronger storms in RI move faster",
        "ri_correlation",
        _POSITIVE,
        "Correlation of speed and intensity over those fixes.",
        needs_real_ocean=True,
    ),
    Claim(
        "The 5 m barrier layer threshold does not matter",
        "threshold_effect",
        (f"within {ABOUT:g} of 0", -ABOUT, ABOUT),
        "Change of the barrier layer's effect on the RI fraction, from 0.5 to 1.5 times the "
        "threshold, over the RI fraction.",
        needs_real_ocean=True,
    ),
]


def verdict(low: float, high: float, least: float, most: float) -> str:
    """Judge an interval: wholly in the claim's range, wholly outside it, or neither."""
    if least < low and high < most:
        return "agrees"
    return "differs" if high < least or low > most else "inconclusive"


def is_paper_region(setting: Mapping[str, Any]) -> bool:
    """Tell whether a region is the paper's, however it is written."""
    lon, lat = Region.from_setting(setting).outline.T
    corners = set(zip(PAPER_REGION.unwrap(lon), lat, strict=True))
    return corners == set(map(tuple, Region(PAPER_REGION).outline))


def claims_table(
    numbers: pd.DataFrame,
    null_trends: pd.DataFrame,
    region: Mapping[str, Any],
    ri: Mapping[str, Any],
    climatology: bool,
    data: str,
    ri_storms: int,
) -> pd.DataFrame:
    """Return ``claim, paper, estimate, low, high, verdict, note``, a row a claim."""
    null = null_trends.set_index(null_trends["trend"] + "_excess")
    excess = null[["null_mean", "null_high", "null_low"]].rsub(null["observed"], axis=0)
    numbers = pd.concat([numbers, excess.set_axis(numbers.columns, axis=1)])
    judged, too_few = is_paper_region(region), ri_storms < FEWEST_RI_STORMS
    rows = []
    for claim in CLAIMS:
        estimate, low, high = numbers.loc[claim.number]
        paper, least, most = claim.paper
        notes = {
            claim.measure: True,
            "The defaults were calibrated on this, so it is no independent test.": judged
            and claim.calibrated,
            "A climatological ocean cannot settle this.": climatology and claim.needs_real_ocean,
            "RI is not the paper's 30 kt in 24 h here.": (ri["threshold_kt"], ri["window_hours"])
            != (30, 24),
            f"Under {FEWEST_RI_STORMS} storms have RI, too few for a verdict.": too_few,
            "This is not the paper's region.": not judged,
            f"Data: {data}": True,
        }
        outcome = "inconclusive" if too_few else verdict(low, high, least, most)
        note = " ".join(text for text, applies in notes.items() if applies)
        rows.append(
            (claim.text, paper, estimate, low, high, outcome if judged else NOT_JUDGED, note)
        )
    return pd.DataFrame(
        rows, columns=["claim", "paper", "estimate", "low", "high", "verdict", "note"]
    )
