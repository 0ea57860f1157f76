"""Tabulate both tests of the memoryless assumption."""

import pandas as pd

from hurricane_tpt.analysis.evidence import markov_check
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bootstrap, sections = Bootstrap(**job.params["bootstrap"]), loading.sections(job)
    for name, test in (
        ("table", markov_check.chapman_kolmogorov),
        ("paths", markov_check.counted_paths),
    ):
        table = pd.concat(test(section, bootstrap) for section in sections)
        write_table(table, job.output[name], job.params["data"])
