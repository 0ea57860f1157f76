"""Tabulate the chance of RI before a storm ends, and the routes from birth to RI."""

from hurricane_tpt.analysis.evidence.pathways import pathway_tables
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    study, bootstrap = loading.study(job), Bootstrap(**job.params["bootstrap"])
    planes, main = loading.sections(job, study), loading.main_section(job, study)
    loading.write_tables(job, pathway_tables(planes, main, job.params["times"], bootstrap))
