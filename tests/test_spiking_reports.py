import numpy as np

from rforce.files.formats import Sound
from rforce.reports.figures.spectrograms import resynthesize
from rforce.targets.birdsong import band_magnitudes


def test_a_resynthesised_song_has_the_bands_that_it_was_made_from():
    time, edges = np.arange(201) * 0.01, np.linspace(1000, 7000, 4)
    bands = np.column_stack([time < 1, np.full(201, -0.3), 0.5 * (time >= 1)])
    sound = Sound(resynthesize(time, bands, edges, 16000), 16000)
    heard = band_magnitudes(sound, 0.01, edges)
    halves = np.array([heard[5:95].mean(axis=0), heard[105:195].mean(axis=0)])
    np.testing.assert_allclose(halves / halves[0, 0], [[1, 0, 0], [0, 0, 0.5]], atol=0.04)
