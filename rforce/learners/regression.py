"""Fit the units of a rate network to recorded ones, by a regression for each.

In τ·ẋ = −x + J r + W u + b, the state is x = J φ + W ψ + b, where φ and ψ are the rates and the
inputs after the leak. With the recorded rates in φ nothing runs free, and no chaos has to be tamed.
A unit is recorded as y = c + s·tanh((w·φ + b − c)/s), so that w keeps its meaning whatever the
offset c and the scale s turn out to be. Activity is units × trials × samples.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.targets.prediction import leaky

_FOLDS = 40
"""Stretches that are held out in turn. Their errors are pooled in pairs, since neighbours agree."""
_LEAD_IN = 3
"""These first samples of a trial tell its initial state, and are never held out."""
_SETTLED = 0.03
"""A step that takes less than this share off the loss is the last."""
_TYPICAL_SLOPE = 0.6
_OWN = 4
"""After its weights, a unit's unknowns are its own weight, b, c and log s, then initial states."""


class Settings(NamedTuple):
    leak: float
    """The share of a unit's state that one sample replaces."""
    alpha: float
    """The penalty on the squared weights. A unit's weight onto itself has hardly any."""
    lasting: float = 0.0
    """The share of an error that stays in a unit's state: 0 for noise in the measurement, and 1
    for noise that drives the unit. Taking the second for the first invents pathways."""

    def innovations(self, errors: Array, backwards: bool = False) -> Array:
        """What is left of each error once the earlier ones are known. `backwards` transposes it."""
        if not self.lasting:
            return errors
        kept, order = 1 - self.leak, -1 if backwards else 1
        if self.lasting == 1:  # no recursion, and several times as fast
            fresh = np.zeros_like(errors)
            np.multiply(errors[..., ::order][..., :-1], -kept, out=fresh[..., ::order][..., 1:])
            return np.add(fresh, errors, out=fresh)
        top, bottom = np.array([[1, -kept], [1, -kept * (1 - self.lasting)]], errors.dtype)
        return scipy.signal.lfilter(top, bottom, errors[..., ::order])[..., ::order]


class _Point(NamedTuple):
    """Some units at one value of their unknowns."""

    unknowns: Array
    errors: Array
    """The innovations, which are zero where nothing was recorded."""
    loss: Array
    slopes: Array
    derivatives: Array
    """Of y, by each of the `_OWN` unknowns."""


def _total(one: Array, other: Array) -> Array:
    return np.einsum("...ks,...ks->...", one, other)


class Regressors:
    """What drives the units at each sample, after the leak. Many fits share it.

    Args:
        drive: sources × trials × samples, in the precision to compute in.
        present: trials × samples, False in the padding.
    """

    def __init__(self, drive: Array, present: Array, settings: Settings) -> None:
        self.settings, self.present = settings, present
        self.filtered = leaky(drive, settings.leak) * present
        self.flat = self.filtered.reshape(len(drive), -1)
        decay = (1 - settings.leak) ** np.arange(drive.shape[2])
        self.decay = np.where(decay > 1e-12, decay, 0).astype(drive.dtype)
        # The other unknowns get a weak prior, for the units whose data say nothing about them.
        weak = min(0.1 * settings.alpha, 0.05)
        self.penalty = np.full(len(drive) + _OWN + len(present), weak, drive.dtype)
        self.penalty[: len(drive)] = settings.alpha
        rows = np.flatnonzero(present & (np.arange(present.shape[1]) >= _LEAD_IN))
        self.folds = np.array_split(rows, _FOLDS)

    @cached_property
    def shared(self) -> tuple[Array, Array, Array]:
        """For units of a typical slope: the Jacobian, and the Hessian's root and its inverse."""
        jacobian = (self.settings.innovations(self.filtered) * self.present).reshape(
            self.flat.shape
        )
        jacobian *= _TYPICAL_SLOPE
        exact = jacobian.astype(float)
        root = _root(exact @ exact.T, self.settings.alpha, rounding=1e-10)
        inverse = scipy.linalg.lapack.dtrtri(root, lower=True)[0].astype(jacobian.dtype)
        return jacobian, root, inverse


def _root(hessian: Array, penalty: Array | float, rounding: float) -> Array:
    hessian[np.diag_indices_from(hessian)] += penalty + rounding * np.trace(hessian)
    return np.linalg.cholesky(hessian)


class Fit(ABC):
    """Some units, fitted by Gauss-Newton steps. A subclass solves each step's equations.

    Args:
        target, real: their activity, within about ±1, and which of its values to fit.
        own: each unit's place among the regressors.
        effort: the most steps to take.
    """

    FIRST_SCALE, DAMPING = 1.0, 0.0

    def __init__(
        self, regressors: Regressors, target: Array, real: Array, own: Array, effort: int
    ) -> None:
        self._regressors, self._width = regressors, len(regressors.flat)
        self._target, self._real, self._own = target, real, own
        self._innovations, self._penalty = regressors.settings.innovations, regressors.penalty
        self._itself = regressors.filtered[own]
        self._moving = np.ones(len(target), dtype=bool)
        self._point = self._first_point()
        for _ in range(effort):
            before, self._point = self._point.loss, self._descend(self._point)
            if self._has_settled(1 - self._point.loss / before):
                break
        weights, others, self.initial = np.split(
            self._point.unknowns.astype(float), [self._width, self._width + _OWN], axis=1
        )
        weights[np.arange(len(own)), own] += others[:, 0]
        self.weights, self.bias, self.offset = weights, others[:, 1], others[:, 2]
        self.scale = np.exp(np.clip(others[:, 3], -7, 7))

    def _has_settled(self, gains: Array) -> bool:
        return bool(gains.mean() < _SETTLED)

    def _first_point(self) -> _Point:
        """A linear regression on the states that the recording implies at c = 0 and the first s."""
        edge, scale = 1 - min(0.03, self._regressors.settings.alpha**0.5), self.FIRST_SCALE
        states = scale * np.arctanh(np.clip(self._target / scale, -edge, edge))
        self._prior = np.zeros((len(states), len(self._penalty)), states.dtype)
        self._prior[:, self._width + _OWN :] = states[..., 0]
        start = self._prior.copy()
        start[:, self._width + _OWN - 1] = np.log(scale)
        return self._at(start + self._first_step(start, states))

    def _first_step(self, start: Array, states: Array) -> Array:
        point = self._at(start, states)
        point.derivatives[2:] = 0
        lacking = point.slopes * (states - states[..., :1] * self._regressors.decay)
        point.errors[:] += self._real * self._innovations(lacking)
        step = self._step(point)
        step[:, self._width + _OWN - 1] = 0
        return step

    def _descend(self, point: _Point) -> _Point:
        step = self._step(point)
        for shrinking in (0.3, 0.3, 0.1, 0, 0):
            moved = self._at(point.unknowns + step)
            if not (worse := ~(moved.loss <= point.loss * (1 + 1e-5))).any():
                break
            step[worse] *= shrinking
        return moved

    def _at(self, unknowns: Array, states: Array | None = None) -> _Point:
        width, decay = self._width, self._regressors.decay
        weight, bias, offset, log_scale = unknowns[:, width : width + _OWN].T[..., None, None]
        scale = np.exp(np.clip(log_scale, -7, 7))
        if states is None:
            states = (unknowns[:, :width] @ self._regressors.flat).reshape(self._target.shape)
            states += weight * self._itself + bias * (1 - decay)
            states += unknowns[:, width + _OWN :, None] * decay
        states = (states - offset) / scale
        rates = np.tanh(states)
        errors = self._real * self._innovations(self._target - offset - scale * rates)
        loss = _total(errors, errors) + (unknowns - self._prior) ** 2 @ self._penalty + 1e-20
        slopes = 1 - rates**2
        by_scale = scale * (rates - slopes * states)
        derivatives = np.array([slopes * self._itself, slopes * (1 - decay), rates**2, by_scale])
        return _Point(unknowns, errors, loss, slopes, derivatives)

    def _pull(self, point: _Point) -> Array:
        return self._penalty * (point.unknowns - self._prior)

    @abstractmethod
    def _step(self, point: _Point) -> Array:
        """The change of the unknowns that is best for the linearised model."""

    @abstractmethod
    def _log_volume(self) -> Array | float:
        """Half the log of the Hessian's determinant over the prior's, for each unit."""

    @abstractmethod
    def _held_out_errors(self) -> Array:
        """Units × all samples: the innovations of fits that have not seen each one's fold."""

    def surprise(self) -> Array:
        """For each unit, −log of the marginal likelihood, per sample and up to a constant.

        That is the error of predicting each sample from a fit to all those before it.
        """
        count = np.maximum(self._real.sum(axis=(1, 2)), 1)
        return np.log(self._point.loss / count) / 2 + self._log_volume() / count

    def fold_errors(self) -> Array:
        """Units × pairs of folds: the mean squared error when held out. NaN if none is real."""
        squares, real = self._held_out_errors() ** 2, self._real.reshape(len(self._real), -1)
        folds = self._regressors.folds
        pairs = [np.concatenate(pair) for pair in zip(folds[::2], folds[1::2], strict=True)]
        sums, counts = (
            np.column_stack([each[:, rows].sum(axis=1) for rows in pairs])
            for each in (squares, real)
        )
        return (sums + 1e-20) / np.where(counts, counts, np.nan)

    def _left_out(self, whitened: Array, errors: Array) -> Array:
        """In closed form, by the hat matrix. `whitened` is the Jacobian over the Hessian's root."""
        found = np.zeros(errors.shape)
        for rows in self._regressors.folds:
            own, known = whitened[:, rows].astype(float), errors[:, rows].T
            if len(rows) <= len(own):
                found[:, rows] = np.linalg.solve(np.eye(len(rows)) - own.T @ own, known).T
            else:  # Woodbury's identity
                inner = np.linalg.solve(np.eye(len(own)) - own @ own.T, own @ known)
                found[:, rows] = (known + own.T @ inner).T
        return found

    def inherited_noise(self, variances: Array) -> Array:
        """For each unit, the squared error that white noise of these sizes in its sources gives."""
        impulse = np.eye(1, self._target.shape[2])[0]
        passed = np.sum(self._innovations(leaky(impulse, self._regressors.settings.leak)) ** 2)
        slopes = _total(self._point.slopes**2, self._real) / self._real.sum(axis=(1, 2))
        return passed * slopes * (self.weights**2 @ variances)


class ExactFit(Fit):
    """With each unit's own Hessian, which resolves even the directions that the data hardly has."""

    @cached_property
    def _room(self) -> Array:
        return np.empty((len(self._penalty), *self._target.shape[1:]))

    def _linearised(self, point: _Point, unit: int, damping: float = 0) -> tuple[Array, Array]:
        """The unit's Jacobian, as unknowns × samples, and its Hessian's root."""
        jacobian, width, slopes = self._room, self._width, point.slopes[unit]
        np.multiply(slopes, self._regressors.filtered, out=jacobian[:width])
        jacobian[width : width + _OWN] = point.derivatives[:, unit]
        jacobian[width + _OWN :] = np.eye(len(slopes))[..., None] * slopes * self._regressors.decay
        jacobian = self._innovations(jacobian)
        jacobian[:, ~self._real[unit]] = 0
        jacobian = jacobian.reshape(len(jacobian), -1)
        return jacobian, _root(jacobian @ jacobian.T, self._penalty + damping, rounding=1e-14)

    def _step(self, point: _Point) -> Array:
        steps = -self._pull(point) * self._moving[:, None]
        self._diagonals = np.empty_like(steps)
        for unit in np.flatnonzero(self._moving).tolist():
            errors = point.errors[unit].ravel()
            jacobian, root = self._linearised(point, unit, self.DAMPING * errors @ errors)
            downhill = steps[unit] + jacobian @ errors
            steps[unit] = scipy.linalg.cho_solve((root, True), downhill, check_finite=False)
            self._diagonals[unit] = np.diag(root)
        return steps

    def _log_volume(self) -> Array:
        return np.log(self._diagonals / np.sqrt(self._penalty)).sum(axis=1)

    def _held_out_errors(self) -> Array:
        found = []
        for unit, errors in enumerate(self._point.errors):
            jacobian, root = self._linearised(self._point, unit)
            whitened = scipy.linalg.lapack.dtrtri(root, lower=True)[0] @ jacobian
            found.append(self._left_out(whitened, errors.reshape(1, -1)))
        return np.concatenate(found)


class ThoroughFit(ExactFit):
    """Slower, for units on scales of their own, some of which use only a part of their tanh.

    To take a rare peak for the top of the tanh is a local minimum, so s starts wide. Levenberg's
    damping, a share of the squared error, keeps the weights from making up for a wrong c and s.
    """

    FIRST_SCALE, DAMPING = 1.3, 0.01

    def _has_settled(self, gains: Array) -> bool:
        self._moving &= gains > _SETTLED / 10
        return not self._moving.any()


class SharedFit(Fit):
    """By conjugate gradients, with one Hessian for all units as the preconditioner."""

    ITERATIONS = 6

    def _first_step(self, start: Array, states: Array) -> Array:
        """If all samples weigh alike, the shared Hessian is exact. Conjugate gradients would take
        hundreds of steps to find the directions that the data hardly has."""
        jacobian, _, inverse = self._regressors.shared
        decay, real = self._regressors.decay, self._real
        lacking = real * self._innovations(states - states[..., :1] * decay)
        constant = real * self._innovations(1 - decay)
        bias = _total(lacking, constant) / (_total(constant, constant) + 1e-30)
        lacking -= bias[:, None, None] * constant
        step = np.zeros_like(start)
        pull = _TYPICAL_SLOPE * lacking.reshape(len(step), -1) @ jacobian.T
        step[:, : self._width], step[:, self._width + 1] = pull @ inverse.T @ inverse, bias
        return step

    def _step(self, point: _Point) -> Array:
        width, flat, decay = self._width, self._regressors.flat, self._regressors.decay
        inverse, slopes, real = self._regressors.shared[2], point.slopes, self._real

        def forwards(step: Array) -> Array:
            change = (step[:, :width] @ flat).reshape(slopes.shape)
            change += step[:, width + _OWN :, None] * decay
            change *= slopes
            change += np.einsum("uo,ouks->uks", step[:, width : width + _OWN], point.derivatives)
            return real * self._innovations(change)

        def backwards(errors: Array) -> Array:
            errors = self._innovations(errors, backwards=True)
            at_states = errors * slopes
            others = _total(point.derivatives, errors).T
            return np.hstack(
                [at_states.reshape(len(errors), -1) @ flat.T, others, at_states @ decay]
            )

        others = _total(self._innovations(point.derivatives) ** 2, real).T
        initial = np.sum(real * self._innovations(slopes * decay) ** 2, axis=2)
        curvatures = np.hstack([others, initial]) + self._penalty[width:]
        residual = backwards(point.errors) - self._pull(point)
        step, direction, size = np.zeros_like(residual), np.zeros_like(residual), 1.0
        for _ in range(self.ITERATIONS):
            eased = np.hstack(
                [residual[:, :width] @ inverse.T @ inverse, residual[:, width:] / curvatures]
            )
            before, size = size, np.sum(residual * eased, axis=1, keepdims=True) + 1e-30
            direction = eased + size / before * direction
            bent = backwards(forwards(direction)) + self._penalty * direction
            length = size / (np.sum(direction * bent, axis=1, keepdims=True) + 1e-30)
            step += length * direction
            residual -= length * bent
        return step

    def _log_volume(self) -> float:
        root = self._regressors.shared[1]
        return float(np.log(np.diag(root) / self._regressors.settings.alpha**0.5).sum())

    def _held_out_errors(self) -> Array:
        jacobian, root, _ = self._regressors.shared
        whitened, pull = (
            scipy.linalg.solve_triangular(root, each, lower=True, check_finite=False)
            for each in (jacobian, self._pull(self._point)[:, : self._width].T)
        )
        # The closed form holds at the minimum for this Hessian, and magnifies any distance from it.
        errors = self._point.errors.reshape(len(self._own), -1)
        return self._left_out(whitened, errors - (errors @ whitened.T - pull.T) @ whitened)
