"""From recorded units to a circuit: its time constant and penalty, its pathways and its weights."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from rforce.arrays import Array, Arrays
from rforce.learners.regression import ExactFit, Fit, Regressors, Settings, SharedFit, ThoroughFit
from rforce.signals import Scaling
from rforce.targets.prediction import Activity

LEVEL = 0.05
"""How often a region may be given any source that it does not have."""

_MOST_FOR_EXACT = 1.5e11
"""Samples × units × unknowns², above which a Hessian for each unit takes too long."""
_SHARED_BUDGET = 8e10
"""Samples × units × unknowns × steps, as far as that leaves at least two steps."""
_LASTING = (0.0, 0.1, 0.3, 0.6, 1.0)
_STRIDES = [(32, 4, 2), (16, 2, 1), (8, 1, 1), (4, 0, 0), (2, 1, 0), (1, 0, 0)]
"""Of the search, from coarse to fine: in 32nds of an octave of the leak, in half decades of the
penalty, and in places of `_LASTING`."""
_LIMITS = ((0, 288), (-22, 8), (0, len(_LASTING) - 1))
_MISFIT = 1e-4
"""The share of a unit's squared change that a leak which is off by 1% leaves unexplained. In clean
data, a region that only listens helps with that as it does with noise."""
_AT_ONCE = 128
"""Units."""


class Circuit(NamedTuple):
    """A rate network whose unit i is recorded as offset[i] + scale[i]·tanh x[i]."""

    recurrent: Array
    input_weights: Array
    biases: Array
    offset: Array
    scale: Array
    initial: Array
    """x at the first sample, as the mean over trials."""


def _spread(units: Array, count: int) -> Array:
    return units[np.unique(np.linspace(0, len(units) - 1, min(count, len(units)), dtype=int))]


def _mean_log(errors: Array) -> Array:
    """Over units, for each fold that has any: in logs, so that every unit and fold counts alike."""
    return np.nanmean(np.log(errors[:, ~np.isnan(errors).all(axis=0)]), axis=0)


class CircuitSearch:
    """All choices are made on the activity that it is given, by validation within that.

    Args:
        regions: each unit's, numbered from 0.
        leak, alpha: any that is given is not searched for.
    """

    def __init__(
        self, activity: Activity, regions: Array, leak: float | None, alpha: float | None
    ) -> None:
        self._activity, self._regions, self._given = activity, regions, (leak, alpha)
        self.progress: Callable[[float], None] = lambda share: None
        """Is told the share done of whichever method is running."""
        self._present = activity.present
        # The sample after a gap is unusable too, since the error before it is unknown.
        real = np.moveaxis(activity.real, 2, 0).copy()
        real[..., 1:] &= real[..., :-1].copy()
        self._real = real
        unknowns = len(regions) + activity.inputs.shape[2]
        # The search alone is as much work as fitting a hundred units.
        work = real[0].size * max(len(real), 100) * (unknowns + len(self._present)) ** 2
        self._is_exact = work < _MOST_FOR_EXACT
        steps = _SHARED_BUDGET / (real.size * unknowns)
        self._effort = 6 if self._is_exact else int(np.clip(steps, 2, 12))
        self.first_strides = slice(3 if self._is_exact else None)
        """Before the pathways are tested. With many sources, a leak that is a little off costs
        more than a pathway gains."""
        self._place: tuple[int, ...] = (96, -2, 0)
        self.kept = np.ones((regions.max() + 1,) * 2, dtype=bool)
        """Targets × sources."""
        self._scale_together(False)
        moves = activity.means_and_variances()[1] > 1e-24
        self._lively = np.flatnonzero(moves & real.any(axis=(1, 2)))

    @property
    def settings(self) -> Settings:
        return self._settings_at(self._place)

    def _settings_at(self, place: tuple[int, ...]) -> Settings:
        leak, alpha = self._given
        return Settings(
            leak or 2 ** (-place[0] / 32), alpha or 10 ** (place[1] / 2), _LASTING[place[2]]
        )

    def choices(self) -> Arrays:
        """What `take_over` needs to make the same fit to other activity."""
        together, place = np.array(self._together), np.array(self._place)
        return {"place": place, "together": together, "kept": self.kept}

    def take_over(self, choices: Arrays) -> None:
        self._place, self.kept = tuple(choices["place"].tolist()), choices["kept"]
        self._scale_together(bool(choices["together"]))

    def _scale_together(self, together: bool) -> None:
        """Start from the range of all units, as if on one scale, or else from each one's own."""
        activity, size = self._activity, len(self._regions)
        values = np.concatenate([activity.values, activity.inputs], axis=2)
        values[..., :size][~activity.real] = np.nan
        known = values[self._present]
        known[:, np.isnan(known).all(axis=0)] = 0
        offset, scale = Scaling.fit(known, "minmax")
        if together:
            offset[:size], scale[:size] = Scaling.fit(known[:, :size].reshape(-1, 1), "minmax")
        self._together, self._scaling = together, Scaling(offset, scale)
        self._means = self._scaling.normalize(np.nanmean(known, axis=0))
        values[..., :size] = activity.values
        values = np.where(self._present[..., None], self._scaling.normalize(values), self._means)
        values = np.moveaxis(values, 2, 0).astype("d" if self._is_exact else "f", order="C")
        self._target, self._drive = values[:size], np.zeros_like(values)
        # A step takes in the rates of the sample before, and the inputs of its own.
        self._drive[:size, :, 1:] = values[:size, :, :-1] - self._means[:size, None, None]
        self._drive[size:, :, 1:] = values[size:, :, 1:] - self._means[size:, None, None]

    def _columns(self, sources: Array) -> Array:
        """The regressors for a mask of regions. The inputs reach every region."""
        inputs = np.arange(len(self._regions), len(self._drive))
        return np.concatenate([np.flatnonzero(sources[self._regions]), inputs])

    def _fits(
        self, units: Array, sources: Array, settings: Settings, is_final: bool = False
    ) -> Iterator[tuple[Array, Fit]]:
        columns, kind = self._columns(sources), ExactFit if self._is_exact else SharedFit
        effort = self._effort
        if is_final and self._is_exact and not self._together:
            kind, effort = ThoroughFit, 20
        regressors = Regressors(self._drive[columns], self._present, settings)
        for some in np.array_split(units, math.ceil(len(units) / _AT_ONCE)):
            own = np.searchsorted(columns, some)
            yield some, kind(regressors, self._target[some], self._real[some], own, effort)

    def _as_wired(
        self, units: Array, settings: Settings, is_final: bool = False
    ) -> Iterator[tuple[Array, Fit]]:
        """Each of these units from the sources that are kept for its region."""
        masks, kinds = np.unique(self.kept[self._regions[units]], axis=0, return_inverse=True)
        for kind, sources in enumerate(masks):
            yield from self._fits(units[kinds.ravel() == kind], sources, settings, is_final)

    def search(self, strides: slice = slice(None), axes: tuple[int, ...] = (1, 0, 2)) -> None:
        """Choose the settings by which each sample is best predicted from all those before it.

        Args:
            strides: which of `_STRIDES` to take.
            axes: which of the leak, the penalty and the lasting share to move, in their order.
        """
        units = _spread(self._lively, 5 if self._is_exact else 12)
        chosen = _STRIDES[strides]

        @cache
        def surprise(settings: Settings, together: bool) -> float:
            each = [fit.surprise() for _, fit in self._as_wired(units, settings)]
            return float(np.concatenate(each).mean() + np.log(self._scaling.scale[units]).mean())

        def at(place: tuple[int, ...]) -> float:
            return surprise(self._settings_at(place), self._together)

        for level, stride in enumerate(chosen if len(units) else ()):
            for number, axis in enumerate(axes, start=1):
                self._walk(axis, stride[axis], at)
                self.progress((level + number / len(axes)) / len(chosen))
            if level in (0, len(chosen) - 1) and len(axes) > 1:
                best = at(self._place)
                self._scale_together(not self._together)
                if not at(self._place) < best:
                    self._scale_together(not self._together)

    def _walk(self, axis: int, stride: int, cost: Callable[[tuple[int, ...]], float]) -> None:
        """Along one axis of the grid, for as long as the cost falls."""
        for step in (stride, -stride):
            while True:
                moved = list(self._place)
                moved[axis] = int(np.clip(moved[axis] + step, *_LIMITS[axis]))
                if not cost(tuple(moved)) < cost(self._place):
                    break
                self._place = tuple(moved)

    def test_pathways(self) -> Arrays:
        """Keep the pathways that improve held-out prediction. Gives each one's gain and p-value."""
        count = len(self.kept)
        gains, p_values = np.full((2, count, count), np.nan)
        # Third differences leave next to nothing of a smooth signal, and 20 times a white one.
        within = self._present[:, 3:]
        noise = [np.mean(np.diff(each, 3)[within] ** 2) / 20 for each in self._target]
        noise += [0.0] * (len(self._drive) - len(noise))
        for region in range(count):
            self.kept[region] = np.arange(count) == region
            units = self._lively[self._regions[self._lively] == region]
            if len(units):
                tested = _spread(units, 16 if self._is_exact else 64)
                found = self._test_sources(region, tested, np.array(noise))
                self.kept[region], gains[region], p_values[region] = found
            self.progress((region + 1) / count)
        return {"gain": gains, "p_value": p_values}

    def _test_sources(self, region: int, units: Array, noise: Array) -> tuple[Array, Array, Array]:
        """Add sources while the error falls, then drop each that does not earn its place."""
        everything = np.arange(len(self.kept))
        others = set(everything.tolist()) - {region}
        misfit = _MISFIT * np.mean(np.diff(self._target[units])[:, self._present[:, 1:]] ** 2, 1)

        @cache
        def errors(sources: frozenset[int]) -> tuple[Array, Array]:
            """Each fold's log error, and the part of it that noise in the regressors explains."""
            mask = np.isin(everything, [region, *sources])
            ((_, fit),) = self._fits(units, mask, self.settings)
            found, inherited = fit.fold_errors(), fit.inherited_noise(noise[self._columns(mask)])
            return _mean_log(found), _mean_log(1 + (inherited + misfit)[:, None] / found)

        def test(source: int, kept: frozenset[int]) -> tuple[float, float]:
            """A region that only listens to this one still helps, by a second look at its noisy
            units. So a source must gain more than removing all of that noise would."""
            (without, allowance), (with_it, _) = errors(kept - {source}), errors(kept | {source})
            gains = without - with_it
            excess = gains - allowance
            spread = excess.std(ddof=1) / math.sqrt(len(excess)) if len(excess) > 1 else 0
            chance = scipy.special.stdtr(len(excess) - 1, -excess.mean() / spread) if spread else 1
            return 1 - math.exp(-gains.mean()), min(1.0, float(chance) * len(others))

        def error(sources: frozenset[int]) -> float:
            return float(errors(sources)[0].mean())

        # One source may help only together with another, so the search looks one step further.
        kept = path = frozenset[int]()
        while path != others and len(path) < len(kept) + 2:
            path = min((path | {source} for source in sorted(others - path)), key=error)
            kept = min(kept, path, key=error)
        while True:
            found = {source: test(source, kept) for source in sorted(others)}
            weakest = max(kept, key=lambda source: found[source][1], default=None)
            if weakest is None or found[weakest][1] < LEVEL:
                break
            kept -= {weakest}
        gains, p_values = np.transpose(
            [found.get(n, (np.nan, np.nan)) for n in range(len(everything))]
        )
        return np.isin(everything, [region, *kept]), gains, p_values

    def circuit(self) -> Circuit:
        """Fit every unit, and express the result in rates between −1 and 1."""
        size, done = len(self._regions), 0
        weights = np.zeros((size, len(self._drive)))
        bias, offset, scale, initial = np.zeros((4, size))
        for units, fit in self._as_wired(np.arange(size), self.settings, is_final=True):
            weights[np.ix_(units, self._columns(self.kept[self._regions[units[0]]]))] = fit.weights
            bias[units], offset[units], scale[units] = fit.bias, fit.offset, fit.scale
            initial[units], done = fit.initial.mean(axis=1), done + len(units)
            self.progress(done / size)
        recorded, given = self._scaling.of(slice(size)), self._scaling.of(slice(size, None))
        at_zero = np.concatenate([offset, -given.offset / given.scale]) - self._means
        return Circuit(
            weights[:, :size] * scale / scale[:, None],
            weights[:, size:] / given.scale / scale[:, None],
            (bias - offset + weights @ at_zero) / scale,
            recorded.to_user(offset),
            recorded.scale * scale,
            (initial - offset) / scale,
        )
