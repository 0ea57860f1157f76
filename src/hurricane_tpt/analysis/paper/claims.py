"""The paper's checkable claims. It states most in words, so the choice of number is ours."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

ABOUT = 0.25  # "about x" is read as within this share of x, and "no difference" as within this of 0
BLT, ILD, SSS, SPEED = "blt_m", "ild_m", "sss", "speed_kt"


class Range(NamedTuple):
    """The values of its number for which a claim is true, and the same in words."""

    words: str
    least: float
    most: float


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, and how it is put to the test.

    Attributes
    ----------
    text : str
    number : str
        The name of the number that measures it, in `fix_numbers`, `chain_numbers` or
        `onset_numbers`.
    paper : Range
    measure : str
        What that number is, for the reader. A column's name in braces stands for its step, such as
        "10 m of BLT".
    columns : tuple of str
        The predictors that the number rests on. An ocean that lacks one of them, or in which one
        is the same every year or rests on salinity with no seasons, cannot settle the claim.
    calibrated : bool
        The default settings were chosen to give it, so it is no test.
    against_null : bool
        The spread of the data can give it with no effect on RI, so it must also exceed the null.
    of_a_tenth : bool
        It is about RI in a tenth of the fixes, which in a small sample may by chance hold none.
    """

    text: str
    number: str
    paper: Range
    measure: str
    columns: tuple[str, ...] = ()
    calibrated: bool = False
    against_null: bool = False
    of_a_tenth: bool = False


def _about(value: float) -> Range:
    return Range(f"about {value:g}", value * (1 - ABOUT), value * (1 + ABOUT))


_POSITIVE = Range("above 0", 0, inf)
_NEGATIVE = Range("below 0", -inf, 0)
_MORE_LIKELY = Range("above 1", 1, inf)
_NONE = Range(f"within {ABOUT:g} of 0", -ABOUT, ABOUT)
_BEYOND_NULL = "The trend above less that of the pooled-onset null."

CLAIMS = [
    Claim(
        "About 5% of fixes are in RI",
        "ri_share",
        _about(0.05),
        "Share of the selected fixes that have a wind.",
        calibrated=True,
    ),
    Claim(
        "About 40% of storms undergo RI",
        "storm_share",
        _about(0.4),
        "Share of all selected systems. The paper speaks of systems that became hurricanes; "
        "those alone give {hurricane_share}.",
        calibrated=True,
    ),
    Claim(
        "Storms move at about 12.5 kt",
        "median_speed",
        _about(12.5),
        "Median, in kt.",
        columns=(SPEED,),
        calibrated=True,
    ),
    Claim(
        "Speed is no different in RI",
        "speed_difference",
        _NONE,
        "Mean speed of RI fixes less that of the others, in standard deviations.",
        columns=(SPEED,),
    ),
    Claim(
        "RI is more frequent in the Caribbean region",
        "regional_excess",
        _POSITIVE,
        "RI fraction of all fixes in the region less that in the rest of the domain.",
    ),
    Claim(
        "RI occurs mostly from TS to Cat 2",
        "middling_share",
        Range("above 0.5", 0.5, inf),
        "Share of RI fixes in those classes.",
    ),
    Claim(
        "C^AB of Cat 1 is about 0.40 after 6 h",
        "cat1_first_step",
        _about(0.4),
        "In the section {main}.",
        calibrated=True,
    ),
    Claim(
        "RI is most imminent for Cat 1",
        "cat1_lead",
        _POSITIVE,
        "C^AB(24 h) of Cat 1 less the best other class, in the section {main}.",
        against_null=True,
    ),
    Claim(
        "TS ranks above Cat 2, and Cat 2 above the rest",
        "ranking_margin",
        _POSITIVE,
        "The smaller of the two gaps in C^AB(24 h), in the section {main}.",
        against_null=True,
    ),
    Claim(
        "The speed section gives lower C^AB",
        "speed_section_gap",
        _NEGATIVE,
        "C^AB(24 h) less that of the BLT and ILD sections, mean over classes, with open boxes at "
        "the ends so that none loses fixes to nirvana.",
        columns=(SPEED, BLT, ILD),
    ),
    Claim(
        "The thermocline matters more than the barrier layer",
        "thermocline_lead",
        _POSITIVE,
        "Size of the trend of C^AB(24 h) beyond the null for a standard deviation of ILD, less "
        "that for BLT.",
        columns=(ILD, BLT),
    ),
    Claim(
        "RI is more imminent over a thin barrier layer",
        "blt_trend",
        _NEGATIVE,
        "Change of C^AB(24 h) for {blt_m}. The paper itself notes that data are concentrated "
        "at thin BLT.",
        columns=(BLT,),
        against_null=True,
    ),
    Claim(
        "The thin barrier layer's lead exceeds the null's",
        "blt_trend_excess",
        _NEGATIVE,
        _BEYOND_NULL,
        columns=(BLT,),
    ),
    Claim(
        "Imminence peaks at Cat 1 over a thin barrier layer",
        "thin_cat1_lead",
        _POSITIVE,
        "C^AB(24 h) of the Cat 1 box of the thinnest band less the best other box of 10 storms "
        "or more.",
        columns=(BLT,),
        against_null=True,
    ),
    Claim(
        "RI is more imminent over a deep thermocline",
        "ild_trend",
        _POSITIVE,
        "Change of C^AB(24 h) for {ild_m}.",
        columns=(ILD,),
        against_null=True,
    ),
    Claim(
        "The deep thermocline's lead exceeds the null's",
        "ild_trend_excess",
        _POSITIVE,
        _BEYOND_NULL,
        columns=(ILD,),
    ),
    Claim(
        "RI favours a thick barrier layer with a deep thermocline",
        "thick_and_deep_lead",
        _POSITIVE,
        "Single-box C^AB(24 h) in the upper third of both BLT and ILD, less that elsewhere.",
        columns=(BLT, ILD),
        against_null=True,
    ),
    Claim(
        "RI is more imminent for strong storms that move fast",
        "strong_speed_trend",
        _POSITIVE,
        "Change of single-box C^AB(24 h) for {speed_kt}, within Cat 2 to 5.",
        columns=(SPEED,),
        against_null=True,
    ),
    Claim(
        "The fast strong storms' lead exceeds the null's",
        "strong_speed_trend_excess",
        _POSITIVE,
        _BEYOND_NULL,
        columns=(SPEED,),
    ),
    Claim(
        "The RI fraction is higher where a barrier layer is present",
        "barrier_effect",
        _POSITIVE,
        "RI fraction of the fixes whose BLT exceeds ocean.barrier_layer_m less that of the rest.",
        columns=(BLT,),
    ),
    Claim(
        "RI begins more readily with a barrier layer, given intensity",
        "presence_odds_intensity",
        _MORE_LIKELY,
        "Odds ratio of the onset of RI, with a barrier layer against without.",
        columns=(BLT,),
    ),
    Claim(
        "RI begins more readily with a barrier layer, fully adjusted",
        "presence_odds_full",
        _MORE_LIKELY,
        "The same, given all of onset.adjust_for. The paper makes no such adjustment, so this asks "
        "more than it claims.",
        columns=(BLT,),
    ),
    Claim(
        "The RI fraction peaks over a thick barrier layer",
        "thick_effect",
        _POSITIVE,
        "RI fraction of the thickest tenth of fixes less that of the rest. The paper itself calls "
        "this very uncertain.",
        columns=(BLT,),
        of_a_tenth=True,
    ),
    Claim(
        "The RI fraction peaks at low surface salinity",
        "fresh_effect",
        _POSITIVE,
        "RI fraction of the freshest tenth of fixes less that of the rest.",
        columns=(SSS,),
        of_a_tenth=True,
    ),
    Claim(
        "The RI fraction has no trend with ILD",
        "ild_slope",
        _NONE,
        "Change of the RI fraction for a standard deviation of ILD, over the RI fraction.",
        columns=(ILD,),
    ),
    Claim(
        "Over a barrier layer, stronger storms in RI move faster",
        "ri_correlation",
        _POSITIVE,
        "Correlation of speed and intensity over those fixes.",
        columns=(BLT, SPEED),
    ),
    Claim(
        "The 5 m barrier layer threshold does not matter",
        "threshold_effect",
        _NONE,
        "Change of the correlation above, for which alone the paper uses it, from 0.5 to 1.5 "
        "times the threshold.",
        columns=(BLT, SPEED),
    ),
]
