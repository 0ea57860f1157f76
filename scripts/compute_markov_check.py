"""Tabulate whether the boxes are a Markov chain, and whether the wind remembers."""

import pandas as pd

from hurricane_tpt.analysis.chain_fit import markov_check, wind_memory
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    sample, bootstrap = loading.sample(job), Bootstrap(**job.params["bootstrap"])
    sections = loading.sections(job, sample)
    tables = {
        "table": pd.concat(markov_check.chapman_kolmogorov(x, bootstrap) for x in sections),
        "paths": pd.concat(markov_check.counted_paths(x, bootstrap) for x in sections),
        "memory": wind_memory.correlations(sample, bootstrap),
        "changes": wind_memory.next_changes(sample, bootstrap),
    }
    loading.write_tables(job, tables)
