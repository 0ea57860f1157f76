"""The answer's first sentences: which storms, in which basin, over which ocean."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hurricane_tpt.basins import NAMES, basin_of
from hurricane_tpt.files import StrPath
from hurricane_tpt.report.findings import NEARLY_ALL
from hurricane_tpt.report.wording import listed
from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Settings

_NAMED_BASINS = 2  # more than these are only counted


@dataclass(frozen=True)
class Storms:
    """The selected storms: their number, those with RI, their seasons, and their basins' codes."""

    count: int
    with_ri: int
    seasons: tuple[int, int]
    basins: list[str]  # in which they were first seen, the busiest first
    mostly_in_one: bool = False  # the other basins have only a few

    @classmethod
    def read(cls, tracks: StrPath) -> "Storms":
        """Count them in ``tracks.csv``."""
        columns = ["storm_id", "lat", "lon", "season", "ri", "selected"]
        fixes = pd.read_csv(
            tracks, usecols=columns, dtype={"storm_id": str}, keep_default_na=False, na_values=[""]
        )
        selected = fixes[fixes["selected"] == 1]
        first = fixes[fixes["storm_id"].isin(selected["storm_id"])].drop_duplicates("storm_id")
        shares = pd.Series(basin_of(first["lat"], first["lon"])).value_counts(normalize=True)
        return cls(
            count=len(first),
            with_ri=selected["storm_id"][selected["ri"] == 1].nunique(),
            seasons=(int(first["season"].min()), int(first["season"].max())),
            basins=list(shares.index),
            mostly_in_one=bool(NEARLY_ALL <= shares.iloc[0] < 1),
        )


def sentences(
    storms: Storms, settings: Settings, uses_ocean: bool, is_of_the_paper: bool
) -> Iterator[str]:
    """Name the storms and the definition of RI, and the ocean if the answer rests on it."""
    basins = [settings["region"]["basin"]] if settings["region"]["basin"] else storms.basins
    where = f" of the {listed(NAMES[code] for code in basins)}"
    if storms.mostly_in_one and basins[1:]:
        where = f", nearly all of the {NAMES[basins[0]]},"
    elif len(basins) > _NAMED_BASINS:
        where = f" of {len(basins)} basins"
    ri = settings["ri"]
    rise = f"{'at least' if ri['inclusive'] else 'over'} {ri['threshold_kt']:g} kt"
    yield (
        f"This run follows {storms.count:,} storm{'s' * (storms.count != 1)}{where} in "
        f"{'-'.join(dict.fromkeys(map(str, storms.seasons)))}. Rapid intensification (RI), a rise "
        f"of {rise} in {ri['window_hours']} h, occurs in {storms.with_ri:,}."
    )
    if uses_ocean:
        source, name = settings["ocean"]["source"], views.ocean_name(settings)
        if source == "bundled" and not settings["ocean"]["name"]:
            name = "the Levitus climatology"
        unlike = is_of_the_paper and source != "oras5_daily"
        yield f"The ocean is {name}{'; the paper used daily ORAS5' if unlike else ''}."
