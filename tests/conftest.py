import shutil

import pytest
from threadpoolctl import threadpool_limits

from tests.support import COMMITTED


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    # The workers already fill the cores.
    with threadpool_limits(1):
        yield


@pytest.fixture
def case_copy(tmp_path):
    """A golden case that a test may damage."""
    return shutil.copytree(COMMITTED / "traffic", tmp_path / "set" / "traffic")
