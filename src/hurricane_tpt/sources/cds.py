"""Monthly ORAS5 from the Copernicus Climate Data Store, through its official client."""

import logging
import re
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import requests
from ecmwf.datastores import Client
from ecmwf.datastores.processing import ProcessingFailedError

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import write_text
from hurricane_tpt.ocean import periods
from hurricane_tpt.sources import crops, web
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.credentials import HOW_TO_GET_A_KEY, cds_credentials
from hurricane_tpt.sources.retry import Policy, Result, Task, TransientError

log = logging.getLogger(__name__)
ROUTE = "cds"
DATASET = "reanalysis-oras5"
JOBS_AT_ONCE = 2
LICENCE_PAGE = f"https://cds.climate.copernicus.eu/datasets/{DATASET}?tab=download#manage-licences"
_LAST_CONSOLIDATED = np.datetime64("2014-12")


class _JobLostError(Exception):
    """The job has failed or is gone, so the request must be submitted again."""


class _QueueFullError(Exception):
    """The CDS rejected the job because too many are queued."""


class Cds:
    """A connection to the CDS, whose key has been checked if this object could be made."""

    def __init__(self, url: str | None, cache: Cache, policy: Policy) -> None:
        self._cache, self._policy = cache, policy
        url, self._key = cds_credentials(url)
        web.check_reachable(url, policy, "give the files with ocean.oras5.local_files")
        with warnings.catch_warnings(action="ignore"):  # about the message of the day
            # One try a call: the client's own retries have no deadline, and run for hours.
            self._client = Client(
                url,
                self._key,
                timeout=policy.timeout_seconds,
                maximum_tries=1,
                log_callback=lambda *_, **__: None,
            )
        try:
            self._call(self._client.check_authentication)
        except (TransientError, _JobLostError):
            log.info("The CDS could not check the key now; the first request will")

    def fetch(self, variables: Sequence[str], month: np.datetime64, scratch: Path) -> None:
        """Put some variables of one month into the cache; the global files are deleted."""
        task = Task(f"{month} from the CDS", self._policy)
        # The job's id outlives a killed run, so that the next one keeps its place in the queue.
        ticket = self._cache.root / "cds_jobs" / f"{month}_{'_'.join(variables)}"

        def attempt() -> None:
            try:
                results = self._wait_for_results(variables, month, ticket, task)
                self._call(
                    lambda: web.download(results.location, archive, task, results.content_length)
                )
                store_archive(archive, variables, month, self._cache, Path(folder), "CDS")
            except (_JobLostError, DamagedArchiveError) as error:
                archive.unlink(missing_ok=True)
                ticket.unlink(missing_ok=True)
                raise TransientError(str(error)) from None
            except InputError:
                if archive.exists() and task.seconds_left > 0:  # the result itself is wrong
                    ticket.unlink(missing_ok=True)
                raise

        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            archive = Path(folder) / "download"
            task.retry(attempt)
        ticket.unlink(missing_ok=True)

    def _wait_for_results(
        self, variables: Sequence[str], month: np.datetime64, ticket: Path, task: Task
    ) -> Any:
        request = {
            "product_type": ["consolidated" if month <= _LAST_CONSOLIDATED else "operational"],
            "vertical_resolution": "all_levels",
            "variable": [crops.VARIABLES[variable] for variable in variables],
            "year": [str(month)[:4]],
            "month": [str(month)[5:]],
        }
        pause = self._policy.retry_wait_seconds
        while True:
            try:
                if ticket.exists():
                    job = self._call(lambda: self._client.get_remote(ticket.read_text()))
                else:
                    job = self._call(lambda: self._client.submit(DATASET, request))
                    write_text(ticket, job.request_id)
                    log.info("%s: queued", task.what)
                return self._poll(job, task)
            except _QueueFullError:
                ticket.unlink(missing_ok=True)
                log.info("%s: the queue is full; submitting again in %g s", task.what, pause)
                task.wait(pause)
                pause = min(max(2 * pause, 1), 600)

    def _poll(self, job: Any, task: Task) -> Any:
        pause = min(self._policy.retry_wait_seconds, 1)
        # Each question has its own attempts: a queue may last hours, and fail now and then.
        while not task.retry(lambda: self._call(lambda: job.results_ready)):
            task.wait(pause)
            pause = min(1.5 * pause + 0.01, 60)
        return self._call(job.get_results)

    def _call(self, action: Callable[[], Result]) -> Result:
        """Make one call, and sort its failure. No message ever holds the key."""
        try:
            with web.passing_failures():
                return action()
        except (requests.HTTPError, ProcessingFailedError) as error:
            status = web.status_of(error) if isinstance(error, requests.HTTPError) else None
            said = " ".join(str(error).replace(self._key, "<key>").split("\n")[bool(status) :])
        if "temporarily limited" in said:
            raise _QueueFullError
        if status == 403 and "licence" in said.lower():
            raise InputError(
                f"the ORAS5 licence has not been accepted for this CDS account; accept it at "
                f"{LICENCE_PAGE} and run again"
            )
        if status == 401:
            raise InputError(f"the CDS refused the key. {HOW_TO_GET_A_KEY}")
        if status in (None, 404, 410) or "job has" in said:
            raise _JobLostError(f"the CDS job ended without a result ({said or f'HTTP {status}'})")
        raise InputError(
            f"the CDS refused the request (HTTP {status}: {said}); check tracks.seasons"
        )


class DamagedArchiveError(Exception):
    """A download from the CDS does not hold what was asked for."""


def member_pattern(variable: str, month: np.datetime64) -> re.Pattern[str]:
    """Match the name of a native-grid file from the CDS or from Hamburg."""
    return re.compile(rf"{variable}_(?!.*r1x1).*{str(month).replace('-', '')}(?!\d).*\.nc")


def store_archive(
    archive: Path,
    variables: Sequence[str],
    month: np.datetime64,
    cache: Cache,
    scratch: Path,
    origin: str,
) -> None:
    """Crop the members of a CDS zip into the cache, one on disk at a time."""
    unpacked = scratch / "member.nc"
    try:
        with zipfile.ZipFile(archive) as members:
            for variable in variables:
                pattern = member_pattern(variable, month)
                name = next(
                    (n for n in members.namelist() if pattern.fullmatch(Path(n).name)), None
                )
                if name is None:
                    raise TransientError(f"the zip holds no {variable} for {month}")
                with members.open(name) as source, unpacked.open("wb") as target:
                    shutil.copyfileobj(source, target)  # checks the CRC
                with crops.reading(unpacked) as dataset:
                    crops.require_month(dataset, variable, month, name)
                    field = crops.crop_month(
                        dataset, variable, crops.find_window(dataset, cache.box)
                    )
                path = cache.path(ROUTE, crops.month_name(variable, month))
                crops.store(field, periods.months(month), f"{origin}: {name}", cache.domain, path)
    except (zipfile.BadZipFile, zlib.error, EOFError, TransientError) as error:
        raise DamagedArchiveError(f"the download is damaged: {error}") from None
    finally:
        unpacked.unlink(missing_ok=True)
