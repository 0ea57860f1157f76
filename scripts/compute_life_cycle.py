"""Tabulate how the paper's chain, and those with birth, death and memory, fit the tracks."""

from hurricane_tpt.analysis.evidence.chain_skill import score_table
from hurricane_tpt.analysis.evidence.life_cycle import life_cycle_tables
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    study, params = loading.study(job), job.params
    bootstrap = Bootstrap(**params["bootstrap"])
    curves, lives = life_cycle_tables(loading.main_section(job, study), params["hours"], bootstrap)
    scores = score_table(study, params["main"], params["predictors"], params["ri"], bootstrap)
    loading.write_tables(job, {"table": curves, "lives": lives, "scores": scores})
