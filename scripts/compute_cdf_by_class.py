"""Tabulate C^AB with each class as the source."""

import pandas as pd

from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.variables import INTENSITY
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bootstrap = Bootstrap(**job.params["bootstrap"])
    tables = [
        imminence.band_table(section, chain, INTENSITY, job.params["hours"], bootstrap)
        for section, chain in loading.sections_and_chains(job)
    ]
    write_table(pd.concat(tables), job.output["table"], job.params["data"])
