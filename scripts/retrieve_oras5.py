"""Download the ORAS5 that the selected storms need, and list each file with its origin."""

import numpy as np

from hurricane_tpt.analysis.core import track_table
from hurricane_tpt.files import write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.daily import retrieve_daily
from hurricane_tpt.sources.oras5 import retrieve_monthly
from hurricane_tpt.sources.plan import sampled_times
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.tables import read_fixes
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    ocean, domain = job.params["ocean"], Box.from_setting(job.params["domain"])
    fixes = read_fixes(job.input["fixes"])
    needed = track_table.in_domain(
        fixes, track_table.selection(fixes, job.params["choice"]), domain
    )
    times, before = sampled_times(fixes, needed, ocean["days_before"])
    map_noon = np.datetime64(f"{job.params['map_date']}T12", "s")
    if fixes["season"].min() <= map_noon.item().year <= fixes["season"].max():
        times = np.append(times, map_noon)

    cache, policy = Cache(job.params["cache"] / "oras5", domain), Policy(**job.params["policy"])
    if ocean["source"] == "oras5_daily":
        files = retrieve_daily(times, cache, policy, before=before)
    else:
        files = retrieve_monthly(times, cache, policy, before=before, **ocean["oras5"])
    write_json(job.output[0], files)
