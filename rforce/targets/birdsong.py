"""The spectrogram of a song, looped."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.files.datasets import dataset_file
from rforce.files.formats import Sound, read_sound
from rforce.part import Count, NonNegative, Positive
from rforce.signals import Block, Clock, Scaling, Timing, Units
from rforce.streams import Streams
from rforce.targets.base import Sample, Signal, Target, TaskScorer, TaskScores

_FINCH = "birdsong/G402_43362.24240045_9_19_6_44_0.wav"
_FINCH_START = 2.53
_LONGEST_DEFAULT = 5.0
_HIGHEST_DEFAULT = 10_000.0
_POINTS_PER_FRAME = 4
_WAVEFORM_POINTS = 2000


class Birdsong(Target):
    """The magnitude spectrogram of a zebra finch's song, or of any recording, over its maximum.

    The network settles for one repetition, trains on 17 and is tested on two.
    """

    path: Path | None = None
    """A WAV or FLAC file, at any rate; its channels are averaged. By default, the zebra finch."""
    start: NonNegative | None = None
    """Where the excerpt begins, in seconds. By default 2.53 for the finch, and 0 for a file."""
    length: Positive | None = None
    """The excerpt's length, in seconds. By default 5, or as much as there is."""
    bands: Count = 33
    """The number of equal frequency bands, each of which is one output."""
    low: NonNegative = 300.0
    """The lower edge of the lowest band, in Hz."""
    high: Positive | None = None
    """The upper edge of the highest band, in Hz. By default 10,000, or half the sample rate."""
    frame: Positive = 0.01
    """The length of the Hann windows and the hop between them, in seconds."""
    clock: bool = True
    """Tell the network the time: one input channel to each frame gives a half-sine in turn."""

    numerics_version = 1

    def data_files(self) -> list[Path]:
        return [self.path or dataset_file(_FINCH)]

    def signal(self, timing: Timing, streams: Streams) -> Signal:
        if timing.dt > self.frame / 2:
            raise InputError(
                f"network.dt={timing.dt:g} is too coarse for target.frame={self.frame:g}. Use a "
                f"step of at most {self.frame / 2:g} s, and a time constant to match."
            )
        sound = self._excerpt()
        edges = self._edges(sound.rate)
        frames = band_magnitudes(sound, self.frame, edges)
        if not frames.max() > 1e-12:
            raise InputError(
                f"{self.data_files()[0]} is silent from {edges[0]:g} to {edges[-1]:g} Hz in this "
                "excerpt. Choose another with target.start and target.length."
            )
        return _SongSignal(self, timing, sound, edges, frames)

    def _excerpt(self) -> Sound:
        (path,) = self.data_files()
        start = self.start if self.start is not None else 0.0 if self.path else _FINCH_START
        sound = read_sound(path, start, self.length or _LONGEST_DEFAULT)
        available = len(sound.samples) / sound.rate
        if self.length is not None and available < self.length - 1 / sound.rate:
            raise InputError(
                f"target.length={self.length:g} runs past the end of {path}, which has "
                f"{available:g} s from target.start={start:g} on."
            )
        frames = int((len(sound.samples) + 1) / (sound.rate * self.frame))
        if frames < 2 or sound.rate * self.frame < 4:
            raise InputError(
                f"target.frame={self.frame:g} does not suit {available:g} s of {path} at "
                f"{sound.rate} Hz. It takes at least two frames of at least four samples."
            )
        return Sound(sound.samples[: round(frames * self.frame * sound.rate)], sound.rate)

    def _edges(self, rate: int) -> Array:
        high = self.high or min(_HIGHEST_DEFAULT, rate / 2)
        if not self.low < high <= rate / 2:
            raise InputError(
                f"target.low={self.low:g} and target.high={high:g} must rise in that order, up to "
                f"at most {rate / 2:g} Hz, which is half the recording's sample rate."
            )
        spacing = rate / round(self.frame * rate)
        most = int((high - self.low) / spacing + 1e-9)
        if self.bands > most:
            raise InputError(
                f"target.bands={self.bands} is more than the {most} that target.frame="
                f"{self.frame:g} resolves from {self.low:g} to {high:g} Hz. Use fewer, or a "
                "longer frame."
            )
        return np.linspace(self.low, high, self.bands + 1)


def band_magnitudes(sound: Sound, frame: float, edges: Array) -> Array:
    """Frames × bands: each band's mean Fourier magnitude. Frame k is centred on time k·frame.

    The sound is taken as a loop, so the first window wraps around to its end.
    """
    width = round(frame * sound.rate)
    count = round(len(sound.samples) / (frame * sound.rate))
    centres = np.round(np.arange(count) * frame * sound.rate).astype(np.int64)
    pieces = sound.samples.take(centres[:, None] + np.arange(width) - width // 2, mode="wrap")
    magnitudes = np.abs(np.fft.rfft(pieces * np.hanning(width + 1)[:-1]))
    # A bin on an edge belongs to the band above it, whichever way it was rounded.
    bins = np.arange(magnitudes.shape[1]) * (sound.rate / width) + 1e-6
    bounds = np.searchsorted(bins, edges)
    return np.column_stack(
        [magnitudes[:, first:last].mean(axis=1) for first, last in pairwise(bounds)]
    )


class _SongSignal(Signal):
    period: float

    def __init__(
        self, song: Birdsong, timing: Timing, sound: Sound, edges: Array, frames: Array
    ) -> None:
        self.period = len(frames) * song.frame
        phases = timing.phases(self.period, 17 * self.period, 2 * self.period)
        super().__init__(timing.dt, phases, song.bands)
        self.frame, self.edges, self.sound = song.frame, edges, sound
        self._loudest = frames.max()
        self._frames = frames / self._loudest
        self._slopes = np.roll(self._frames, -1, axis=0) - self._frames
        if song.clock:
            self.clock = Clock(len(frames), self.period)
            self.input_count = len(frames)
        self.notes.append(
            f"{song.data_files()[0].name}: {self.period:g} s at {sound.rate} Hz, as {song.bands} "
            f"bands from {edges[0]:g} to {edges[-1]:g} Hz."
        )
        if song.path is None:
            self.notes.append("This zebra finch stands in for the song in the R-FORCE paper.")

    def block(self, start: int, stop: int) -> Block:
        position = np.arange(start, stop) * (self.dt / self.frame)
        whole = position.astype(np.int64)
        frame = whole % len(self._frames)
        target = self._slopes.take(frame, axis=0)
        target *= (position - whole)[:, None]
        target += self._frames.take(frame, axis=0)
        inputs = self.clock.inputs(start, stop, self.dt) if self.clock else None
        return Block(start, target, inputs=inputs)

    def task_scorer(self) -> TaskScorer:
        return _SongScorer(self)

    def is_scored_as_a_whole(self) -> bool:
        return False  # its scorer only keeps what the figures show

    def resolution(self) -> float:
        return self.frame / 2

    def units(self) -> Units:
        names = tuple(f"{(low + high) / 2:.0f}_Hz" for low, high in pairwise(self.edges))
        outputs = Scaling(np.zeros(len(names)), np.full(len(names), self._loudest))
        return Units(names, outputs, Scaling.identity(self.input_count), self.frame, self.frame)


class _SongScorer(TaskScorer):
    """Keeps the test's last repetition and the sound's outline, to be drawn and played."""

    def __init__(self, signal: _SongSignal) -> None:
        self._signal = signal
        stride = max(1, round(signal.frame / (_POINTS_PER_FRAME * signal.dt)))
        self._steps = np.array(signal.phases.test[-round(signal.period / signal.dt) :][::stride])
        self._targets: list[Array] = []
        self._outputs: list[Array] = []

    def observe(self, block: Block, outputs: Array) -> None:
        first, last = np.searchsorted(self._steps, [block.start, block.start + len(block)])
        if last > first:
            rows = self._steps[first:last] - block.start
            self._targets.append(block.clean[rows])
            self._outputs.append(outputs[rows])

    def task_scores(self, sample: Sample) -> TaskScores:
        signal = self._signal
        samples = signal.sound.samples
        pieces = np.array_split(samples, min(_WAVEFORM_POINTS, len(samples)))
        arrays = {
            "time": (self._steps - self._steps[0]) * signal.dt,
            "target": np.concatenate(self._targets, dtype=np.float32),
            "output": np.concatenate(self._outputs, dtype=np.float32),
            "edges": signal.edges,
            "period": np.asarray(signal.period),
            "waveform": np.array([(piece.min(), piece.max()) for piece in pieces], np.float32),
        }
        return TaskScores(arrays=arrays)
