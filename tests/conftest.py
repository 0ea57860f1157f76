import gc
import os
import socket
from pathlib import Path

import pytest

# The workers already fill the cores, so threads for small matrices would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    gc.freeze()  # or every collection of garbage walks all the libraries that the tests import


@pytest.fixture(scope="session")
def real_data():
    """The folder of real track and ocean files, which the repository does not hold."""
    folder = os.environ.get("HURRICANE_TPT_TEST_DATA")
    if not folder:
        pytest.skip("needs real files: set HURRICANE_TPT_TEST_DATA (see docs/development.md)")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch, tmp_path_factory):
    """Keep every test off the network and away from the user's own accounts."""
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        assert host in ("127.0.0.1", "localhost", None), f"a test tried to reach {host}"
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    for name in list(os.environ):
        if name.startswith(("CDSAPI", "ECMWF", "COPERNICUS")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    for name in ("CDSAPI_RC", "ECMWF_DATASTORES_RC_FILE"):
        monkeypatch.setenv(name, str(tmp_path_factory.getbasetemp() / "no such file"))
