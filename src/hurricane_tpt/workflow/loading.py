"""Reading back, in a rule's script, what earlier rules wrote."""

from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.analysis.study.sections import Section
from hurricane_tpt.markov import Chain
from hurricane_tpt.workflow.job import Job


def sections(job: Job) -> list[Section]:
    """Return the sections that a rule's params name."""
    study = Study.read(job.input["tracks"], job.params["domain"])
    return [Section(name, study, plan) for name, plan in job.params["plans"].items()]


def sections_by_column(job: Job) -> dict[str, Section]:
    """Return the same, each under its first column."""
    return {section.columns[0]: section for section in sections(job)}


def sections_and_chains(job: Job) -> list[tuple[Section, Chain]]:
    """Return each section with its stored chain."""
    return list(zip(sections(job), map(Chain.load, job.input.many("chains")), strict=True))
