import numpy as np
import pytest
import soundfile
import yaml
from scipy.signal import ShortTimeFFT

from oracles_spiking import Judging
from rforce.errors import InputError
from rforce.files.formats import Sound
from rforce.initializers.gaussian import Gaussian
from rforce.learners.force import Force
from rforce.networks.neurons import Izhikevich
from rforce.networks.rate import Rate
from rforce.signals import Timing
from rforce.simulation.loop import assemble, simulate
from rforce.streams import Streams
from rforce.targets.birdsong import Birdsong, band_magnitudes
from rforce.targets.sine import Sine
from support import ROOT, shared_file

STREAMS = Streams(100)
FINCH = "data/birdsong/G402_43362.24240045_9_19_6_44_0.wav"


def judge_sine(output, **settings):
    signal = Sine(**settings).signal(Timing(1e-3), STREAMS)
    judge = signal.task_scorer()
    for start in signal.phases.test[::700]:
        stop = min(start + 700, signal.phases.test.stop)
        time = (np.arange(start, stop) - signal.phases.test.start)[:, None] * 1e-3
        judge.observe(signal.block(start, stop), output(time))
    return judge.task_scores(None)


@pytest.mark.parametrize("frequency", [1.0, 5.0])
def test_a_drifting_sine_passes_and_its_frequency_is_measured(frequency):
    def output(time):
        return np.sin(2 * np.pi * 1.015 * frequency * time)

    scored = judge_sine(output, frequency=frequency)
    time = np.arange(1000) * 1e-3
    error = np.abs(output(time) - np.sin(2 * np.pi * frequency * time)).mean()
    assert scored.scores["first_second_mae"] == pytest.approx(error)
    assert scored.scores["frequency_error"] == pytest.approx(0.015, abs=1e-4)
    assert scored.failed is False
    assert judge_sine(output, frequency=frequency, allow_drift=False).failed is None


def test_a_flat_output_fails():
    scored = judge_sine(np.zeros_like)
    assert scored.failed
    assert scored.scores["frequency_error"] == 1


def test_a_sine_that_the_step_cannot_resolve_is_refused():
    with pytest.raises(InputError, match=r"target\.frequency=5 .*network\.dt=0\.1"):
        Sine().signal(Timing(0.1), STREAMS)


def two_notes(path, rate=44100, stereo=False):
    """0.2 s at 1 kHz, then 0.2 s at 3 kHz and half as loud. In stereo, one note to each side."""
    time = np.arange(round(0.4 * rate)) / rate
    first = 0.8 * np.sin(2 * np.pi * 1000 * time) * (time < 0.2)
    second = 0.4 * np.sin(2 * np.pi * 3000 * time) * (time >= 0.2)
    soundfile.write(path, np.column_stack([first, second]) if stereo else first + second, rate)
    return path


def test_the_bands_match_scipys_spectrogram():
    samples = np.random.default_rng(0).standard_normal(8000)
    transform = ShortTimeFFT.from_window("hann", 16000, 160, 0)
    looped = np.abs(transform.stft(np.tile(samples, 3), p0=50, p1=100))
    expected = looped[3:63].reshape(12, 5, 50).mean(axis=1).T
    bands = band_magnitudes(Sound(samples, 16000), 0.01, np.linspace(300, 6300, 13))
    np.testing.assert_allclose(bands, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "rate", "stereo"),
    [("a.wav", 44100, False), ("b.flac", 22050, True), ("c.wav", 8000, True)],
)
def test_a_users_recording_puts_each_note_in_its_band(tmp_path, name, rate, stereo):
    song = Birdsong(path=two_notes(tmp_path / name, rate, stereo), bands=3, low=500, high=3500)
    signal = song.signal(Timing(1e-3), STREAMS)
    assert [len(phase) for phase in signal.phases] == [400, 17 * 400, 800]
    target = signal.block(0, 800).target
    np.testing.assert_allclose(target[100], [1, 0, 0], atol=0.25)
    np.testing.assert_allclose(target[300] / target[100, 0], [0, 0, 0.5], atol=0.01)
    np.testing.assert_allclose(target[400:], target[:400], atol=1e-9)
    np.testing.assert_allclose(target[395], (target[390] + target[0]) / 2, atol=1e-9)
    assert target.max() == pytest.approx(1)


def test_an_excerpt_stops_at_the_recordings_highest_frequency(tmp_path):
    song = Birdsong(path=two_notes(tmp_path / "a.wav", 8000), start=0.25, length=0.1)
    signal = song.signal(Timing(1e-3), STREAMS)
    assert signal.period == pytest.approx(0.1)
    assert "300 to 4000 Hz" in signal.notes[0]
    loudest = signal.units().names[signal.block(50, 51).target.argmax()]
    assert int(loudest.removesuffix("_Hz")) == pytest.approx(3000, abs=60)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start": 3}, r"target\.start=3 .* lasts 0\.4 s"),
        ({"length": 1}, r"target\.length=1 runs past"),
        ({"length": 0.01}, "two frames"),
        ({"bands": 200}, r"target\.bands=200 is more than the 97"),
        ({"high": 30000}, "22050 Hz"),
        ({"low": 12000}, r"target\.low=12000"),
        ({"frame": 0.001}, r"network\.dt=0\.001 is too coarse"),
    ],
)
def test_settings_that_do_not_suit_the_recording_are_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        Birdsong(path=two_notes(tmp_path / "a.wav"), **settings).signal(Timing(1e-3), STREAMS)


def test_files_without_usable_sound_are_refused(tmp_path):
    (tmp_path / "text.wav").write_text("not a sound")
    soundfile.write(tmp_path / "zero.wav", np.zeros(8000), 8000)
    soundfile.write(tmp_path / "nan.wav", np.full(8000, np.nan), 8000, subtype="FLOAT")
    cases = {"text": "cannot be read", "zero": "silent", "nan": "not finite", "no": "not a file"}
    for name, message in cases.items():
        with pytest.raises(InputError, match=message):
            Birdsong(path=tmp_path / f"{name}.wav").signal(Timing(1e-3), STREAMS)


def error_over_baseline(song, network, initializer, learner):
    signal = song.signal(Timing(network.dt), STREAMS)
    wiring = initializer.wiring(network.size, 1.5, STREAMS.generator("recurrent"))
    assemble(network, wiring, learner, signal, STREAMS)
    judging = Judging(signal)
    assert simulate(network, learner, signal, [judging])
    target, output = (judging.task_scores().arrays[name] for name in ("target", "output"))
    return np.abs(output - target).mean() / np.abs(target - np.median(target, axis=0)).mean()


def test_the_clock_serves_a_rate_network_too(tmp_path):
    def error(clock):
        song = Birdsong(path=two_notes(tmp_path / "a.wav"), bands=3, high=3500, clock=clock)
        network = Rate(size=100, tau=0.01, dt=0.001, feedback_gain=0)
        return error_over_baseline(song, network, Gaussian(), Force())

    assert error(clock=True) < 0.5 < error(clock=False)


@pytest.mark.slow
def test_izhikevich_neurons_learn_the_finchs_song_with_the_clock():
    shared_file(FINCH)
    conf = yaml.safe_load((ROOT / "conf/target/birdsong.yaml").read_text())
    tunes = conf["trial_defaults_on"]["izhikevich"]
    learner = Force(alpha=0.5, every=tunes.pop("learner.every"))
    network = Izhikevich(**{key.removeprefix("network."): value for key, value in tunes.items()})
    assert error_over_baseline(Birdsong(), network, Gaussian(density=0.1), learner) < 0.5
    assert network.condition() is None
