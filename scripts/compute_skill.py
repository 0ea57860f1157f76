"""Tabulate the skill and reliability of RI probabilities in held-out seasons."""

from hurricane_tpt.analysis.evidence.skill import hindcast_cases, skill_tables
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    ri = job.params["ri"]
    cases = hindcast_cases(
        Study.read(job.input["tracks"], job.params["domain"]),
        ri["threshold_kt"],
        ri["inclusive"],
        ri["window_hours"],
    )
    skill, reliability = skill_tables(cases, Bootstrap(**job.params["bootstrap"]))
    write_table(skill, job.output["table"], job.params["data"])
    write_table(reliability, job.output["reliability"], job.params["data"])
