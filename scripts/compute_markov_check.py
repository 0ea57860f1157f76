"""Tabulate whether the boxes are a Markov chain, and whether the wind remembers."""

import pandas as pd

from hurricane_tpt.analysis.evidence import markov_check, memory
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    study, bootstrap = loading.study(job), Bootstrap(**job.params["bootstrap"])
    sections = loading.sections(job, study)
    tables = {
        "table": pd.concat(markov_check.chapman_kolmogorov(x, bootstrap) for x in sections),
        "paths": pd.concat(markov_check.counted_paths(x, bootstrap) for x in sections),
        "memory": memory.correlations(study, bootstrap),
        "changes": memory.next_changes(study, bootstrap),
    }
    loading.write_tables(job, tables)
