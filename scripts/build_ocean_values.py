"""Interpolate the ocean's grids to the fixes; outside the domain there are no values."""

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.sampling import ocean_values
from hurricane_tpt.tables import read_fixes, write_fixes
from hurricane_tpt.tracks.arrival import arrival_times
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    fixes, domain = read_fixes(job.input["fixes"]), Box.from_setting(job.params["domain"])
    days_before = job.params["days_before"]
    values = ocean_values(job.input["layers"], fixes, domain, days_before, arrival_times)
    write_fixes(values, job.output[0])
