"""Tabulate both tests of the memoryless assumption."""

import pandas as pd

from hurricane_tpt.analysis.evidence import markov_check
from hurricane_tpt.analysis.study.uncertainty import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bootstrap, pairs = Bootstrap(**job.params["bootstrap"]), loading.sections_and_chains(job)
    for name, test in (
        ("table", markov_check.chapman_kolmogorov),
        ("paths", markov_check.counted_paths),
    ):
        table = pd.concat(test(section, chain, bootstrap) for section, chain in pairs)
        write_table(table, job.output[name], job.params["data"])
