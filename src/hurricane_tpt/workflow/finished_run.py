"""Opening the provenance of a results folder, if that holds a finished run of one state."""

from pathlib import Path
from typing import Any, NoReturn

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import read_json, require_format
from hurricane_tpt.report.provenance import FORMAT
from hurricane_tpt.workflow import record

_RUN_AGAIN = "Run the workflow to its end, with no target, to bring the folder up to date"


def provenance_of(run: Path, *needed: str) -> dict[str, Any]:
    """Return a run's provenance, once it is known to describe the `needed` files beside it."""
    for name in (*needed, "provenance.json"):
        if not (run / name).is_file():
            raise InputError(f"{run} is no finished run: it has no {name}. {_advice(run)}")
    try:
        provenance: dict[str, Any] = read_json(run / "provenance.json")
    except ValueError:
        raise InputError(f"{run / 'provenance.json'} is damaged. {_RUN_AGAIN}") from None
    require_format(provenance, FORMAT, run / "provenance.json")

    if (entries := record.read(run)) is None:
        _check_without_a_record(run, provenance, needed)
        return provenance
    for name in (*needed, "provenance.json"):
        if name not in entries or not record.is_as_made(run / name, entries[name]):
            refuse_as_mixed(run, f"{name} is not the file that the run made")
    return provenance


def refuse_as_mixed(run: Path, sign: str) -> NoReturn:
    """Refuse a folder whose files do not belong together."""
    raise InputError(f"{run} mixes the results of two states: {sign}. {_RUN_AGAIN}")


def _check_without_a_record(run: Path, provenance: dict[str, Any], needed: tuple[str, ...]) -> None:
    """Look for signs that the first steps have run again since the provenance was written."""
    for stage in ("tracks", "selection", "ocean"):
        if (path := run / f"work/notes/{stage}.json").is_file():
            notes = read_json(path)
            for key in ("inputs", "counts", "dropped"):
                if (then := provenance.get(key, {}).get(stage)) and notes.get(key, then) != then:
                    refuse_as_mixed(run, f"provenance.json has other {key} than {path.name}")
    written = (run / "provenance.json").stat().st_mtime
    if "tracks.csv" in needed and (run / "tracks.csv").stat().st_mtime > written + 60:
        warn(
            f"{run / 'tracks.csv'} is newer than the settings in provenance.json; if they have "
            "changed, run the workflow to its end before you open it"
        )


def _advice(run: Path) -> str:
    if (run / record.NAME).exists() or (run / "work").is_dir():
        return _RUN_AGAIN
    if runs := sorted({*run.glob("*/provenance.json"), *run.parent.glob("*/provenance.json")}):
        return f"Did you mean {' or '.join(str(path.parent) for path in runs)}?"
    return "Name a folder such as results/bundled, which a run of the workflow has written"
