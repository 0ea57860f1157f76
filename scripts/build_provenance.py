"""Write provenance.json."""

from pathlib import Path

from hurricane_tpt.files import read_json, write_json
from hurricane_tpt.markov import Chain
from hurricane_tpt.report.provenance import provenance
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    stages = {Path(path).stem: read_json(path) for path in job.input.many("notes")}
    chains = {Path(path).stem: Chain.load(path) for path in job.input.many("chains")}
    write_json(
        job.output[0], provenance(stages, chains, job.params["settings"], job.params["data"])
    )
