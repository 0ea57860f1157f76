"""Interpolate the ocean's grids to the fixes; outside the domain there are no values."""

import numpy as np

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_fixes, write_fixes
from hurricane_tpt.tracks.arrival import arrival_times
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    fixes, grids = read_fixes(job.input["fixes"]), job.input["layers"]
    is_inside = Box.from_setting(job.params["domain"]).contains(fixes["lat"], fixes["lon"])
    inside = fixes[is_inside]
    lead = np.timedelta64(round(86400 * job.params["days_before"]), "s")
    # From whole tracks: a storm may first come near a place while it is outside the domain.
    arrival = None if sampling.is_climatology(grids) else arrival_times(fixes)[is_inside] - lead
    time = inside["time"] - lead
    values = sampling.along_tracks(grids, time, inside["lat"], inside["lon"], arrival)
    # A tenth of a millimetre, so that rounding noise cannot move a value across a box's edge.
    write_fixes(values.round(4).set_axis(inside.index).reindex(fixes.index), job.output[0])
