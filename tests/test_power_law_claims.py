import numpy as np
import pytest

from rforce.papers.power_law.claims import AT_REST, IRREGULAR, OSCILLATING, regime
from rforce.results.statistics import mostly
from rforce.signals import Timing
from rforce.streams import Streams
from rforce.targets.flows import Lorenz

TIME = np.arange(3000)[:, None] * 0.1


@pytest.mark.parametrize("scale", [1.0, 1e-10])
def test_regimes_are_told_apart_at_any_scale(scale):
    chaos = Lorenz(speed=0.3).signal(Timing(0.1), Streams(0)).block(0, 3000).target
    assert regime(scale * chaos) == IRREGULAR
    assert regime(scale * (2 + np.sin(TIME / 3.7 + [0, 1, 2]) ** 3)) == OSCILLATING
    assert regime(scale * (2 + np.exp(-TIME / 10) * np.sin(TIME + np.arange(3)))) == AT_REST


@pytest.mark.parametrize(
    ("wins", "losses", "verdict"),
    [(15, 5, True), (14, 6, None), (5, 15, False), (5, 0, True), (4, 0, None), (0, 0, None)],
)
def test_the_sign_test_has_its_tabulated_critical_values(wins, losses, verdict):
    assert mostly([True] * wins + [False] * losses) is verdict
