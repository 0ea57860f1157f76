"""Tabulate how the paper's chain, and those with birth, death and memory, fit the tracks."""

from hurricane_tpt.analysis.chain_fit.chain_scores import score_table
from hurricane_tpt.analysis.chain_fit.life_cycle import life_cycle_tables
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    sample, params = loading.sample(job), job.params
    bootstrap = Bootstrap(**params["bootstrap"])
    curves, lives = life_cycle_tables(loading.main_section(job, sample), params["hours"], bootstrap)
    scores = score_table(sample, params["main"], params["predictors"], params["ri"], bootstrap)
    loading.write_tables(job, {"table": curves, "lives": lives, "scores": scores})
