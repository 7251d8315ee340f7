"""Read an excerpt of a sound file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from rforce.arrays import Array
from rforce.errors import InputError


class Sound(NamedTuple):
    samples: Array
    rate: int
    """Samples a second."""


def read_sound(path: Path, start: float, length: float) -> Sound:
    """At most `length` seconds from `start` on, with the channels averaged."""
    if not path.is_file():
        raise InputError(f"target.path={path} is not a file. Give a WAV or FLAC recording.")
    try:
        with soundfile.SoundFile(path) as file:
            rate, total = file.samplerate, file.frames
            if start * rate >= total - 1:
                raise InputError(
                    f"target.start={start:g} is not within {path}, which lasts {total / rate:g} s."
                )
            file.seek(round(start * rate))
            samples = file.read(round(min(length * rate, total)), always_2d=True).mean(axis=1)
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"{path} cannot be read as sound: {error.error_string} Give a WAV or FLAC recording."
        ) from None
    if not np.isfinite(samples).all():
        raise InputError(f"{path} has samples that are not finite numbers. Export it again.")
    return Sound(samples, rate)
