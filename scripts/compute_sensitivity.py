"""Tabulate the main conclusions under other choices."""

from dataclasses import replace

from hurricane_tpt.analysis.paper.sensitivity import Analysis, sensitivity_table
from hurricane_tpt.geography import Box
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params, whole = job.params, Bootstrap(**job.params["bootstrap"])
    analysis = Analysis(
        tracks=loading.tracks(job),
        domain=Box.from_setting(params["domain"]),
        choice=params["choice"],
        ri=params["ri"],
        plans=params["plans"],
        shared=params["shared"],
        barrier_layer_m=params["barrier_layer_m"],
    )
    each = replace(whole, resamples=params["sensitivity_resamples"])
    write_table(sensitivity_table(analysis, whole, each), job.output["table"], params["data"])
