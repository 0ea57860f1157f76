import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of real track and ocean files, which the repository does not hold."""
    folder = os.environ.get("HURRICANE_TPT_TEST_DATA")
    if not folder:
        pytest.skip("needs real files: set HURRICANE_TPT_TEST_DATA (see docs/development.md)")
    return Path(folder).resolve()
