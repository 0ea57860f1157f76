"""The names of ORAS5's native files, and the cropping of the zips in which the CDS sends them."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hurricane_tpt.files import sha256
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.sources import both_routes, crops
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.product import Item
from hurricane_tpt.sources.retry import BadContentError, TransientError

FOLDER = both_routes.CDS_FOLDER  # in the cache
_NATIVE_FILE = re.compile(rf"({'|'.join(crops.VARIABLES)})_(?!.*r1x1)(.*)\.nc")
_MONTH = re.compile(r"(\d{4})(0[1-9]|1[0-2])(?!\d)")


def items_in(name: str) -> list[Item]:
    """Read the variable and month from the name of a file from the CDS or from Hamburg."""
    if not (match := _NATIVE_FILE.fullmatch(Path(name).name)):
        return []
    return [(match[1], np.datetime64("-".join(month))) for month in _MONTH.findall(match[2])]


def store_archive(
    archive: Path,
    variables: Sequence[str],
    month: np.datetime64,
    cache: Cache,
    scratch: Path,
    origin: str,
) -> None:
    """Crop the members of a zip into the cache, one on disk at a time, or raise BadContentError."""
    unpacked = scratch / "member.nc"
    try:
        with zipfile.ZipFile(archive) as members:
            for variable in variables:
                member = _member(members, (variable, month))
                with members.open(member) as source, unpacked.open("wb") as target:
                    shutil.copyfileobj(source, target)  # checks the CRC
                try:
                    _store(unpacked, (variable, month), cache, origin, member.filename)
                except TransientError as error:
                    # The member's own checksum, as two zips of one file differ in their dates.
                    raise BadContentError(str(error), member.CRC) from None
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise BadContentError(f"the zip is damaged ({error})", sha256(archive)) from None
    finally:
        unpacked.unlink(missing_ok=True)


def _member(members: zipfile.ZipFile, item: Item) -> zipfile.ZipInfo:
    for member in members.infolist():
        if item in items_in(member.filename):
            return member
    checksums = str([member.CRC for member in members.infolist()])
    raise BadContentError(f"the zip holds no {item[0]} for {item[1]}", checksums)


def _store(file: Path, item: Item, cache: Cache, origin: str, name: str) -> None:
    variable, month = item
    with crops.reading(file) as dataset:
        crops.require_month(dataset, variable, month, name)
        field = crops.crop_month(dataset, variable, crops.find_window(dataset, cache.box))
    path = cache.path(FOLDER, crops.month_name(variable, month))
    crops.store(field, date_arithmetic.months(month), f"{origin}: {name}", cache.domain, path)
