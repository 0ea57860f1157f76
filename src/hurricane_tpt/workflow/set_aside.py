"""The folder ``set_aside``, where a run puts the files that are out of date. None is deleted."""

import itertools
import logging
import shutil
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from hurricane_tpt.figures import FIGURES, HEATMAP
from hurricane_tpt.settings.views import PAPER_SECTIONS

log = logging.getLogger(__name__)
NAME = "set_aside"
_PARTS, _LOGS_OF_PARTS = "ocean/parts", "logs/build_grid_part"


def move(folder: Path, names: Iterable[str], join_latest: bool = False) -> Path:
    """Move files of a results folder to a subfolder that is named by the time, and return it.

    With `join_latest` they go to the latest such subfolder, if that has none of their names.
    """
    names = list(names)
    stamp = time.strftime("%Y-%m-%d_%H%M%S")
    new = (folder / NAME / f"{stamp}{f'_{n}' * (n > 1)}" for n in itertools.count(1))
    place = next(path for path in new if not path.exists())
    for latest in places(folder)[:join_latest]:
        if not any((latest / name).exists() for name in names):
            place = latest
    for name in names:
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(folder / name, place / name)
    for name in names:
        with suppress(OSError):  # it holds other files
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
    return place


def places(folder: Path) -> list[Path]:
    """Return the subfolders of files that were set aside, the latest first."""
    return sorted(filter(Path.is_dir, (folder / NAME).glob("*")), reverse=True)


def files_of_parts(folder: Path) -> list[str]:
    """Name the parts of the grids that a results folder holds, and their logs."""
    part = "????-??-??_" + "[0-9a-f]" * 10
    found = [*folder.glob(f"{_PARTS}/{part}.nc"), *folder.glob(f"{_LOGS_OF_PARTS}/{part}.log")]
    return sorted(path.relative_to(folder).as_posix() for path in found)


def keep_to_parts(folder: Path, parts: Collection[str]) -> None:
    """Set aside all parts of the grids but these, and take back any of these that were set aside.

    A part needs no record, because its name says all that went into it.
    """
    for place in places(folder):
        for name in files_of_parts(place):
            if Path(name).stem in parts and not (folder / name).exists():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(place / name, folder / name)
    if others := [name for name in files_of_parts(folder) if Path(name).stem not in parts]:
        count = sum(name.endswith(".nc") for name in others)
        place = move(folder, others, join_latest=True)
        log.info("Moved the parts of the grids that are out of date (%d) to %s.", count, place)


def unrecorded_names(folder: Path) -> Iterator[str]:
    """Name the files that a run may have left in a folder without a record, under any settings.

    No pattern is used for figures, tables and chains, since a user's own may be named like them.
    """
    logs = [path.relative_to(folder) for path in sorted(folder.glob("logs/**/*.log"))]
    of_sections = ("estimate_chain", "compute_box_cdfs")
    sections = {*PAPER_SECTIONS, *(path.stem for path in logs if path.parent.name in of_sections)}
    drawn = {path.stem for path in logs if path.parent.name == "plot_figure"}
    for section in sorted(sections):
        short = section.removesuffix("_intensity") if section in PAPER_SECTIONS else section
        drawn.add(f"{HEATMAP.name}_{short}")
        yield from (f"chains/{section}.nc", f"tables/imminence_{section}.csv")
    for figure in sorted(drawn | {spec.name for spec in FIGURES}):
        yield from (f"figures/{figure}.png", f"figures/{figure}.pdf", f"tables/{figure}.csv")
    yield from (f"tables/{spec.file_stem(part)}.csv" for spec in FIGURES for part in spec.tables)
    yield from (f"ocean/{x}" for x in ("layers.nc", "layers.earlier.nc"))
    yield from (f"ocean/parts/{x}" for x in ("plan.json", "index.nc"))
    yield from (f"work/{x}" for x in ("ocean_values.csv", "ocean_files.json", "tracks.npz"))
    yield from (f"work/notes/{x}" for x in ("ocean.json", "ocean_files.json"))
    yield from (f"work/{path.name}" for path in folder.glob("work/hurdat2*.txt"))
    yield from (path.as_posix() for path in logs if path.parent.name != "build_grid_part")
