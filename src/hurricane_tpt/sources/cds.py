"""Monthly ORAS5 from the Copernicus Climate Data Store, through its official client.

The CDS rewords its messages, so a failure is judged by the call that met it, its HTTP status and
the job's state. The message itself is always passed on.
"""

import logging
import re
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

import numpy as np
import requests
from ecmwf.datastores import Client, Remote, Results
from ecmwf.datastores.processing import LinkError, ProcessingFailedError

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import write_text
from hurricane_tpt.progress import duration
from hurricane_tpt.sources import crops, web
from hurricane_tpt.sources.archives import store_archive
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.credentials import HOW_TO_GET_A_KEY, PUBLIC_CDS, cds_credentials
from hurricane_tpt.sources.retry import (
    BadContentError,
    Policy,
    Result,
    Service,
    Task,
    TransientError,
)

log = logging.getLogger(__name__)
DATASET = "reanalysis-oras5"
DATASET_PAGE = f"https://cds.climate.copernicus.eu/datasets/{DATASET}"
_LINK_TO_TERMS = re.compile(r"https?://\S*licences")
_UNDER_WAY = {"accepted": "waiting in the queue", "running": "running"}  # the job's states
_REPORT_SECONDS = 300  # between two lines on a job whose state has not changed
_REJECTIONS_TO_DOUBT = 3
_LAST_CONSOLIDATED = np.datetime64("2014-12")


class _JobLostError(Exception):
    """The job has failed or is gone, so the request must be submitted again."""


class _RejectedError(Exception):
    """The CDS would not queue the job: its queue is full, or a rule forbids the request."""


class _RefusedError(Exception):
    """The CDS answered a call with a status that another attempt would meet again."""

    def __init__(self, status: int, answer: str) -> None:
        super().__init__(answer)
        self.status = status


class Cds:
    """A connection to the CDS, whose key has been checked if this object could be made."""

    def __init__(self, url: str | None, cache: Cache, policy: Policy) -> None:
        self._cache, self._policy = cache, policy
        self._service = Service(policy, "give the files with ocean.oras5.local_files")
        self._url, self._key = cds_credentials(url)
        self._notices: set[str] = set()
        web.check_reachable(self._url, self._service)
        with warnings.catch_warnings(action="ignore"):  # about the message of the day
            # One try a call: the client's own retries have no deadline, and run for hours.
            self._client = Client(
                self._url,
                self._key,
                timeout=policy.timeout_seconds,
                maximum_tries=1,
                log_callback=self._show_notice,
            )
        self._sign_in = "accepted the key"
        try:
            self._call(self._client.check_authentication)
        except (TransientError, _RefusedError) as error:
            if isinstance(error, _RefusedError) and error.status in (401, 403):
                raise self._explained(error, "the key") from None
            self._sign_in = f"could not check the key ({error})"
            log.info("The CDS %s; the first request will", self._sign_in)

    def describe_account(self) -> str:
        """Say whether the key was accepted, and which licences its account has accepted.

        The client does not say which licences a data set requires, so only a request is proof.
        """
        try:
            licences = self._call(
                lambda: [
                    f"{licence['id']} (revision {licence['revision']})"
                    for licence in self._client.get_accepted_licences(scope="dataset")
                ]
            )
            accepted = ", ".join(licences) or f"none; accept that of ORAS5 at {DATASET_PAGE}"
        except (TransientError, _RefusedError) as error:
            accepted = f"not known ({error})"
        address = web.without_passwords(self._url)
        return f"{address} {self._sign_in}. Data licences accepted: {accepted}."

    def fetch(self, variables: Sequence[str], month: np.datetime64, scratch: Path) -> None:
        """Put some variables of one month into the cache; the global files are deleted."""
        task = Task(f"{month} from the CDS", self._service)
        # The job's id outlives a killed run, so that the next one keeps its place in the queue.
        ticket = self._cache.root / "cds_jobs" / f"{month}_{'_'.join(variables)}"

        def attempt() -> None:
            try:
                results = self._wait_for_results(variables, month, ticket, task)
                self._call(
                    lambda: web.download(results.location, archive, task, results.content_length)
                )
                store_archive(archive, variables, month, self._cache, Path(folder), "CDS")
            except (_JobLostError, _RefusedError, BadContentError) as error:
                archive.unlink(missing_ok=True)
                ticket.unlink(missing_ok=True)
                if isinstance(error, BadContentError):
                    raise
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
    ) -> Results:
        rejections = count(1)
        while True:
            job = self._resume(ticket, task) or self._submit(variables, month, ticket, task)
            try:
                return self._poll(job, ticket.stat().st_mtime, task)
            except _RejectedError as error:
                ticket.unlink(missing_ok=True)
                if (in_a_row := next(rejections)) == _REJECTIONS_TO_DOUBT:
                    warn(
                        f"{task.what} has been rejected {in_a_row} times in a row: {error}. A full "
                        "queue passes, so the run keeps trying; but if those words name a rule or "
                        f"a permission, it may be lasting: stop the run, and see {DATASET_PAGE}"
                    )
                task.back_off(str(error), in_a_row)

    def _resume(self, ticket: Path, task: Task) -> Remote | None:
        """Return the job on a ticket, or None if there is none that this account can have."""
        if not ticket.exists():
            return None
        try:
            return self._call(lambda: self._client.get_remote(ticket.read_text()))
        except _RefusedError as error:
            if error.status == 401:
                raise self._explained(error, "the key") from None
            log.info("%s: an earlier run's job is gone or not ours (%s)", task.what, error)
            ticket.unlink()
            return None

    def _submit(
        self, variables: Sequence[str], month: np.datetime64, ticket: Path, task: Task
    ) -> Remote:
        request = {
            "product_type": ["consolidated" if month <= _LAST_CONSOLIDATED else "operational"],
            "vertical_resolution": "all_levels",
            "variable": [crops.VARIABLES[variable] for variable in variables],
            "year": [str(month)[:4]],
            "month": [str(month)[5:]],
        }
        try:
            job = self._call(lambda: self._client.submit(DATASET, request))
        except _RefusedError as error:
            raise self._explained(error, f"the request for {month}") from None
        write_text(ticket, job.request_id)
        return job

    def _poll(self, job: Remote, submitted: float, task: Task) -> Results:
        """Wait for a job, and show its state when that changes and now and then."""
        pause = min(self._policy.retry_wait_seconds, 1)
        shown, shown_at = "", 0.0
        try:
            # Each question has its own attempts: a queue may last hours, and fail now and then.
            while (state := task.retry(lambda: self._call(lambda: job.status))) in _UNDER_WAY:
                if state != shown or time.monotonic() - shown_at >= _REPORT_SECONDS:
                    shown, shown_at = state, time.monotonic()
                    waited = duration(max(time.time() - submitted, 0))
                    log.info(
                        "%s: job %s is %s; %s so far",
                        *(task.what, job.request_id, _UNDER_WAY[state], waited),
                    )
                task.wait(pause)
                pause = min(1.5 * pause + 0.01, 60)
        except _RefusedError as error:
            if error.status in (401, 403):  # the job is still queued, so its ticket is kept
                raise self._explained(error, "to show the job") from None
            raise _JobLostError(f"the CDS has lost the job ({error})") from None
        if state == "successful":
            return self._call(job.get_results)
        ending = _RejectedError if state == "rejected" else _JobLostError
        raise ending(f"the CDS job ended as {state} ({self._reason(job)})")

    def _reason(self, job: Remote) -> str:
        """Return the CDS's words on why a job has no result, which the client raises."""
        try:
            self._call(lambda: job.results_ready)
        except (TransientError, _RefusedError) as error:
            return str(error)
        return "it gives no reason"

    def _call(self, action: Callable[[], Result]) -> Result:
        """Make one call, and sort its failure. No message ever holds the key."""
        try:
            with web.passing_failures(self._key):
                result = action()
        except requests.HTTPError as error:
            raise _RefusedError(web.status_of(error), web.answer(error, self._key)) from None
        except ProcessingFailedError as error:
            raise TransientError(web.quoted(str(error), self._key)) from None
        except (LinkError, KeyError) as error:
            raise TransientError(f"the reply lacks a part that it should have ({error})") from None
        self._service.has_answered = True
        return result

    def _explained(self, refusal: _RefusedError, what: str) -> InputError:
        """Return the error for the user: the CDS's own words, then what can help."""
        if refusal.status == 401:
            advice = HOW_TO_GET_A_KEY
        elif _LINK_TO_TERMS.search(str(refusal)):
            advice = "Open that link, signed in to the key's account, accept, and run again"
        elif refusal.status in (404, 405) and self._url != PUBLIC_CDS:
            advice = (
                f"{self._url} does not offer {DATASET}. That address comes from "
                "ocean.oras5.cds_url, or else from beside the key (~/.cdsapirc, CDSAPI_URL); set "
                f"ocean.oras5.cds_url to {PUBLIC_CDS}"
            )
        elif refusal.status == 400:
            advice = (
                "If that month is too recent to be published, end tracks.seasons earlier; if "
                f"not, get it from {DATASET_PAGE} and name it in ocean.oras5.local_files"
            )
        else:
            advice = f"See the notices at {DATASET_PAGE}, and run again once that is settled"
        return InputError(f"the CDS refused {what} ({refusal}). {advice}")

    def _show_notice(self, level: int, message: object, *_: object, **__: object) -> None:
        """Log each of the CDS's warnings, such as a planned closure, once."""
        if level >= logging.WARNING:
            notice = web.quoted(str(message), self._key)
            if notice not in self._notices:
                self._notices.add(notice)
                log.info("The CDS says: %s", notice)
