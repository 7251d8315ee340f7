import numpy as np
import pandas as pd
import pytest

from rforce.files.sound import Sound
from rforce.papers.rforce.spiking_claims import _compare
from rforce.reports.figures.spectrograms import resynthesize
from rforce.results.finding import NOT_REPRODUCED, REPRODUCED, UNDECIDED
from rforce.targets.birdsong import band_magnitudes


def test_a_resynthesised_song_has_the_bands_that_it_was_made_from():
    time, edges = np.arange(201) * 0.01, np.linspace(1000, 7000, 4)
    bands = np.column_stack([time < 1, np.full(201, -0.3), 0.5 * (time >= 1)])
    sound = Sound(resynthesize(time, bands, edges, 16000), 16000)
    heard = band_magnitudes(sound, 0.01, edges)
    halves = np.array([heard[5:95].mean(axis=0), heard[105:195].mean(axis=0)])
    np.testing.assert_allclose(halves / halves[0, 0], [[1, 0, 0], [0, 0, 0.5]], atol=0.04)


@pytest.mark.parametrize(
    ("ratios", "verdict"),
    [
        ([0.70, 0.72, 0.68, 0.71], REPRODUCED),
        ([0.97, 0.98, 0.96, 0.97], NOT_REPRODUCED),
        ([0.2, 1.5, 0.3, 0.9], UNDECIDED),
        ([0.7, 0.7, 0.7, np.inf], UNDECIDED),
    ],
)
def test_a_gain_must_be_both_large_and_sure(ratios, verdict):
    force = pd.Series([0.1, 0.2, 0.4, 0.8])
    assert _compare(force, force * ratios, at_most=0.85).verdict == verdict
