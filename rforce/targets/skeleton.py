"""From the Kinect's joint offsets and angles to joint positions, as R-FORCE prepares them."""

import numpy as np
from scipy.spatial.transform import Rotation

from rforce.arrays import Array

JOINTS = (
    "waist", "spine", "chest", "neck", "head", "head_tip",
    "left_collar", "left_upper_arm", "left_forearm", "left_hand",
    "right_collar", "right_upper_arm", "right_forearm", "right_hand",
    "left_upper_leg", "left_lower_leg", "left_foot", "left_toes",
    "right_upper_leg", "right_lower_leg", "right_foot", "right_toes",
)  # fmt: skip
PARENTS = (0, 1, 2, 3, 4, 2, 6, 7, 8, 2, 10, 11, 12, 0, 14, 15, 16, 0, 18, 19, 20)
BONES = tuple(zip(PARENTS, range(1, len(JOINTS)), strict=True))
"""Pairs of a joint's parent and the joint."""

_COLLARS = (6, 10)
_LOESS_NEIGHBOURS = 21
_LOESS_PASSES = 6


def joint_positions(offsets: Array, angles: Array) -> Array:
    """Frames × joints × 3, from the two raw recordings, each frames × 66."""
    shape = (len(offsets), len(JOINTS), 3)
    offsets = centred_mean(offsets).reshape(shape)
    angles = np.column_stack([robust_loess(column) for column in angles.T])
    own = Rotation.from_euler("xyz", angles.reshape(-1, 3), degrees=True).as_matrix()
    own = own.reshape(*shape, 3)

    positions, chained = offsets.copy(), own.copy()
    for parent, joint in BONES:
        # The data set's own viewer hangs the collars on the chest's rotation alone.
        frame = (own if joint in _COLLARS else chained)[:, parent]
        bone = np.einsum("fij,fj->fi", frame, offsets[:, joint])
        positions[:, joint] = positions[:, parent] + bone
        chained[:, joint] = frame @ own[:, joint]
    return positions


def centred_mean(values: Array) -> Array:
    """The mean of 5 rows, and of 1 and 3 at the ends so that it stays centred."""
    reaches = (min(2, row, len(values) - 1 - row) for row in range(len(values)))
    return np.array([values[row - r : row + r + 1].mean(axis=0) for row, r in enumerate(reaches)])


def circular_mean(values: Array) -> Array:
    """The mean of 5 rows, with the last row next to the first."""
    return np.mean([np.roll(values, shift, axis=0) for shift in range(-2, 3)], axis=0)


def robust_loess(values: Array) -> Array:
    """MATLAB's `smooth(values, 20, 'rloess')`: local quadratics that learn to ignore outliers."""
    if not values.any():
        return values
    frames = np.arange(len(values))
    lags = frames - frames[:, None]
    trust = np.ones(len(values))
    for _ in range(_LOESS_PASSES):
        # A window holds a fixed number of trusted frames, so it widens past rejected ones.
        distances = np.sort(np.abs(lags[:, trust > 0]), axis=1)
        position = lags / distances[:, :_LOESS_NEIGHBOURS][:, -1:]
        weights = trust * np.clip(1 - np.abs(position) ** 3, 0, None) ** 3
        basis = np.stack([np.ones_like(position), position, position**2], axis=1)
        weighted = basis * weights[:, None]
        inverse = np.linalg.pinv(weighted @ basis.mT, hermitian=True)
        fit = np.sum(inverse[:, 0] * (weighted @ values), axis=1)

        residuals = values - fit
        spread = max(np.median(np.abs(residuals)), 1.5e-8 * np.abs(values).max())
        trust = np.clip(1 - (residuals / (6 * spread)) ** 2, 0, None) ** 2
    return fit
