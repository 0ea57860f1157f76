import pytest

from tests.report.generated import write_run


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The tables of a generated run, and the arguments of its page."""
    return write_run(tmp_path_factory.mktemp("report"))
