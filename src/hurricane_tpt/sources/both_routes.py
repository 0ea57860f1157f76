"""Which crops of ORAS5 the cache holds from both Hamburg and the CDS.

Snakemake reads it at every start, so it imports nothing heavy.
"""

from pathlib import Path

from hurricane_tpt.files import read_json

HAMBURG_FOLDER, CDS_FOLDER = "opendap", "cds"


def held_by_both_routes(root: Path) -> list[str]:
    """Name the crops that both routes have given."""
    first, second = (root.glob(f"{x}/*/[!.]*.nc") for x in (HAMBURG_FOLDER, CDS_FOLDER))
    return sorted({path.name for path in first} & {path.name for path in second})


def ever_held_by_both(root: Path, notes: Path) -> list[str]:
    """Add those that a run's notes list, so that emptying the cache outdates no result."""
    try:
        earlier = read_json(notes).get("by_both_routes", [])
    except (OSError, ValueError):
        earlier = []
    return sorted({*earlier, *held_by_both_routes(root)})
