"""What a rule's settings and fixes ask to be downloaded, for the plan, the check and the run."""

import numpy as np

from hurricane_tpt.analysis.core import track_table
from hurricane_tpt.geography import Box
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.daily import DailyOras5
from hurricane_tpt.sources.nhc import Hurdat2
from hurricane_tpt.sources.oras5 import MonthlyOras5
from hurricane_tpt.sources.plan import DownloadPlan, plan_periods, sampled_times
from hurricane_tpt.sources.product import Product
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.tables import read_fixes
from hurricane_tpt.workflow.job import Job

NO_DOWNLOAD = (
    "This run downloads nothing: its tracks and its ocean are bundled or your own. For a run that "
    "does, add --configfile examples/paper.yaml."
)


def tracks(job: Job, policy: Policy) -> Hurdat2 | None:
    """Return the HURDAT2 release, if that is where the tracks come from."""
    if "release" not in job.params:
        return None
    return Hurdat2(**job.params["release"], cache=job.params["cache"], policy=policy)


def ocean(job: Job, policy: Policy) -> tuple[Product, DownloadPlan]:
    """Return the ocean product, and the periods that the selected fixes and the map need."""
    settings, domain = job.params["ocean"], Box.from_setting(job.params["domain"])
    cache = Cache(job.params["cache"] / "oras5", domain)
    product: Product = (
        DailyOras5(cache, policy)
        if settings["source"] == "oras5_daily"
        else MonthlyOras5(cache, policy, **settings["oras5"])
    )
    fixes = read_fixes(job.input["fixes"])
    selected = track_table.selection(fixes, job.params["choice"])
    needed = track_table.in_domain(fixes, selected, domain)
    times, arrivals = sampled_times(fixes, needed, settings["days_before"])
    map_noon = np.datetime64(f"{job.params['map_date']}T12", "s")
    has_map = fixes["season"].min() <= map_noon.item().year <= fixes["season"].max()
    return product, plan_periods(product, times, arrivals, [map_noon] if has_map else [])
