"""Monthly ORAS5: what is needed, what is already here, and where the rest comes from."""

import logging
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import matching_files
from hurricane_tpt.ocean.files import catalogue
from hurricane_tpt.sources import cds, crops, opendap
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.plan import in_record, periods_needed
from hurricane_tpt.sources.retry import Policy

log = logging.getLogger(__name__)
Item = tuple[str, np.datetime64]  # a variable and a month
FIRST_MONTH = np.datetime64("1958-01")
FIRST_OPENDAP_YEAR = 1979
CDS_FILE_GB = 0.4606
_POINTS_PER_SQUARE_DEGREE = 17.6  # of the native grid, in the tropics


def retrieve_monthly(
    times: ArrayLike,
    cache: Cache,
    policy: Policy,
    *,
    last_opendap_year: int | None,
    opendap_url: str,
    cds_url: str | None,
    local_files: str | None,
    before: ArrayLike = (),
) -> list[dict[str, str]]:
    """Make sure of every month that `periods_needed` names; return each file's path and origin."""
    months = periods_needed(times, "M", before)
    held = [bool(month >= FIRST_MONTH) for month in months]
    months = in_record(months, held, "ORAS5 begins in 1958", "change tracks.seasons")
    items = [(variable, month) for month in months for variable in crops.VARIABLES]
    own, zipped = _local_files(local_files, items)

    def route(item: Item) -> str:
        early = FIRST_OPENDAP_YEAR <= int(str(item[1])[:4]) <= (last_opendap_year or 0)
        return opendap.ROUTE if early and item not in zipped else cds.ROUTE

    def cached(item: Item) -> Path | None:
        # The CDS copy is the official one, so it also serves where Hamburg's was asked for.
        name = crops.month_name(*item)
        return cache.find(route(item), name) or cache.find(cds.ROUTE, name)

    with cache.locked() as scratch:
        absent = [item for item in items if item not in own and not cached(item)]
        by_opendap = [item for item in absent if route(item) == opendap.ROUTE]
        by_cds = [item for item in absent if route(item) == cds.ROUTE and item not in zipped]
        box = cache.box
        square_degrees = box.width * (box.north - box.south)
        cut_gb = square_degrees * _POINTS_PER_SQUARE_DEGREE * crops.LEVELS * 4e-9
        log.info(
            "ORAS5: %d months, %d files, of which %d are already here. To download: %d from "
            "OPeNDAP (about %.2f GB) and %d from the CDS (about %.1f GB, cropped and deleted one "
            "by one). The cache in %s grows by at most %.2f GB.",
            *(len(months), len(items), len(items) - len(by_opendap) - len(by_cds)),
            *(len(by_opendap), len(by_opendap) * cut_gb, len(by_cds), len(by_cds) * CDS_FILE_GB),
            *(cache.root, len(absent) * cut_gb),
        )
        store = cds.Cds(cds_url, cache, policy) if by_cds else None
        server = opendap.Opendap(opendap_url, cache, policy) if by_opendap else None
        for item in absent:
            if item in zipped:
                _crop_own_zip(zipped[item], item, cache, scratch)
        # The CDS goes first: only a request shows whether its licence has been accepted.
        if store:
            # One request at a time, as ECMWF asks; it may restrict an account that sends more.
            cds_months = list(dict.fromkeys(month for _, month in by_cds))
            for number, month in enumerate(cds_months, 1):
                store.fetch([name for name, other in by_cds if other == month], month, scratch)
                log.info("CDS %d/%d: %s done", number, len(cds_months), month)
        if server:
            for number, item in enumerate(by_opendap, 1):
                server.fetch(*item)
                log.info("OPeNDAP %d/%d: %s %s done", number, len(by_opendap), *item)

    manifest = []
    for item in items:
        path = own.get(item) or cached(item)
        assert path is not None
        origin = f"local file: {path.name}" if item in own else crops.describe(path)
        manifest.append(
            {"period": str(item[1]), "variable": item[0], "path": str(path), "origin": origin}
        )
    return manifest


def _local_files(
    setting: str | None, items: Sequence[Item]
) -> tuple[dict[Item, Path], dict[Item, Path]]:
    """Return the user's own netCDF file, and the user's own zip, for the items that have one."""
    paths = matching_files(setting, "ocean.oras5.local_files") if setting else []
    members: dict[str, Path] = {}
    for path in paths:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                members |= {Path(name).name: path for name in archive.namelist()}
    plain = {path.name: path for path in paths if path not in members.values()}
    own: dict[Item, Path] = {}
    zipped: dict[Item, Path] = {}
    for item in items:
        pattern = cds.member_pattern(*item)
        if name := next(filter(pattern.fullmatch, plain), None):
            with catalogue.opened(plain[name]) as dataset:
                if item[0] not in dataset:
                    raise InputError(f"it holds no {item[0]}; move it out of local_files")
                crops.require_month(dataset, *item, "it")
            own[item] = plain[name]
        elif name := next(filter(pattern.fullmatch, members), None):
            zipped[item] = members[name]
    if setting:
        log.info("%s holds %d of the files needed", setting, len(own) + len(zipped))
    return own, zipped


def _crop_own_zip(archive: Path, item: Item, cache: Cache, scratch: Path) -> None:
    try:
        cds.store_archive(archive, [item[0]], item[1], cache, scratch, "local zip")
    except cds.DamagedArchiveError as error:
        raise InputError(f"{archive}: {error}; move it out of ocean.oras5.local_files") from None
