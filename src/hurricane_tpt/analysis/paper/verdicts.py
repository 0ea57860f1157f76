"""The rule that judges the paper's claims."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.paper import other_edges
from hurricane_tpt.analysis.paper.chain_numbers import EXCESS, ChainNumbers
from hurricane_tpt.analysis.paper.claims import BLT, CLAIMS, ILD, SPEED, Claim
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import RegionSettings, RISettings
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.intervals import Estimate
from hurricane_tpt.tracks.selection import Region
from hurricane_tpt.variables import variable

PAPER_REGION = Box(-70, -50, 10, 20)
FEWEST_RI_STORMS = 10  # below which resampling storms says little
# A tenth of the fixes then expects RI in 5 storms. Where it has none, no resample has any either.
FEWEST_FOR_A_TENTH = 50
AGREES, DIFFERS, INCONCLUSIVE, NOT_JUDGED = "agrees", "differs", "inconclusive", "not judged"
COLUMNS = ["claim", "paper", "estimate", "low", "high", "verdict", "note"]
_MISSING = Estimate(np.nan, np.nan, np.nan)


@dataclass(frozen=True)
class Measurements:
    """The numbers by which the claims are judged.

    Attributes
    ----------
    numbers : dict of Estimate
        By name, with 95% intervals from resampling whole storms. Those that the run cannot give
        are absent.
    with_other_edges : dict
        For each of `other_edges.CUTS`, the numbers that come from chains, without intervals.
    main_section : str
        The cross section in which the classes are ranked.
    ri_storms : int
        How many selected storms have RI.
    notes : dict of str
        What a model says of its number, such as why it gives none.
    """

    numbers: dict[str, Estimate]
    with_other_edges: dict[str, dict[str, float]]
    main_section: str
    ri_storms: int
    notes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Circumstances:
    """What, apart from its number, decides whether a claim can be judged."""

    region: RegionSettings
    ri: RISettings
    context: Context
    data: str  # the name of the tracks and the ocean


def measure(fixes: FixNumbers, chains: ChainNumbers, bootstrap: Bootstrap) -> Measurements:
    """Measure every claim that rests on the selected storms' counts or chains."""
    own = [claim.number for claim in CLAIMS]
    beyond_null = [claim.number + EXCESS for claim in CLAIMS if claim.against_null]
    names = list(dict.fromkeys([*own, *beyond_null, "hurricane_share"]))
    numbers = fixes.estimates(names, bootstrap) | chains.estimates(names, bootstrap)
    each_storm_once, recut = np.ones((1, chains.sample.storms)), {}
    for how in other_edges.CUTS:
        values = chains.recut(how).values(own, each_storm_once)
        recut[how] = {name: float(value[0]) for name, value in values.items()}
    return Measurements(numbers, recut, chains.main, chains.sample.ri_storms)


def claims_table(measured: Measurements, circumstances: Circumstances) -> pd.DataFrame:
    """Judge each of the paper's claims.

    Returns
    -------
    DataFrame
        A row for each of `CLAIMS`. ``paper`` is the range in which the claim is true; ``estimate``,
        ``low`` and ``high`` are this run's number and its 95% interval. ``verdict`` is that of
        `weigh`, or ``not judged`` if the run's ocean, sections or region cannot settle the claim.
        ``note`` says what the number is, and gives every reason for doubt.
    """
    share = measured.numbers.get("hurricane_share", _MISSING).value
    blanks = {"main": measured.main_section or "that ranks the classes"}
    blanks["hurricane_share"] = "no value" if np.isnan(share) else f"{share:.2f}"
    blanks |= {column: _step_in_words(column) for column in (BLT, ILD, SPEED)}
    rows = []
    for claim in CLAIMS:
        outcome, doubts = weigh(claim, measured)
        obstacles = list(_obstacles(claim, measured, circumstances))
        notes = [claim.measure.format(**blanks), measured.notes.get(claim.number), *doubts]
        notes += [*obstacles, *_remarks(claim, circumstances), f"Data: {circumstances.data}"]
        estimate = measured.numbers.get(claim.number, _MISSING)
        judged = NOT_JUDGED if obstacles else outcome
        note = " ".join(filter(None, notes))
        rows.append((claim.text, claim.paper.words, *estimate, judged, note))
    return pd.DataFrame(rows, columns=COLUMNS)


def verdict(low: float, high: float, least: float, most: float) -> str:
    """Judge an interval: wholly in the claim's range, wholly outside it, or neither."""
    if least < low and high < most:
        return AGREES
    return DIFFERS if high < least or low > most else INCONCLUSIVE


def weigh(claim: Claim, measured: Measurements) -> tuple[str, list[str]]:
    """Return what the numbers say of a claim, and any reasons for withholding a verdict.

    The `verdict` of the claim's interval becomes ``inconclusive`` if too few storms have RI, if it
    agrees but not beyond the null, or if other box edges give the opposite verdict.
    """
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
                f"The run shows this, but cannot tell it from the {null:.3f} that the spread of "
                "the data gives by itself."
            )
    for how, numbers in measured.with_other_edges.items():
        value = numbers.get(claim.number, np.nan)
        if {outcome, verdict(value, value, least, most)} == {AGREES, DIFFERS}:
            doubts.append(f"Other box edges reverse this: with {how} it is {value:.3f}.")
    return INCONCLUSIVE if doubts else outcome, doubts


def is_paper_region(setting: RegionSettings) -> bool:
    """Tell whether a region is the paper's, however it is written."""
    lon, lat = Region.from_setting(setting).outline.T
    corners = set(zip(PAPER_REGION.unwrap(lon), lat, strict=True))
    return corners == set(map(tuple, Region(PAPER_REGION).outline))


def _obstacles(claim: Claim, measured: Measurements, circumstances: Circumstances) -> Iterator[str]:
    """Yield the reasons for not judging a claim at all."""
    context = circumstances.context
    of_the_ocean = [column for column in claim.columns if variable(column).from_ocean]
    absent = [column for column in of_the_ocean if column not in context.ocean_columns]
    undated = [column for column in of_the_ocean if column in context.undated]
    if absent and not context.ocean_columns:
        yield "This run has no ocean."
    elif absent:
        yield f"This run's ocean gives no {_labels(absent, 'or')}."
    elif claim.number not in measured.numbers:
        yield "This run lacks the cross section or the values for it."
    if undated and context.is_climatology:
        yield "A climatological ocean cannot settle this."
    elif undated:
        yield (
            f"This ocean's salinity is the same every year, so its {_labels(undated, 'and')} "
            "cannot settle this."
        )
    if context.rests_on_seasonless_salinity(*claim.columns):
        yield "It rests on salinity that has no seasons, so it is no finding."
    if not is_paper_region(circumstances.region):
        yield "This is not the paper's region."


def _remarks(claim: Claim, circumstances: Circumstances) -> Iterator[str]:
    """Yield what a reader should know that does not change the verdict."""
    ri = circumstances.ri
    if claim.calibrated and is_paper_region(circumstances.region):
        yield "The defaults were calibrated on this, so it is no independent test."
    if (ri["threshold_kt"], ri["window_hours"]) != (30, 24):
        yield "RI is not the paper's 30 kt in 24 h here."
    if cautions := circumstances.context.note(*claim.columns):
        yield cautions


def _step_in_words(column: str) -> str:
    record = variable(column)
    return f"{record.step:g} {record.unit} of {record.label}"


def _labels(columns: list[str], conjunction: str) -> str:
    return f" {conjunction} ".join(variable(column).label for column in columns)
