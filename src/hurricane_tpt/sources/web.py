"""Plain HTTP transfers, and the sorting of their failures into passing and final."""

import html
import json
import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import requests

from hurricane_tpt.errors import InputError
from hurricane_tpt.sources.retry import OutageError, Service, Task, TransientError

log = logging.getLogger(__name__)
_FIRST_CONTACT_ATTEMPTS, _FIRST_CONTACT_SECONDS = 3, 5  # each attempt waits this much longer
_PROGRESS_SECONDS = 30
_LONGEST_QUOTE = 800  # characters
_MARKUP = re.compile(r"<(script|style)\b.*?</\1>|<[^<>]*>", re.DOTALL | re.IGNORECASE)
_USER_AND_PASSWORD = re.compile(r"(?<=://)[^/\s]*@")


def check_reachable(url: str, service: Service) -> None:
    """Fail within a minute if no connection can be made. Any answer, even a slow one, will do."""
    policy, host = service.policy, urlsplit(without_passwords(url)).netloc
    attempts = min(policy.attempts, _FIRST_CONTACT_ATTEMPTS)
    for attempt in range(1, attempts + 1):
        seconds = min(policy.timeout_seconds, attempt * _FIRST_CONTACT_SECONDS)
        if not (problem := _failure_to_connect(url, seconds)):
            return
        if attempt < attempts:
            pause = min(policy.retry_wait_seconds, _FIRST_CONTACT_SECONDS)
            log.info("%s: %s; trying again in %g s", host, problem, pause)
            time.sleep(pause)
    raise InputError(
        f"cannot reach {host} in {attempts} attempt{'s' * (attempts > 1)}: {problem}. Check the "
        f"network and any proxy, and run again later; or {service.alternative}"
    )


def _failure_to_connect(url: str, seconds: float) -> str | None:
    try:
        requests.head(url, timeout=seconds)
    except requests.exceptions.SSLError:
        return "its certificate is not trusted"
    except requests.RequestException as error:
        cause = error.args[0] if error.args else None
        # urllib3 wraps only failures to connect in an error that has a reason.
        if hasattr(cause, "reason") or isinstance(error, ValueError):
            return "no connection could be made"
    return None


def without_passwords(text: str) -> str:
    """Remove the user and password from each address in a text."""
    return _USER_AND_PASSWORD.sub("", text)


@contextmanager
def passing_failures(secret: str = "") -> Iterator[None]:
    """Turn what may pass into `OutageError`. Other HTTP errors go on to the caller."""
    try:
        yield
    except requests.HTTPError as error:
        if not may_pass(error):
            raise
        asked = error.response.headers.get("Retry-After", "") if error.response is not None else ""
        wait = float(asked) if asked.isdigit() else 0
        raise OutageError(f"the server answered {answer(error, secret)}", wait) from None
    except requests.JSONDecodeError as error:
        raise OutageError(f"the reply is not JSON: {quoted(error.doc, secret)}") from None
    except requests.RequestException as error:
        raise OutageError(f"the connection failed ({type(error).__name__})") from None


def may_pass(error: requests.HTTPError) -> bool:
    """Tell whether a status means that the server is busy or down."""
    return status_of(error) in (408, 429) or status_of(error) >= 500


def status_of(error: requests.HTTPError) -> int:
    """Return the HTTP status behind an error."""
    return 500 if error.response is None else error.response.status_code


def answer(error: requests.HTTPError, secret: str = "") -> str:
    """Return the status behind an error, and the server's own message less the secret."""
    text = "" if error.response is None else error.response.text
    with suppress(ValueError, TypeError):
        problem = json.loads(text)
        parts = [str(problem[key]) for key in ("title", "detail", "traceback") if key in problem]
        text = ": ".join(dict.fromkeys(parts)) or text
    return ": ".join(filter(None, [f"HTTP {status_of(error)}", quoted(text, secret)]))


def quoted(text: str, secret: str = "") -> str:
    """Return what a server said as one short line, less the secret and a web page's markup."""
    if text.lstrip().startswith("<"):
        text = html.unescape(_MARKUP.sub(" ", text))
    if secret:
        text = text.replace(secret, "<hidden>")
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    half = _LONGEST_QUOTE // 2  # a traceback gives its reason last
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:half]} ... {text[-half:]}"


def require_success(reply: requests.Response, service: Service) -> None:
    """Note that a service has answered, or raise the HTTP error of its streamed reply."""
    if not reply.ok:
        _ = reply.content  # its message can be read only while it is open
        reply.raise_for_status()
    service.has_answered = True


def download(url: str, target: Path, task: Task, size: int | None = None) -> None:
    """Make one attempt to fetch `url`, going on from the end of `target` if the server can."""
    done = target.stat().st_size if target.exists() else 0
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={done}-"} if done else {})
    with (
        passing_failures(),
        requests.get(
            url, headers=headers, stream=True, timeout=task.policy.timeout_seconds
        ) as reply,
    ):
        resumed = reply.headers.get("Content-Range", "").startswith(f"bytes {done}-")
        if reply.status_code == 416 or (reply.status_code == 206 and not resumed):
            target.unlink(missing_ok=True)
            raise TransientError("the server could not resume the transfer")
        require_success(reply, task.service)
        reported = time.monotonic()
        with target.open("ab" if resumed else "wb") as file:
            for block in reply.iter_content(1 << 16):
                file.write(block)
                task.wait()
                if time.monotonic() - reported > _PROGRESS_SECONDS:
                    reported = time.monotonic()
                    total = f" of {size / 1e6:.0f}" if size else ""
                    log.info("%s: %.0f%s MB", task.what, file.tell() / 1e6, total)
    if size is not None and (found := target.stat().st_size) != size:
        target.unlink()
        raise TransientError(f"{found:,} bytes arrived, not {size:,}")
