"""The rings and antisymmetric initializers have the spectra that they promise."""

import numpy as np
import pydantic
import pytest

from rforce.initializers.antisymmetric import Antisymmetric
from rforce.initializers.rings import Rings

UNEVEN = [0.70, 0.81, 0.88, 1.2]
CIRCLES = [(0, 180)] * 4
OWN = [{"radius": 0.5, "share": 1, "arc": [10, 20]}, {"radius": 1, "share": 3, "arc": [90, 170]}]


@pytest.mark.parametrize(
    ("settings", "radii", "counts", "arcs"),
    [
        ({"preset": "B"}, [1.0], [100], CIRCLES),
        ({"preset": "C"}, [0.7, 0.7 + 1 / 6, 0.7 + 2 / 6, 1.2], [25] * 4, CIRCLES),
        ({"preset": "C", "circles": 2}, [0.7, 1.2], [50, 50], CIRCLES),
        ({"preset": "D"}, UNEVEN, [25] * 4, CIRCLES),
        ({"preset": "E"}, UNEVEN, [31, 27, 24, 18], CIRCLES),
        ({"preset": "F"}, UNEVEN, [31, 27, 24, 18], [(0, 45), (45, 90), (90, 135), (135, 180)]),
        ({"preset": "G"}, UNEVEN, [31, 27, 24, 18], [(0, 60), (60, 120), (120, 180), (60, 120)]),
        ({"rings": OWN}, [0.5, 1.0], [25, 75], [(10, 20), (90, 170)]),
    ],
)
def test_each_ring_has_its_radius_share_and_arc(settings, radii, counts, arcs):
    eigenvalues = np.linalg.eigvals(Rings(**settings).matrix(200, 1.5, np.random.default_rng(0)))
    upper = eigenvalues[eigenvalues.imag > 0]
    for radius, count, (first, last) in zip(radii, counts, arcs, strict=False):
        angles = np.angle(upper[np.isclose(np.abs(upper), 1.5 * radius)], deg=True)
        assert len(angles) == count
        assert first <= angles.min() < angles.max() <= last
        assert np.ptp(angles) > 0.7 * (last - first)


@pytest.mark.parametrize(
    "change",
    [
        {"arc": [90, 10]},
        {"arc": [0, 181]},
        {"arc": [0]},
        {"share": 0},
        {"radius": -1},
        {"radius": float("inf")},
        {"angle": 3},
    ],
)
def test_a_bad_ring_is_refused(change):
    with pytest.raises(pydantic.ValidationError, match=next(iter(change))):
        Rings(rings=[OWN[0] | change])


def test_settings_without_effect_are_named():
    assert set(Rings(rings=OWN).idle_settings()) == {"preset", "circles"}
    assert set(Rings(preset="D").idle_settings()) == {"circles"}
    assert not Rings(preset="C").idle_settings()


def test_antisymmetric_eigenvalues_lie_on_a_vertical_line():
    matrix = Antisymmetric(diffusion=0.2).matrix(300, 1.5, np.random.default_rng(0))
    eigenvalues = np.linalg.eigvals(matrix)
    np.testing.assert_allclose(eigenvalues.real, -0.2, atol=1e-10)
    assert eigenvalues.imag.max() == pytest.approx(3.0, rel=0.05)
