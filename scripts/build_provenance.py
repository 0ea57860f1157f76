"""Write provenance.json."""

from pathlib import Path

from hurricane_tpt.files import read_json, write_json
from hurricane_tpt.job import running
from hurricane_tpt.markov import Chain
from hurricane_tpt.report.provenance import provenance

with running(globals()) as job:
    stages = {Path(path).stem: read_json(path) for path in job.input.notes}
    chains = {Path(path).stem: Chain.load(path) for path in job.input.chains}
    write_json(job.output[0], provenance(stages, chains, job.params.settings, job.params.data))
