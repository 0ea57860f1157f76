"""Interpolate the layer grids to the fixes; outside the domain there are no values."""

import pandas as pd

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    fixes = read_table(job.input["fixes"])
    inside = fixes[Box.from_setting(job.params["domain"]).contains(fixes["lat"], fixes["lon"])]
    points = (
        inside["time"] - pd.Timedelta(days=job.params["days_before"]),
        inside["lat"],
        inside["lon"],
    )
    prior = sampling.sample(job.input["layers"], *points, past_only=True)[["blt_m", "ild_m"]]
    values = sampling.sample(job.input["layers"], *points).join(prior.add_prefix("prior_"))
    # A tenth of a millimetre, so that rounding noise cannot move a value across a box's edge.
    write_table(values.round(4).set_axis(inside.index).reindex(fixes.index), job.output[0])
