"""Nothing that finished is lost, and nothing stale is reused."""

import errno
import os
import subprocess
import sys

import pytest

from rforce.execution.executor import Listener
from running import TINY, compute, numbers, stored_results


def test_more_seeds_and_a_wider_sweep_compute_only_what_is_new():
    compute(*TINY, "seeds=2")
    wider = compute(*TINY, "seeds=3", "g=[1.5,1.6]").trials
    assert list(wider.cached) == [True, True, False, False, False, False]


def test_a_cached_trial_that_lacks_a_save_runs_again():
    first, second = compute(*TINY).trials, compute(*TINY, "save=[trace]").trials
    assert not second.cached[0]
    assert numbers(first) == numbers(second)


class Heard(Listener):
    def __init__(self):
        self.messages = []

    def say(self, message):
        self.messages.append(message)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-200], lambda b: b[:300] + b"xx" + b[302:]]
)
def test_a_damaged_entry_is_computed_again_with_a_warning(cache_dir, damage):
    before = compute(*TINY, "seeds=2").trials
    entry = stored_results(cache_dir)[0]
    entry.write_bytes(damage(entry.read_bytes()))
    heard = Heard()
    after = compute(*TINY, "seeds=2", listener=heard).trials
    assert numbers(after) == numbers(before)
    assert after.cached.sum() == 1
    assert "damaged" in heard.messages[0]


def test_a_full_disk_costs_only_the_trials_that_met_it(cache_dir, monkeypatch):
    compute(*TINY)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        stuck = compute(*TINY, "seeds=2").trials
    assert list(stuck.status) == ["ok", "error"]
    assert "No space left" in stuck.error[1]
    assert not list(cache_dir.rglob("*.part"))
    again = compute(*TINY, "seeds=2").trials
    assert list(zip(again.status, again.cached, strict=True)) == [("ok", True), ("ok", False)]


def test_the_cache_command_shows_and_clears_only_what_is_ours(cache_dir):
    def cache_command(*arguments):
        code = "from rforce.cli.cache import main; main()"
        return subprocess.run(
            [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
        ).stdout

    compute(*TINY, "seeds=2")
    (cache_dir / "thesis.tex").touch()
    assert cache_command().startswith("2 trials")
    cache_command("clear")
    assert [path.name for path in cache_dir.iterdir()] == ["thesis.tex"]
