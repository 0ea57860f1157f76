"""A plan in words: periods, routes, sizes, disk space, what is cached and the accounts needed."""

import shutil
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np

from hurricane_tpt.arrays import Times
from hurricane_tpt.errors import warn
from hurricane_tpt.ocean.grids.storage import COLUMNS
from hurricane_tpt.progress import size
from hurricane_tpt.sources import crops
from hurricane_tpt.sources.plan import DownloadPlan, count, transfer_gb, without_means
from hurricane_tpt.sources.product import FILES_PER_PERIOD, Periods, Product, Route, year_of

_LINE = 96  # characters


def describe(product: Product, plan: DownloadPlan) -> list[str]:
    """Say what a run would download, and warn if the cache's disk is too small for it."""
    periods = plan.periods
    absent = Counter(product.route(period) for _, period in product.absent(periods))
    files = FILES_PER_PERIOD * len(periods)
    lines = [
        f"{product.name}: {count(periods)}, {files:,} files, of which "
        f"{files - absent.total():,} are already here."
    ]
    for route in dict.fromkeys(map(product.route, periods)):
        own = [period for period in periods if product.route(period) == route]
        to_do = f"{absent[route]:,} files to download, about {size(absent[route] * route.file_gb)}"
        span = " to ".join(map(str, dict.fromkeys([own[0], own[-1]])))
        lines.append(
            f"  From {route.name}: {count(own)} ({span}); "
            f"{to_do if absent[route] else 'nothing to download'}."
        )
    needs_account = any(route.needs_account for route in absent)
    return [
        *lines,
        _means(product, plan),
        _disk_space(product, absent, len(periods)),
        f"Account: {product.account() if needs_account else 'none is needed'}.",
    ]


def calendar(periods: Periods) -> list[str]:
    """List the months of each year, or the number of its days."""
    cells = []
    for year, group in groupby(periods, year_of):
        own = np.array(list(group))
        cells.append(f"{year} {count(list(own)) if _unit(own[0]) == 'D' else _months(own)}")
    width = max(map(len, cells)) + 2
    across = _LINE // width
    return [
        "  " + "".join(cell.ljust(width) for cell in cells[first : first + across]).rstrip()
        for first in range(0, len(cells), across)
    ]


def _means(product: Product, plan: DownloadPlan) -> str:
    text = (
        f"Means over other years, for the persisted anomaly, will exist for "
        f"{plan.fixes_with_means:,} of the {plan.fixes:,} selected fixes in the domain."
    )
    if plan.for_means:
        gigabytes = transfer_gb(product, plan.for_means)
        text += f" The plan holds {count(plan.for_means)} ({size(gigabytes)}) for them alone."
    if plan.declined:
        gigabytes = transfer_gb(product, plan.declined)
        text += (
            f" The others would need {count(plan.declined)} more ({size(gigabytes)}), which is "
            "too much to add unasked; more seasons in tracks.seasons would supply them."
        )
    if plan.fixes_with_means < plan.fixes:
        text += f" {without_means(product)}"
    return text


def _disk_space(product: Product, absent: Counter[Route], steps: int) -> str:
    root, level_gb = product.cache.root, crops.level_gb(product.cache.box)
    growth_gb = absent.total() * crops.LEVELS * level_gb
    working_gb = max((route.working_gb for route in absent), default=0)
    free_gb = _free_gb(root)
    if growth_gb + working_gb > free_gb:
        warn(
            f"{root} may need {size(growth_gb + working_gb)}, but its disk has {size(free_gb)} "
            "free; make room, or set downloads.cache to a folder on another disk"
        )
    change = f"grows by at most {size(growth_gb)}" if absent else "does not grow"
    working = f", and needs {size(working_gb)} more while it works" if working_gb else ""
    return (
        f"Disk: the cache in {root} {change}{working}; {size(free_gb)} is free there. One copy of "
        f"the grids computed from it takes at most {size(steps * len(COLUMNS) * level_gb)}."
    )


def _free_gb(folder: Path) -> float:
    folder = folder.absolute()
    return shutil.disk_usage(next(p for p in (folder, *folder.parents) if p.exists())).free / 1e9


def _unit(period: np.datetime64) -> str:
    return np.datetime_data(period.dtype)[0]


def _months(months: Times) -> str:
    """Write the months of one year as ``Jan, Jun-Oct``."""
    runs = np.split(months, np.flatnonzero(np.diff(months).astype(int) > 1) + 1)
    ends = [dict.fromkeys(f"{month.item():%b}" for month in run[[0, -1]]) for run in runs]
    return ", ".join(map("-".join, ends))
