"""How many of the selected fixes the chains can use, and why not the others."""

import warnings
from collections.abc import Sequence

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.variables import variable

_NO_OCEAN = "fixes without ocean values"


def summary(sample: Sample, shared: Sequence[str]) -> dict[str, int]:
    """Return the headline counts. `shared` are the columns that the paper's sections all need."""
    in_chains = sample.having(shared)
    return {
        "selected storms": sample.storms,
        "selected fixes": int(sample.selected.sum()),
        "fixes in RI": int((sample.selected & sample.ri).sum()),
        "storms with RI": sample.ri_storms,
        "fixes in the chains": int(in_chains.sum()),
        "fixes in RI in the chains": int((in_chains & sample.ri).sum()),
    }


def left_out(sample: Sample, shared: Sequence[str]) -> dict[str, int]:
    """Count the other fixes of the selected storms, each under its first reason."""
    of_the_storm = [column for column in shared if not variable(column).from_ocean]
    requirements = {
        "fixes that fail the status or over-water filter": sample.selected,
        "fixes outside the domain": sample.in_domain,
        "fixes without a wind or a speed": sample.having(of_the_storm),
        _NO_OCEAN: sample.having(shared),
    }
    remaining, counts = np.ones(len(sample.fixes), dtype=bool), {}
    for reason, met in requirements.items():
        counts[reason] = int(np.sum(remaining & ~met))
        remaining &= met
    return counts


def check_coverage(
    sample: Sample, shared: Sequence[str], ocean_covers: str | None, own_sections: bool = False
) -> None:
    """Refuse a sample whose chains have no fix in RI, and warn if the ocean misses most fixes.

    Sections of the user's own may not need the ocean, so with those its absence only warns.
    """
    in_chains, reasons = sample.having(shared), left_out(sample, shared)
    why = "; ".join(f"{n:,} {reason}" for reason, n in reasons.items() if n)
    no_ri = f"no fix in RI can be used: the selected storms have {why}."
    check = "check domain and tracks.seasons, set ocean.climatology to true if your files stand "
    check += "for every year"
    if ocean_covers == "the whole year":
        check = "check that it reaches the storms"
    advice = f"The ocean covers {ocean_covers}; {check}, or do without it by ocean.source: none"
    if not (sample.ri & sample.usable).any():
        raise InputError(f"{no_ri} Check domain, tracks.statuses and tracks.over_water_only")
    if not (sample.ri & in_chains).any() and not own_sections:
        raise InputError(f"{no_ri} {advice}")
    if reasons[_NO_OCEAN] > in_chains.sum():
        warnings.warn(
            f"{reasons[_NO_OCEAN]:,} selected fixes in the domain have no ocean values, and only "
            f"{in_chains.sum():,} are left for the paper's chains. {advice}",
            InputWarning,
            stacklevel=2,
        )
