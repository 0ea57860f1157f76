"""Tabulate the odds ratios that answer one of the user's questions."""

from hurricane_tpt.analysis.predictors.question import question_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    question, ri, settings = job.params["question"], job.params["ri"], job.params["onset"]
    table = question_table(loading.sample(job), question, ri, settings)
    loading.write_tables(job, {"table": table})
