"""Which trials wait in Slurm's queue, as any process that shares the store can find out.

An array's list of trials is written before it is submitted, under the name that the array is
given. So there is no moment at which the queue holds a job that a later run cannot recognise.
Only `squeue` is asked, since many clusters keep no accounts for `sacct`.
"""

import getpass
import json
import os
import subprocess
import uuid
from contextlib import suppress
from pathlib import Path

from rforce.files.archive import replacing

_PREFIX = "rforce-"


class QueueError(Exception):
    pass


class Queue:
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
