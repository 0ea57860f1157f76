"""How many of the selected fixes the chains can use, and why not the others."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.errors import InputError
from hurricane_tpt.variables import variable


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
        "fixes without ocean values": sample.having(shared),
    }
    remaining, counts = np.ones(len(sample.fixes), dtype=bool), {}
    for reason, met in requirements.items():
        counts[reason] = int(np.sum(remaining & ~met))
        remaining &= met
    return counts


def in_words(counts: Mapping[str, int]) -> str:
    """List the counts of `left_out` that are not 0."""
    phrases = [f"{count:,} {reason}" for reason, count in counts.items() if count]
    singular = (
        re.sub("^1 fixes", "1 fix", x).replace("fix that fail", "fix that fails") for x in phrases
    )
    return ", ".join(singular)


def require_ri_in_the_chains(
    sample: Sample,
    shared: Sequence[str],
    why_no_ocean: Callable[[], str] | None,
    own_sections: bool = False,
) -> None:
    """Refuse a sample whose chains would have no fix in RI.

    Sections of the user's own may not need the ocean, so with those its absence is no error.
    `why_no_ocean` measures the cause, and gives it with its remedy.
    """
    why = in_words(left_out(sample, shared))
    no_ri = f"no fix in RI can be used: the selected storms have {why}."
    if not (sample.ri & sample.usable).any():
        raise InputError(f"{no_ri} Check domain, tracks.statuses and tracks.over_water_only")
    if (sample.ri & sample.having(shared)).any() or own_sections:
        return
    if why_no_ocean is None:
        raise InputError(no_ri)
    raise InputError(f"{no_ri} {why_no_ocean()} To do without an ocean, set ocean.source: none")
