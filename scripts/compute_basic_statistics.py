"""Write the five tables of the paper's first figure."""

import pandas as pd

from hurricane_tpt.analysis.paper import basic_statistics
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params = job.params
    tracks, domain = loading.tracks(job), Box.from_setting(params["domain"])
    sample = loading.sample(job, tracks)
    blt_map = pd.DataFrame(columns=sampling.MAP_COLUMNS)
    if job.input.many("layers"):
        blt_map = sampling.blt_map(job.input["layers"], params["map_date"])
    by_speed = basic_statistics.speed_and_intensity(
        sample, params["shared"], params["barrier_layer_m"]
    )
    tables = {
        "map": basic_statistics.ri_map(tracks, domain),
        "blt_map": blt_map,
        "tracks": sample.fixes[["storm_id", "time", "lat", "lon"]],
        "distributions": basic_statistics.distributions(sample),
        "speed_intensity": by_speed,
    }
    loading.write_tables(job, tables)
