"""Count the transitions of one cross section, and store its chain."""

from dataclasses import replace

from hurricane_tpt.analysis.core.sections import Section, describe
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import log, running

with running(globals()) as job:
    sample = loading.sample(job)
    section = Section(job.wildcards["section"], sample, job.params["plan"])
    about = {
        "section": section.name,
        "columns": ", ".join(section.columns),
        "data": job.params["data"],
    }
    missing = int((sample.having(section.plan["shared"]) & ~section.known).sum())
    chain = replace(section.chain(), attributes=about, missing_points=missing)
    chain.save(job.output[0])
    if chain.reinjection == "uniform" != job.params["plan"]["reinjection"]:
        log.warning("%s: no storm comes back from nirvana, so reinjection is uniform", section.name)
    log.info("%s", describe(section, chain))
