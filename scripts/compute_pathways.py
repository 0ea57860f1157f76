"""Tabulate the committors and currents toward RI over each plane."""

import pandas as pd

from hurricane_tpt.analysis.evidence.pathways import pathway_tables
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    parts = [pathway_tables(*pair) for pair in loading.sections_and_chains(job)]
    write_table(pd.concat(boxes for boxes, _ in parts), job.output["table"], job.params["data"])
    write_table(
        pd.concat(currents for _, currents in parts), job.output["currents"], job.params["data"]
    )
