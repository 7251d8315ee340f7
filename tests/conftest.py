import os

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from support import SHARED

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

if (SHARED / "data").is_dir():
    os.environ.setdefault("RFORCE_DATA_DIR", str(SHARED / "data"))


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def cache_dir(tmp_path, monkeypatch):
    """No test touches the user's own trial cache."""
    monkeypatch.setenv("RFORCE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
