"""From the fixes as read, and the ocean's grids, to the table that every analysis starts from."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from hurricane_tpt.analysis.core import accounting, guard, track_table
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.errors import warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.lacking import why_no_values
from hurricane_tpt.settings.types import Preparation
from hurricane_tpt.tracks.raw_fixes import COLUMNS as READ_COLUMNS


@dataclass(frozen=True)
class OceanValues:
    """The ocean's values, with a row for each fix, and the grids that they were taken from."""

    values: pd.DataFrame
    grids: StrPath


@dataclass(frozen=True)
class Prepared:
    """The rows of ``tracks.csv``, facts about them, and counts of the fixes used and dropped."""

    table: pd.DataFrame
    context: Context
    counts: dict[str, int]
    dropped: dict[str, int]


def prepare(fixes: pd.DataFrame, ocean: OceanValues | None, settings: Preparation) -> Prepared:
    """Flag RI, select the storms, add the ocean, and warn of any loss that may change a result."""
    choice, ri, shared = settings["choice"], settings["ri"], settings["shared"]
    domain = Box.from_setting(settings["domain"])
    table = track_table.build_track_table(fixes, ocean and ocean.values, choice, ri)
    track_table.in_domain(table, table["selected"].to_numpy(), domain)
    replaced = track_table.replaced_columns(table)

    given: tuple[str, ...] = ()
    undated: tuple[str, ...] = ()
    seasonless: tuple[str, ...] = ()
    extent = None
    if ocean is not None:
        facts = storage.facts(ocean.grids)
        given, undated, seasonless = facts.columns, facts.undated, facts.seasonless
        extent = guard.OceanExtent(
            columns=tuple(column for column in given if column not in replaced),
            surface=ocean.values[list(given)].notna().any(axis=1).to_numpy(),
            why_no_values=partial(why_no_values, ocean.grids),
            deepest_m=facts.deepest_m,
        )
    sample = Sample(table, domain)
    why_no_ocean = partial(guard.why_ri_has_no_ocean, table, domain, extent) if extent else None
    accounting.require_ri_in_the_chains(sample, shared, why_no_ocean, settings["own_sections"])

    own = [name for name in fixes.columns.drop(READ_COLUMNS) if name in table]
    cautions = guard.cautions(table, choice, domain, ri, extent, own)
    for caution in cautions:
        warn(caution.cause)
    return Prepared(
        table,
        Context(given, undated, replaced, cautions, seasonless),
        accounting.summary(sample, shared),
        accounting.left_out(sample, shared),
    )
