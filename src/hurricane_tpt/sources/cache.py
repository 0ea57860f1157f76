"""The ocean crops that all runs share."""

import errno
import fcntl
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path

import netCDF4

from hurricane_tpt.files import require_format
from hurricane_tpt.geography import Box

log = logging.getLogger(__name__)
FORMAT = {"format": "hurricane-tpt ocean crop", "format_version": 1}
MARGIN_DEG = 1  # around the domain, so that its edge can be interpolated


@dataclass(frozen=True)
class Cache:
    """Crops at ``<root>/<route>/<west>_<east>_<south>_<north>/<variable>_<date>.nc``."""

    root: Path
    domain: Box

    @property
    def box(self) -> Box:
        """What a new crop covers."""
        return self.domain.grown(MARGIN_DEG)

    def path(self, route: str, name: str) -> Path:
        """Return where a new crop goes."""
        return self.root / route / "_".join(f"{edge:g}" for edge in astuple(self.domain)) / name

    def find(self, route: str, name: str) -> Path | None:
        """Return a finished crop that covers the domain, perhaps one made for a larger domain."""
        for path in [self.path(route, name), *sorted((self.root / route).glob(f"*/{name}"))]:
            try:
                with netCDF4.Dataset(path) as crop:
                    attributes = vars(crop)
            except (OSError, RuntimeError):
                continue
            if attributes.get("format") == FORMAT["format"]:
                require_format(attributes, FORMAT, path)
                if Box(*attributes["domain"]).covers(self.domain):
                    return path
        return None

    @contextmanager
    def locked(self) -> Iterator[Path]:
        """Keep other runs from downloading, and yield an empty folder for files in flight."""
        self.root.mkdir(parents=True, exist_ok=True)
        scratch = self.root / "in_flight"
        with (self.root / "lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                log.info("Waiting for another run that is downloading into %s", self.root)
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError as error:  # some cluster file systems have no locks
                if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                    raise
            shutil.rmtree(scratch, ignore_errors=True)
            for leftover in self.root.glob("*/*/.*.part"):
                leftover.unlink()
            scratch.mkdir()
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
