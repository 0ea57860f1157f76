"""Tabulate the skill and reliability of RI probabilities in held-out seasons."""

from hurricane_tpt.analysis.skill import hindcast_cases, skill_tables
from hurricane_tpt.analysis.study import Study
from hurricane_tpt.analysis.uncertainty import Bootstrap
from hurricane_tpt.job import running
from hurricane_tpt.tables import write_table

with running(globals()) as job:
    cases = hindcast_cases(Study.read(job.input.tracks, job.params.domain), **job.params.ri)
    skill, reliability = skill_tables(cases, Bootstrap(**job.params.bootstrap))
    write_table(skill, job.output.table, job.params.data)
    write_table(reliability, job.output.reliability, job.params.data)
