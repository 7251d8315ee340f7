"""A cache that is damaged, full or without locks costs time, and nothing else."""

import errno
import fcntl
import os

import pytest
from numba.core import caching

from rforce.execution.store import taking_turns
from rforce.kernels import compiler


def scaled(x):
    return x * 1234.5


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "_CACHE_FOLDER", str(tmp_path))
    return tmp_path


def is_loaded():
    """Whether a new process would find the kernel in the cache. Either way it must be right."""
    kernel = compiler.kernel(scaled)
    assert kernel(2.0) == 2469
    return bool(kernel.stats.cache_hits)


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nbc", lambda content: content.replace(b"\x4a\x93\x40", b"\x4a\x94\x40")),  # 1234.5
    ],
)
def test_a_damaged_kernel_is_compiled_again_and_kept(folder, pattern, damage):
    assert not is_loaded()
    (path,) = folder.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_kernel_runs_though_it_cannot_be_kept(folder, monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", failing(errno.ENOSPC))
    assert [is_loaded(), is_loaded()] == [False, False]


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_locks_no_one_waits(tmp_path, monkeypatch, number):
    monkeypatch.setattr(fcntl, "flock", failing(number))
    first, second = (taking_turns(tmp_path / "lock") for _ in range(2))
    with pytest.raises(OSError, match="its own"), first, second:
        raise OSError("the work keeps its own errors")


def test_with_locks_the_second_has_to_wait(tmp_path):
    path = tmp_path / "lock"
    with taking_turns(path), path.open() as file, pytest.raises(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
