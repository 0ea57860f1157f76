"""Tabulate the chance of RI before a storm ends, and the routes from birth to RI."""

from hurricane_tpt.analysis.chain_fit.pathways import pathway_tables
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    sample, bootstrap = loading.sample(job), Bootstrap(**job.params["bootstrap"])
    planes, main = loading.sections(job, sample), loading.main_section(job, sample)
    loading.write_tables(job, pathway_tables(planes, main, job.params["times"], bootstrap))
