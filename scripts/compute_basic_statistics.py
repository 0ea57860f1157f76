"""Write the five tables of the paper's first figure."""

from hurricane_tpt.analysis.paper import stat
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    tracks, domain = read_table(job.input["tracks"]), Box.from_setting(job.params["domain"])
    study = Study(tracks, domain)
    tables = {
        "map": stat.ri_map(tracks, domain),
        "blt_map": sampling.blt_map(job.input["layers"], job.params["map_date"]),
        "tracks": study.fixes[["storm_id", "time", "lat", "lon"]],
        "distributions": stat.distributions(study),
        "speed_intensity": stat.speed_and_intensity(study, job.params["barrier_layer_m"]),
    }
    for name, table in tables.items():
        write_table(table, job.output[name], job.params["data"])
