"""Slurm's commands: the units, options and variables of sbatch, and what waits in the queue."""

import getpass
import json
import math
import os
import re
import subprocess
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from rforce.files.archive import replacing

MEMORY_OPTIONS = ("mem", "mem-per-cpu", "mem-per-gpu")
"""sbatch refuses any two of them together."""
_PREFIX = "rforce-"
_OURS = ("array", "job-name", "wait", "wrap", "quiet", "test-only")
"""With any of these changed, the jobs could not be found again, or would never run."""
_ALWAYS_WRITTEN = ("ARRAY_INX", "JOB_NAME", "OUTPUT", "ERROR", "OPEN_MODE", "SIGNAL", "WAIT")
_VARIABLES = {
    "time": ["SBATCH_TIMELIMIT"],
    "switches": ["SBATCH_REQ_SWITCH"],
    "clusters": ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"],
    "hint": ["SBATCH_HINT", "SLURM_HINT"],
    **{name: ["SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"] for name in ("requeue", "no-requeue")},
    **{
        name: [f"SBATCH_MEM_PER_{unit}" for unit in ("NODE", "CPU", "GPU")]
        for name in MEMORY_OPTIONS
    },
}
"""Where an option's variable is not simply SBATCH_ and its name."""
_OF_THIS_JOB = re.compile(r"(SLURMD?|SUBMITIT)_(?!CONF|CLUSTERS|HINT|JWT|SACK).*")
"""What a job that runs rforce would hand down to the new ones, less what a user sets for sbatch."""


def minutes(text: str) -> int:
    """sbatch reads M, M:S, H:M:S, D-H, D-H:M and D-H:M:S."""
    if not re.fullmatch(r"(\d+-)?\d+(:\d+){0,2}", text):
        raise ValueError("it should be minutes, HH:MM:SS or D-HH:MM:SS, as for sbatch")
    days, _, clock = text.rpartition("-")
    numbers = [int(number) for number in clock.split(":")]
    units = (60, 1, 1 / 60) if days or len(numbers) == 3 else (1, 1 / 60)
    total = 1440 * int(days or 0) + sum(n * unit for n, unit in zip(numbers, units, strict=False))
    if total == 0:
        raise ValueError("it should be above zero")
    return math.ceil(total)


def byte_count(text: str) -> float:
    if not (match := re.fullmatch(r"([1-9]\d*)(?:([KMGT])B?)?", text.upper())):
        raise ValueError("it should be like 4G or 500M, as for sbatch")
    return int(match[1]) * 1024.0 ** (1 + "KMGT".index(match[2] or "M"))


def checked_options(extra: Mapping[str, bool | str]) -> dict[str, bool | str]:
    """The user's further options, as sbatch spells them. A flag that is false is left out."""
    options: dict[str, bool | str] = {}
    for written, value in extra.items():
        name = written.replace("_", "-")
        if name in _OURS and value is not False:
            raise ValueError(f"rforce must choose --{name} itself")
        if name in MEMORY_OPTIONS:
            byte_count(str(value))
        if (name, value) == ("requeue", False):
            options["no-requeue"] = True
        elif value is not False and name != "parsable":  # the job's number is read either way
            options["clusters" if name == "cluster" else name] = value
    if len(options.keys() & MEMORY_OPTIONS) > 1:
        raise ValueError(f"sbatch takes only one of {', '.join(MEMORY_OPTIONS)}")
    return options


@contextmanager
def obeying(options: Mapping[str, object]) -> Iterator[None]:
    """For the while, remove the variables that overrule these options, or describe another job."""
    names = [f"SBATCH_{name}" for name in _ALWAYS_WRITTEN]
    names += filter(_OF_THIS_JOB.fullmatch, os.environ)
    for option in options:
        names += _VARIABLES.get(option, [f"SBATCH_{option.upper().replace('-', '_')}"])
    removed = {name: os.environ.pop(name) for name in set(names) & os.environ.keys()}
    try:
        yield
    finally:
        os.environ.update(removed)


class QueueError(Exception):
    pass


class Queue:
    """Which trials wait in Slurm's queue, as any process that shares the store can find out.

    An array's list of trials is written before it is submitted, under the name that the array is
    given. So there is no moment at which the queue holds a job that a later run cannot recognise.
    Only `squeue` is asked, since many clusters keep no accounts for `sacct`.
    """

    def __init__(self, folder: Path, clusters: object = None) -> None:
        # Where sbatch will send the jobs. Without this, squeue looks at the local cluster only.
        clusters = clusters or os.environ.get("SLURM_CLUSTERS") or os.environ.get("SBATCH_CLUSTERS")
        self._whose = [
            f"--user={getpass.getuser()}",
            *([f"--clusters={clusters}"] if clusters else []),
        ]
        self.folder = folder
        self._packs: dict[str, list[list[str]]] = {}

    def register(self, packs: list[list[str]]) -> str:
        """Note the trial ids of each task of a new array, and return the name to give it."""
        name = _PREFIX + uuid.uuid4().hex[:12]
        with replacing(self.folder / name / "trials.json") as file:
            file.write(json.dumps(packs).encode())
        return name

    def waiting(self) -> set[str]:
        """The ids of the trials whose jobs are pending or running."""
        ids: set[str] = set()
        # --all shows hidden partitions, which only root sees otherwise.
        listing = _call("squeue", "--all", "--noheader", "--array", *self._whose, "--format=%j %K")
        for line in listing.splitlines():
            name, _, index = line.strip().rpartition(" ")
            if name.startswith(_PREFIX) and (packs := self._packs_of(name)):
                ids.update(packs[int(index) if index.isdigit() else 0])  # a lone job has no index
        return ids

    def cancel(self, name: str) -> None:
        with suppress(QueueError):
            _call("scancel", *self._whose, f"--name={name}")

    def _packs_of(self, name: str) -> list[list[str]] | None:
        if name not in self._packs:
            with suppress(OSError, ValueError):  # the array of a run with another store
                self._packs[name] = json.loads((self.folder / name / "trials.json").read_text())
        return self._packs.get(name)


def _call(*command: str) -> str:
    filters = ("SQUEUE_", "SCANCEL_")  # a user's defaults would narrow the search
    environment = {key: value for key, value in os.environ.items() if not key.startswith(filters)}
    try:
        done = subprocess.run(
            command,
            env=environment,
            errors="replace",
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QueueError(str(error)) from error
    if done.returncode:
        raise QueueError(done.stderr.strip() or f"{command[0]} ended with status {done.returncode}")
    return done.stdout
