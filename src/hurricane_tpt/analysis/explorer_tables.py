"""What stands behind each box: its C^AB beside the null's, its storms, and their tracks.

Nothing here has an interval: those of the boxes are in the heatmaps' tables, and only there.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors.null import pooled_onset
from hurricane_tpt.arrays import Indices
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import INTENSITY

CDF_COLUMNS = ["section", "state", "hours", "cdf", "null_cdf", "pooled_within"]
STORM_COLUMNS = ["section", "state", "storm_id", "name", "season", "transitions", "into_ri"]
_OF_A_FIX = ["storm_id", "name", "season", "time", "lat", "lon", INTENSITY, "ri"]


def explorer_tables(
    sample: Sample, sections: Sequence[Section], hours: int
) -> dict[str, pd.DataFrame]:
    """Return the tables ``cdfs``, up to `hours`, ``storms`` and ``tracks``.

    ``tracks`` has every fix of the selected storms. Its column ``box_<section>`` names the box out
    of which the chain counts a step at that fix, and is empty if it counts none.
    """
    cdfs, storms, tracks = [], [], sample.fixes[_OF_A_FIX].copy()
    for section in sections:
        counts = Counts(section)
        steps = section.steps_within(np.isin(section.states, counts.states))
        steps = steps[section.states[steps] < section.ri]
        cdfs.append(_cdfs(counts, hours // STEP_HOURS))
        storms.append(_storms(section, steps))
        box = np.full(len(tracks), "", dtype=object)
        box[steps] = _labels(section, section.states[steps])
        tracks[f"box_{section.name}"] = box
    return {
        "cdfs": pd.concat(cdfs) if sections else pd.DataFrame(columns=CDF_COLUMNS),
        "storms": pd.concat(storms) if sections else pd.DataFrame(columns=STORM_COLUMNS),
        "tracks": tracks,
    }


def _cdfs(counts: Counts, steps: int) -> pd.DataFrame:
    section, real = counts.section, counts.whole
    columns = {
        "section": section.name,
        "state": _labels(section, real.boxes).repeat(steps),
        "hours": np.tile(STEP_HOURS * np.arange(1, steps + 1), len(real.boxes)),
        "cdf": real.box_cdfs(steps).ravel(),
        "null_cdf": pooled_onset(real).box_cdfs(steps).ravel(),
        "pooled_within": "intensity" if INTENSITY in section.axes else "section",
    }
    return pd.DataFrame(columns)


def _storms(section: Section, steps: Indices) -> pd.DataFrame:
    """Count each storm's steps out of each box, and those of them that go straight into RI."""
    counted = section.sample.fixes.loc[steps, ["storm_id", "name", "season"]].assign(
        box=section.states[steps], into_ri=section.states[steps + 1] == section.ri
    )
    table = counted.groupby(["box", "storm_id"], as_index=False).agg(
        name=("name", "first"),
        season=("season", "first"),
        transitions=("into_ri", "size"),
        into_ri=("into_ri", "sum"),
    )
    states = _labels(section, table["box"].to_numpy())
    return table.assign(section=section.name, state=states)[STORM_COLUMNS]


def _labels(section: Section, states: Indices) -> np.ndarray:
    return np.array(section.labels, dtype=object)[states]
