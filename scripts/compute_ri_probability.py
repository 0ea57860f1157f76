"""Tabulate the plain chance of RI by class, then by band of BLT, ILD and speed."""

import pandas as pd

from hurricane_tpt.analysis.evidence.ri_probability import probability_table
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.analysis.study.sections import INTENSITY
from hurricane_tpt.tables import write_table
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    bootstrap, sections = Bootstrap(**job.params["bootstrap"]), loading.sections(job)
    tables = [probability_table(sections[0], INTENSITY, bootstrap)]
    tables += [probability_table(section, section.columns[0], bootstrap) for section in sections]
    write_table(pd.concat(tables), job.output["table"], job.params["data"])
