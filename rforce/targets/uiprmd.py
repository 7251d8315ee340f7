"""Human movements from the UI-PRMD data set (Vakanski, Jun, Paul and Baker 2018)."""

import io
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.datasets import HASHES, dataset_file
from rforce.part import Count
from rforce.signals import Block, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.skeleton import JOINTS, circular_mean, joint_positions

# In the data set's order, m01 to m10.
Movement = Literal[
    "deep_squat", "hurdle_step", "inline_lunge", "side_lunge", "sit_to_stand",
    "leg_raise", "arm_raise", "shoulder_extension", "shoulder_rotation", "arm_scaption",
]  # fmt: skip
OneToTen = Annotated[Count, Field(le=10)]

_CHANNELS = tuple(f"{joint}_{axis}" for joint in JOINTS for axis in "xyz")
_FRAME_RATE = 30
_REPETITIONS = 15
_FEWEST_FRAMES, _MOST_FRAMES = 10, 1000


class UiPrmd(Target):
    """One repetition of a rehabilitation exercise, looped: 22 joints in three dimensions."""

    movement: Movement = "deep_squat"
    """The exercise."""
    subject: OneToTen = 1
    """The person, 1 to 10. Any but the first needs `folder`."""
    episode: OneToTen = 1
    """The repetition, 1 to 10. Any but the first needs `folder`."""
    incorrect: bool = False
    """Take the exercise as performed incorrectly on purpose. It needs `folder`."""
    folder: Path | None = None
    """Your own unpacked copy of the data set. Without it, the recording is downloaded."""

    numerics_version = 1

    def data_files(self) -> list[Path]:
        return [self._find("positions"), self._find("angles")]

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        offsets, angles = self.data_files()
        return _MovementSignal(_loop(_with_content(offsets), _with_content(angles)), timing)

    def _find(self, kind: str) -> Path:
        number = get_args(Movement).index(self.movement) + 1
        suffix = "_inc" if self.incorrect else ""
        name = f"m{number:02}_s{self.subject:02}_e{self.episode:02}_{kind}{suffix}.txt"
        if self.folder is not None:
            return _search(self.folder, name)
        if f"uiprmd/{name}" not in HASHES:
            raise InputError(
                f"target=uiprmd needs {name}, but only the correct first episode of subject 1 can "
                "be downloaded. Get the segmented movements from "
                "https://webpages.uidaho.edu/ui-prmd/, unpack them, and set target.folder."
            )
        return dataset_file(f"uiprmd/{name}")


def _search(folder: Path, name: str) -> Path:
    if not folder.is_dir():
        raise InputError(f"target.folder={folder} is not a folder. Unpack the data set into one.")
    # The Vicon recordings have the same names as the Kinect's, and other joints.
    found = [
        path
        for path in sorted(folder.rglob(name))
        if "vicon" not in map(str.lower, path.relative_to(folder).parts)
    ]
    if not found:
        raise InputError(
            f"target.folder={folder} holds no Kinect recording {name}. The data set keeps it under "
            f"'{'Incorrect ' * ('_inc' in name)}Segmented Movements/Kinect'."
        )
    if len({_with_content(path)[1] for path in found}) > 1:
        raise InputError(
            f"target.folder={folder} holds differing copies of {name}: "
            f"{', '.join(map(str, found))}. Choose a folder with just one."
        )
    return found[0]


def _with_content(path: Path) -> tuple[Path, bytes]:
    try:
        return path, path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


@lru_cache(maxsize=32)
def _loop(offsets_file: tuple[Path, bytes], angles_file: tuple[Path, bytes]) -> Array:
    offsets, angles = _parse(*offsets_file), _parse(*angles_file)
    if len(offsets) != len(angles):
        raise InputError(
            f"{offsets_file[0]} has {len(offsets)} frames and {angles_file[0]} has {len(angles)}. "
            "They must be of one recording."
        )
    return circular_mean(joint_positions(offsets, angles).reshape(len(offsets), -1))


def _parse(path: Path, content: bytes) -> Array:
    expected = (
        f"A Kinect recording of one episode has {_FEWEST_FRAMES} to {_MOST_FRAMES} rows of "
        f"{len(_CHANNELS)} numbers."
    )
    text = content.decode("utf-8-sig", errors="replace").replace(",", " ")
    if not text.strip():
        raise InputError(f"{path} is empty. {expected}")
    try:
        values = np.loadtxt(io.StringIO(text, newline=None), ndmin=2)
    except ValueError as error:
        raise InputError(f"{path}: {str(error).split(';')[0].rstrip('.')}. {expected}") from error
    if values.shape[1] != len(_CHANNELS) or not _FEWEST_FRAMES <= len(values) <= _MOST_FRAMES:
        raise InputError(f"{path} has {len(values)} rows of {values.shape[1]}. {expected}")
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"{path}, row {row + 1}, column {column + 1}, is {values[row, column]}. {expected}"
        )
    return values


class _MovementSignal(Signal):
    """A frame lasts one time constant of the network, and steps between frames are linear."""

    def __init__(self, frames: Array, timing: Timing) -> None:
        self._frame_time = timing.tau
        self._scaling = Scaling.fit(frames, "minmax")
        self._frames = self._scaling.normalize(frames)
        self.period = len(frames) * self._frame_time
        duration = _REPETITIONS * self.period
        super().__init__(timing.dt, timing.phases(0.0, duration, duration), len(_CHANNELS))

    def block(self, start: int, stop: int) -> Block:
        frame, share = np.divmod(np.arange(start, stop) * (self.dt / self._frame_time), 1)
        before = self._frames.take(frame.astype(int), axis=0, mode="wrap")
        after = self._frames.take(frame.astype(int) + 1, axis=0, mode="wrap")
        return Block(start, before + share[:, None] * (after - before))

    def units(self) -> Units:
        inputs = Scaling.identity(0)
        return Units(_CHANNELS, self._scaling, inputs, self._frame_time, 1 / _FRAME_RATE)
