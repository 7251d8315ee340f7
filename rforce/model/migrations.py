"""Bring a model of an older format up to the present one, a version at a time."""

from collections.abc import Callable

from rforce.arrays import Arrays

_STEPS: dict[int, Callable[[Arrays], Arrays]] = {}
"""For each older version, what turns its arrays into those of the next."""

VERSION = len(_STEPS) + 1


def migrated(arrays: Arrays, version: int) -> Arrays:
    for older in range(version, VERSION):
        arrays = _STEPS[older](arrays)
    return arrays
