"""Tabulate the plain chance of RI by class, then by band of BLT, ILD and speed."""

import pandas as pd

from hurricane_tpt.analysis.evidence.ri_probability import probability_table
from hurricane_tpt.analysis.study.sections import INTENSITY
from hurricane_tpt.analysis.study.uncertainty import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bootstrap, pairs = Bootstrap(**job.params["bootstrap"]), loading.sections_and_chains(job)
    tables = [probability_table(*pairs[0], INTENSITY, bootstrap)]
    tables += [
        probability_table(section, chain, section.columns[0], bootstrap) for section, chain in pairs
    ]
    write_table(pd.concat(tables), job.output["table"], job.params["data"])
