"""Write claims.csv."""

from hurricane_tpt.analysis.paper.claims import claims_table
from hurricane_tpt.analysis.paper.conclusions import Conclusions
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.ocean import sampling
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params = job.params
    sections = loading.sections_by_column(job)
    ri_storms = sections["blt_m"].study.summary()["storms with RI"]
    conclusions = Conclusions(sections, params["barrier_layer_m"])
    numbers = conclusions.table(Bootstrap(**params["bootstrap"]))
    nulls, climatology = (
        read_table(job.input["null_trends"]),
        sampling.is_climatology(job.input["layers"]),
    )
    claims = claims_table(
        numbers, nulls, params["region"], params["ri"], climatology, params["data"], ri_storms
    )
    write_table(claims, job.output[0])
