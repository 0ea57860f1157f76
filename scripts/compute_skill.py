"""Tabulate the skill and reliability of RI probabilities in held-out seasons."""

from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.skill import skill_tables
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outcomes = Outcomes.of(loading.sample(job), job.params["ri"])
    bootstrap = Bootstrap(**job.params["bootstrap"])
    loading.write_tables(job, skill_tables(outcomes, list(job.params["predictors"]), bootstrap))
