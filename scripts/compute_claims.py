"""Write claims.csv."""

from hurricane_tpt.analysis.paper import verdicts
from hurricane_tpt.analysis.paper.chain_numbers import ChainNumbers
from hurricane_tpt.analysis.paper.fix_numbers import FixNumbers, regional_excess
from hurricane_tpt.analysis.paper.onset_numbers import presence_odds
from hurricane_tpt.geography import Box
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import write_table
from hurricane_tpt.tracks.selection import Region
from hurricane_tpt.workflow import loading
from hurricane_tpt.workflow.job import running

with running(globals()) as job:
    params, tracks = job.params, loading.tracks(job)
    domain, bootstrap = Box.from_setting(params["domain"]), Bootstrap(**params["bootstrap"])
    sample, region = loading.sample(job, tracks), Region.from_setting(params["region"])
    fixes = FixNumbers(sample, params["shared"], params["barrier_layer_m"])
    chains = ChainNumbers(sample, {x.name: x for x in loading.sections(job, sample)})
    measured = verdicts.measure(fixes, chains, bootstrap)
    measured.numbers["regional_excess"] = regional_excess(tracks, domain, region, bootstrap)
    odds, notes = presence_odds(sample, params["barrier_layer_m"], params["ri"], params["onset"])
    measured.numbers.update(odds)
    measured.notes.update(notes)

    run = verdicts.Circumstances(params["region"], params["ri"], sample.context, params["data"])
    write_table(verdicts.claims_table(measured, run), job.output[0])
