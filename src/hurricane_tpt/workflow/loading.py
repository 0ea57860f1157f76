"""Reading back, in a rule's script, what earlier rules wrote, and writing a figure's tables."""

from collections.abc import Mapping

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.files import read_json
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import Chain
from hurricane_tpt.tables import read_fixes, write_table
from hurricane_tpt.workflow.job import Job


def tracks(job: Job) -> pd.DataFrame:
    """Return ``tracks.csv``: every fix, selected or not."""
    return read_fixes(job.input["tracks"])


def sample(job: Job, of: pd.DataFrame | None = None) -> Sample:
    """Return the selected storms. `of` saves reading the tracks again."""
    context = Context.from_json(read_json(job.input["context"])["context"])
    domain = Box.from_setting(job.params["domain"])
    return Sample(tracks(job) if of is None else of, domain, context)


def sections(job: Job, of: Sample | None = None) -> list[Section]:
    """Return the sections that a rule's params name."""
    storms = of or sample(job)
    return [Section(name, storms, plan) for name, plan in job.params["plans"].items()]


def main_section(job: Job, of: Sample | None = None) -> Section:
    """Return the section in which classes are compared."""
    name, plan = job.params["main"]
    return Section(name, of or sample(job), plan)


def sections_and_chains(job: Job) -> list[tuple[Section, Chain]]:
    """Return each section with its stored chain."""
    return list(zip(sections(job), map(Chain.load, job.input.many("chains")), strict=True))


def write_tables(job: Job, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write each table to the output of its name, with the name of the data."""
    for name, table in tables.items():
        write_table(table, job.output[name], job.params["data"])
