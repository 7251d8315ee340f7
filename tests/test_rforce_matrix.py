import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import linear_sum_assignment

from rforce.initializers.gaussian import Gaussian
from rforce.initializers.rforce import RForce
from support import shared_file


def upper(variant, g, count=500):
    return RForce(variant=variant).upper_eigenvalues(count, g, np.random.default_rng(0))


def ring(eigenvalues, radius):
    return eigenvalues[np.isclose(np.abs(eigenvalues), radius)]


def mismatch(first, second):
    distances = np.abs(first[:, None] - second)
    return distances[linear_sum_assignment(distances)].max()


def test_matches_the_authors_spectrum():
    with np.load(shared_file("reference/rforce_spectrum.npz")) as reference:
        for g, expected in zip(reference["g"], reference["eigenvalues"], strict=True):
            ours = upper("authors", g)
            assert mismatch(np.concatenate([ours, ours.conj()]), expected) < 1e-9


@pytest.mark.parametrize(
    ("g", "counts"),
    [
        (1.0, [132, 70, 74, 224]),
        (1.3, [445, 50, 0, 5]),
        (1.5, [50, 123, 322, 5]),
        (1.8, [50, 365, 80, 5]),
    ],
)
def test_the_authors_counts(g, counts):
    assert [len(ring(upper("authors", g), r * g)) for r in (0.9, 0.7, 0.72, 1.2)] == counts


@pytest.mark.parametrize(
    ("variant", "g", "arcs"),
    [
        ("journal", 1.2, [(72, 144), (144, 180), (0, 72), (0, 72)]),
        ("journal", 1.5, [(72, 144), (144, 180), (0, 72), (72, 144)]),
        ("journal", 1.7999999999999998, [(72, 144), (0, 72), (144, 180), (72, 144)]),
        ("arxiv", 1.5, [(60, 120), (120, 180), (0, 60), (60, 120)]),
    ],
)
def test_the_printed_arcs_and_shares(variant, g, arcs):
    radii = np.array([0.7, 0.72, 0.9, 1.2]) * g
    weights = 1 / np.abs(radii - 1.15)
    shares = (
        weights / weights.sum() if g < 1.29 else [*0.99 * weights[:3] / weights[:3].sum(), 0.01]
    )
    for radius, share, (low, high) in zip(radii, shares, arcs, strict=True):
        angles = np.degrees(np.angle(ring(upper(variant, g), radius)))
        assert abs(len(angles) - 500 * share) <= 1
        assert low <= angles.min() <= angles.max() <= high


def test_a_ring_right_on_the_best_radius_takes_the_whole_share():
    assert len(ring(upper("journal", 1.15 / 0.9), 1.15)) == 500


@given(st.sampled_from(["authors", "journal", "arxiv"]), st.integers(1, 60), st.floats(0, 3))
def test_the_matrix_is_real_and_normal_with_the_chosen_spectrum(variant, size, g):
    wiring = RForce(variant=variant).wiring(size, g, np.random.default_rng(size))
    matrix = wiring.recurrent
    assert matrix.dtype == np.float64
    assert len(wiring.eigenvalues) == size
    assert mismatch(np.linalg.eigvals(matrix), wiring.eigenvalues) < 1e-9
    np.testing.assert_allclose(matrix @ matrix.T, matrix.T @ matrix, atol=1e-10)


@pytest.mark.parametrize("density", [1.0, 0.1])
def test_the_gaussian_spectrum_fills_a_disc_of_radius_g(density):
    matrix = Gaussian(density=density).matrix(400, 1.5, np.random.default_rng(0))
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(1.5, rel=0.08)
    assert (matrix != 0).mean() == pytest.approx(density, rel=0.05)


def test_it_serves_as_the_matrix_of_a_reservoirpy_reservoir():
    from reservoirpy.nodes import Reservoir

    def reservoir():
        node = Reservoir(60, W=RForce().for_reservoirpy(g=1.5), seed=1)
        assert node.run(np.ones((5, 1))).shape == (5, 60)
        return node.W

    expected = upper("authors", 1.5, 30)
    assert mismatch(np.linalg.eigvals(reservoir()), np.append(expected, expected.conj())) < 1e-9
    assert np.array_equal(reservoir(), reservoir())
