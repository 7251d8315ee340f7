"""This checkout against the first release, each in a process of its own, taking turns."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "64ad1a6"
_ROUNDS = 5
_NEW_ONLY = " network.precision=bfloat16"


def _durations(train: float, test: float, settle: float = 0) -> str:
    return f"duration.settle={settle} duration.train={train} duration.test={test}"


_HINTS = "target.settle_episodes=0 target.train_episodes=2 target.test_episodes=1"
_TRIALS = (
    "",
    _NEW_ONLY,
    f"network.size=2000{_NEW_ONLY}",
    "learner=full_force",
    f"learner=full_force target=interval_matching {_HINTS}",
    f"learner=full_force target=interval_matching {_HINTS}{_NEW_ONLY}",
    f"network=lif {_durations(1, 1, 1)}",
    "initializer=structured",
    *(f"network.size={size}" for size in (100, 300, 500)),
    f"network.size=2000 {_durations(240, 240)}",
    f"network.size=4000 {_durations(48, 48)}",
)

# It runs in both trees, so it uses the release's names.
_SERVER = """
import json, sys, time
from running import plan
from rforce.experiments.runner import simulate_trial
for line in sys.stdin:
    (trial,) = plan(*line.split()).trials
    start = time.perf_counter()
    scores = simulate_trial(trial, [])[1].scores
    print(json.dumps([time.perf_counter() - start, scores["peak_memory_mb"]]), flush=True)
"""


@contextmanager
def _trees() -> Iterator[list[dict[str, str]]]:
    """The environment of the release and of this checkout, or none where git lacks the release."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        if archive.returncode:
            yield []
            return
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        Path(folder, "conf").rename(Path(folder, "rforce", "conf"))
        paths = (f"{folder}{os.pathsep}{Path(folder, 'tests')}", str(ROOT / "tests"))
        yield [os.environ | {"PYTHONPATH": path} for path in paths]


def _trial(overrides: str, environments: list[dict[str, str]]) -> list[str]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = [
        subprocess.Popen([sys.executable, "-Pc", _SERVER], env=e, **pipes) for e in environments
    ]
    lines = (overrides.replace(_NEW_ONLY, ""), overrides)
    measured: list[list[list[float]]] = [[], []]
    while len(measured[0]) < 2 or (
        len(measured[0]) < _ROUNDS and sum(m[0] for m in measured[0]) < 12
    ):
        for server, line, own in zip(servers, lines, measured, strict=True):
            print(line, file=server.stdin, flush=True)
            own.append(json.loads(server.stdout.readline()))
    for server in servers:
        server.communicate()
    # The first round may compile, which takes memory too.
    (then, then_mb), (now, now_mb) = (map(min, zip(*own, strict=True)) for own in measured)
    figures = (f"{then:.3g}", f"{now:.3g}", f"{then / now:.2f}×", f"{then_mb:.0f}", f"{now_mb:.0f}")
    return [overrides.strip() or "the default", *figures]


def released() -> list[list[str]]:
    header = ["trial", f"{RELEASE} (s)", "now (s)", "ratio", f"{RELEASE} (MB)", "now (MB)"]
    with _trees() as environments:
        return [header, *(_trial(overrides, environments) for overrides in _TRIALS if environments)]


def commands() -> list[list[str]]:
    """Wall time, on all cores."""
    cases = {"rforce-run dry_run=true": ["dry_run=true"], "rforce-run": [], "the same, cached": []}
    best = {(case, tree): float("inf") for case in cases for tree in (0, 1)}
    with _trees() as environments:
        for tree, environment in list(enumerate(environments)) * _ROUNDS:
            with tempfile.TemporaryDirectory() as folder:
                for case, arguments in cases.items():
                    start = time.perf_counter()
                    subprocess.run(
                        [sys.executable, "-m", "rforce.cli.run", *arguments],
                        env=environment | {"RFORCE_CACHE_DIR": folder},
                        cwd=folder,
                        capture_output=True,
                        check=True,
                    )
                    best[case, tree] = min(best[case, tree], time.perf_counter() - start)
    rows = [["command", f"{RELEASE} (s)", "now (s)", "ratio"]]
    for case in cases if environments else ():
        then, now = best[case, 0], best[case, 1]
        rows.append([case, f"{then:.2f}", f"{now:.2f}", f"{then / now:.2f}×"])
    return rows
