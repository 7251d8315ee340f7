"""The cores and the memory that this process may really use."""

import os
from contextlib import suppress
from pathlib import Path

import psutil


def usable_cores() -> int:
    """Within the CPU affinity, a container's quota, and a Slurm job's allocation."""
    import joblib  # slow to import, and workers do not need it

    cores = joblib.cpu_count()
    return min(cores, int(os.environ.get("SLURM_CPUS_PER_TASK", cores)))


def threads_for(asked: int | None, workers: int = 1) -> int:
    """For each of these workers: as many as asked or else its share, and at most all the cores."""
    cores = usable_cores()
    return min(asked or max(1, cores // workers), cores)


def total_memory() -> float:
    limits = [psutil.virtual_memory().total, *_control_group_limits()]
    if megabytes := int(os.environ.get("SLURM_MEM_PER_NODE", 0)):
        limits.append(megabytes * 2**20)
    return min(limits)


def free_memory() -> float:
    return min(psutil.virtual_memory().available, total_memory())


def _control_group_limits() -> list[int]:
    limits = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            root = Path("/sys/fs/cgroup", "memory" if "memory" in controllers else "")
            own = Path(name.lstrip("/"))
            for group in (own, *own.parents):
                for file in ("memory.max", "memory.limit_in_bytes"):  # versions 2 and 1
                    with suppress(OSError, ValueError):  # absent, or "max"
                        limits.append(int((root / group / file).read_text()))
    return limits
