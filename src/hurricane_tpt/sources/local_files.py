"""The ORAS5 files that a user already has, under their original names or in the CDS's zips."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import matching_files
from hurricane_tpt.ocean.files import catalogue
from hurricane_tpt.sources import archives, crops
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.product import Item
from hurricane_tpt.sources.retry import TransientError


class LocalFiles:
    """The user's netCDF file (`plain`) or else zip (`zipped`) for each variable and month."""

    def __init__(self, setting: str | None) -> None:
        paths = matching_files(setting, "ocean.oras5.local_files") if setting else []
        plain: dict[str, Path] = {}
        members: dict[str, Path] = {}
        for path in paths:
            if zipfile.is_zipfile(path):
                with zipfile.ZipFile(path) as archive:
                    members |= dict.fromkeys(archive.namelist(), path)
            else:
                plain[path.name] = path
        self.plain = _by_item(plain)
        self.zipped = {
            item: path for item, path in _by_item(members).items() if item not in self.plain
        }

    def __contains__(self, item: Item) -> bool:
        return item in self.plain or item in self.zipped

    def require_content(self, item: Item) -> None:
        """Refuse a netCDF file that does not hold what its name says."""
        with catalogue.opened(self.plain[item]) as dataset:
            if item[0] not in dataset:
                raise InputError(f"it holds no {item[0]}; move it out of local_files")
            crops.require_month(dataset, *item, "it")

    def crop_from_zip(self, item: Item, cache: Cache, scratch: Path) -> None:
        """Put one member of a zip into the cache."""
        archive = self.zipped[item]
        try:
            archives.store_archive(archive, [item[0]], item[1], cache, scratch, "local zip")
        except TransientError as error:
            raise InputError(
                f"{archive}: {error}; move it out of ocean.oras5.local_files"
            ) from None


def _by_item(paths: Mapping[str, Path]) -> dict[Item, Path]:
    """Key files by what their names say; of two for one month, the first counts."""
    return {item: paths[name] for name in reversed(list(paths)) for item in archives.items_in(name)}
