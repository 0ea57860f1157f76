"""Tabulate the main conclusions under other choices."""

from hurricane_tpt.analysis.paper.sensitivity import sensitivity_table
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.geography import Box
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params = job.params
    choices = {**params["choice"], "ri": params["ri"], "barrier_layer_m": params["barrier_layer_m"]}
    tracks, domain = read_table(job.input["tracks"]), Box.from_setting(params["domain"])
    table = sensitivity_table(
        tracks, domain, params["plans"], choices, Bootstrap(**params["bootstrap"])
    )
    write_table(table, job.output["table"], params["data"])
