"""Tabulate the skill and reliability of RI probabilities in held-out seasons."""

from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.evidence.skill import skill_tables
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    outlook = Outlook.of(loading.study(job), job.params["ri"])
    bootstrap = Bootstrap(**job.params["bootstrap"])
    skill, reliability = skill_tables(outlook, list(job.params["predictors"]), bootstrap)
    loading.write_tables(job, {"table": skill, "reliability": reliability})
