"""A record's linear path: its season, its trend, and an autoregression on what they leave.

Each channel has four members, which are all exponential smoothing with autoregressive errors
(Taylor 2003): the Theta method, a damped trend, a fixed mean, and the value a season ago. The path
is their mean, weighted by how well each fits. It is stable by its make: the autoregressions decay,
and a level moves beyond those seen by little more than it rose or fell during the record.
"""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rforce import kernels
from rforce.arrays import Array
from rforce.networks.forecaster import MARGIN, Forecaster
from rforce.signals import Inputs

if TYPE_CHECKING:
    from rforce.networks.base import Network

MEMBERS = 4
_TO_LEVEL = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0)
_TO_SLOPE = (0.01, 0.05, 0.15, 0.4)
_TO_SEASON = (0.0, 0.1, 0.25, 0.5)
_DAMPING = (0.9, 0.98)
_FOR_LOGS = 6.0
"""In deviance. Where the fit cannot tell, positive data is more often forecast well in logs."""
_SHARPNESS = 3
"""A member's weight falls as this power of its squared error, or a higher one in a long record."""
_ROOM = 0.25
"""The share of its range by which a level without any trend may leave it."""
_SHORT_SEASON = 24
_MOST_LAGS = 400
_BRIDGING_ROUNDS = 8
_MOST_SAMPLES = 8192
"""The constants are fitted to the latest so many, or to four seasons."""


@dataclass
class LinearPath(Forecaster):
    """It forecasts in the network's place, and the units stand still.

    `kernels.smoothing_steps` describes the first five fields, which have a row for each member.
    """

    gains: Array
    lags: Array
    trend: Array
    season: Array
    recent: Array
    position: Array
    profile: Array
    """Channels × the season's length: the season's average shape."""
    drift: Array
    """Each member's first slope."""
    weights: Array
    """Channels × members."""
    effects: Array
    """Channels × inputs."""
    origin: Array
    """For each channel: the scaled value of the user's zero, and the least value above it."""
    floor: Array
    rows: Array
    """How many samples it takes to start it."""

    @classmethod
    def fit(cls, values: Array, inputs: Array, season: int, zero: Array, floor: Array) -> Self:
        """To samples × channels and samples × inputs. It is left at their start."""
        values = _bridged(values, season)
        latest = slice(-max(_MOST_SAMPLES, 4 * season), None)
        fits = [
            _fit_channel(own, inputs[latest], season, at)
            for own, at in zip(values[latest].T, zero, strict=True)
        ]
        members = [member for fit in fits for member in fit.members]
        lags = np.zeros((len(members), max(1, *(len(member.lags) for member in members))))
        for row, member in zip(lags, members, strict=True):
            row[: len(member.lags)] = member.lags
        losses = np.reshape([member.loss for member in members], (-1, MEMBERS))
        weights = (losses.min(axis=1, keepdims=True) / losses) ** max(_SHARPNESS, len(values) / 25)
        extremes = np.array([values.min(axis=0), values.max(axis=0)])
        # A trend may go on as far again as it has come. Inputs may lead anywhere.
        rise = np.abs(np.polyfit(np.linspace(0, 1, len(values)), values, 1)[0])
        rise += np.inf if inputs.size else 0
        path = cls(
            limits=extremes + np.outer([-1, 1], MARGIN * np.ptp(values, axis=0) + rise),
            extremes=extremes,
            gains=np.array([member.gains for member in members]),
            lags=lags,
            trend=np.array([member.trend for member in members]),
            season=np.zeros((len(members), season)),
            recent=np.zeros_like(lags),
            position=np.array(0),
            profile=np.array([fit.profile for fit in fits]),
            drift=np.array([member.trend[1] for member in members]),
            weights=weights / weights.sum(axis=1, keepdims=True),
            effects=np.array([fit.effects for fit in fits]),
            origin=np.array([zero, (values - zero).min(axis=0)]),
            floor=floor.copy(),
            rows=np.array(min(len(values), max(2 * season + 1, 2 * lags.shape[1], 8))),
        )
        path.start(values, inputs)
        return path

    def start(self, values: Array, inputs: Array) -> None:
        """Go to the start of these samples, whose own season tells where in it they begin."""
        length = self.season.shape[1]
        own = self._there(_bridged(values, length)) - inputs @ self.effects.T
        shapes = np.fft.rfft([_profile(channel, length) for channel in own.T])
        matches = np.fft.irfft(np.fft.rfft(self.profile) * shapes.conj(), length)
        sizes = np.maximum(np.square(np.diff(own, axis=0)).sum(axis=0), 1e-300)
        self.position = np.array((matches / sizes[:, None]).sum(axis=0).argmax())
        self.season[:], self.recent[:] = self.profile.repeat(MEMBERS, axis=0), 0
        places = (self.position + np.arange(len(own))) % length
        adjusted = own.T - self.profile[:, places]
        for channel, members in enumerate(np.arange(len(self.gains)).reshape(-1, MEMBERS)):
            fresh = _first_trend(
                adjusted[channel], self.gains[members], self.drift[members], length
            )
            is_fixed = ~self.gains[members, :3].any(axis=1)  # the mean stays that of the training
            fresh[is_fixed, 0] = self.trend[members[is_fixed], 0]
            fresh[:, 2] = np.minimum(fresh[:, 2], self.trend[members, 2])
            fresh[:, 3] = np.maximum(fresh[:, 3], self.trend[members, 3])
            self.trend[members] = fresh

    def advance(
        self, network: "Network", inputs: Inputs, outputs: Array, steps: range, fed_back: Array,
        rates: Array | None,
    ) -> None:  # fmt: skip
        rows, channels = slice(steps.start, steps.stop), len(self.weights)
        seen = fed_back[rows, :channels]
        outputs[rows], outputs[rows, :channels] = 0, self.predict(inputs.values[rows], seen)
        if steps:
            last = outputs[steps[-1], :channels]
            known = seen[-1] if len(seen) == len(steps) else last
            network.output[:channels] = np.where(np.isnan(known), last, known)

    def predict(self, inputs: Array, seen: Array) -> Array:
        """A prediction for each row of the inputs. It takes in `seen` at the first of them."""
        driven, found = inputs @ self.effects.T, np.empty((len(inputs), len(self.gains)))
        own = (self._there(seen) - driven[: len(seen)]).repeat(MEMBERS, axis=1)
        kernels.smoothing_steps(
            self.gains, self.lags, self.trend, self.season, self.recent, own,
            int(self.position), found,
        )  # fmt: skip
        self.position = np.array((self.position + len(inputs)) % self.season.shape[1])
        mean = (found.reshape(-1, *self.weights.shape) * self.weights).sum(axis=2) + driven
        mean = np.where(self._in_logs, np.exp(mean * self._in_logs) + self.origin[0], mean)
        if len(seen):  # the limits keep their distance from all that has been seen
            both = np.vstack([seen, self.extremes])
            further = [np.nanmin(both, axis=0), np.nanmax(both, axis=0)] - self.extremes
            self.extremes += further
            self.limits += further
            self.floor[self.extremes[0] < self.floor - 1e-9] = -np.inf
        mean[len(seen) :] = np.clip(mean[len(seen) :], *self.limits)
        return np.asarray(np.maximum(mean, self.floor))

    @property
    def _in_logs(self) -> Array:
        return np.asarray(self.gains[::MEMBERS, 5] > 0)

    def _there(self, values: Array) -> Array:
        zero, least = self.origin
        above = np.where(values <= zero, least / 2, values - zero)
        return np.where(self._in_logs, np.log(np.where(self._in_logs, above, 1)), values)

    def shapes(self, network: "Network") -> list[tuple[int, ...]]:
        channels, inputs = self.limits.shape[-1], len(network.input_weights)
        order, length = (max(each.shape[-1], 1) for each in (self.lags, self.season))
        own = [(channels * MEMBERS, width) for width in (6, order, 4, length, order)]
        rest = [(channels, length), (channels * MEMBERS,), (channels, MEMBERS), (channels, inputs)]
        return [*own, (), *rest, (2, channels), (channels,), ()]


class _Member(NamedTuple):
    gains: Array
    trend: Array
    lags: Array
    loss: float
    """Its mean squared error one step ahead, with Akaike's allowance for what was fitted."""


class _Channel(NamedTuple):
    members: list[_Member]
    profile: Array
    effects: Array


def _bridged(values: Array, season: int) -> Array:
    """With each NaN filled by the season's shape, on a straight line across the gap."""
    time, values = np.arange(len(values)), values.copy()
    for own in values.T:
        if (missing := np.isnan(own)).all():
            own[:] = 0
        elif missing.any():
            real, shape = own[~missing], np.zeros(len(own))
            for _ in range(_BRIDGING_ROUNDS):  # the shape is found from what the last round filled
                line = np.interp(time[missing], time[~missing], real - shape[~missing])
                own[missing] = np.clip(line + shape[missing], real.min(), real.max())
                shape = _profile(own, season)[time % season]
    return values


def _fit_channel(values: Array, inputs: Array, season: int, zero: float) -> _Channel:
    plain = _fit_members(values, inputs, season, False)
    if values.min() - zero < 1e-9:
        return plain
    logs = np.log(values - zero)
    logged = _fit_members(logs, inputs, season, True)
    plain_loss, logged_loss = (min(m.loss for m in fit.members) for fit in (plain, logged))
    deviance = len(values) * math.log(logged_loss / plain_loss) + 2 * logs.sum()
    return logged if deviance < _FOR_LOGS else plain


def _fit_members(values: Array, inputs: Array, season: int, in_logs: bool) -> _Channel:
    effects = _effects(values, inputs, season)
    values, count = values - inputs @ effects, len(values)
    profile, time = _profile(values, season), np.arange(count)
    adjusted = values - profile[time % season]
    slope = float(np.polyfit(time, adjusted, 1)[0])
    room = abs(slope) * count + _ROOM * np.ptp(adjusted)
    to_season, drift = _TO_SEASON[: None if season > 1 else 1], np.diff(adjusted).mean()
    smoothing = [(a, g * (1 - a)) for a in _TO_LEVEL for g in to_season]
    trends = itertools.product(smoothing, _TO_SLOPE, _DAMPING)
    grids = (
        [(a, 0, g, 1, slope / 2) for a, g in smoothing],
        [(a, a * b, g, damping, slope) for (a, g), b, damping in trends],
        [(0, 0, 0, 1, 0)],
        [(0, 0, 1, 1, drift if season > 1 else 0)],
    )

    def errors(gains: Array, trend: Array, lags: Array) -> Array:
        seen = np.tile(values[:, None], len(gains))
        found, shapes = np.empty_like(seen), np.tile(profile, (len(gains), 1))
        kernels.smoothing_steps(gains, lags, trend.copy(), shapes, 0 * lags, seen, 0, found)
        return seen - found

    members = []
    for grid in map(np.array, grids):
        gains = np.column_stack([grid[:, :4], np.tile([room, in_logs], (len(grid), 1))])
        trend = _first_trend(adjusted, gains, grid[:, 4], season)
        missed = errors(gains, trend, np.zeros((len(grid), 1)))
        # The profile has seen every sample, which helps for as long as a member keeps to it.
        kept = (1 - gains[:, 2]) ** (count / season / 2) * profile.any()
        allowance = 1 + 2 * (season - 1) / count * kept
        best = int(np.nanargmin(np.square(missed).mean(axis=0) * allowance))
        lags = _autoregression(missed[:, best], season)
        left = errors(gains[best, None], trend[best, None], np.append(lags, 0)[None])
        loss = np.square(left).mean() * allowance[best] * (1 + 2 * len(lags) / count)
        members.append(_Member(gains[best], trend[best], lags, max(loss, 1e-30)))
    return _Channel(members, profile, effects)


def _effects(values: Array, inputs: Array, season: int) -> Array:
    """Of each input, beyond what the last sample and the last season already tell."""
    lags = sorted({1, season, season + 1})
    rows, both = np.arange(lags[-1], len(values)), np.column_stack([values, inputs])
    if not inputs.size or len(rows) < 2 * (len(lags) + 1) * both.shape[1]:
        return np.zeros(inputs.shape[1])
    known = np.column_stack([inputs[rows], *(both[rows - lag] for lag in lags), rows])
    found = np.linalg.lstsq(known - known.mean(axis=0), values[rows])[0]
    return np.asarray(found[: inputs.shape[1]])


def _profile(values: Array, season: int) -> Array:
    """The mean distance from the centred moving average, shrunk by the share that is noise."""
    if season == 1 or len(values) < 2 * season:
        return np.zeros(season)
    window = np.ones(season) if season % 2 else np.convolve(np.ones(season), [0.5, 0.5])
    half = len(window) // 2
    rest = values[half:-half] - np.convolve(values, window / season, "valid")
    places = (half + np.arange(len(rest))) % season
    profile = np.bincount(places, rest) / np.bincount(places)
    noise = np.square(rest - profile[places]).sum() / max(len(rest) - season, 1)
    harmonics = np.fft.rfft(profile - profile.mean())
    power = np.maximum(np.abs(harmonics) ** 2 * len(rest) / season**2, 1e-300)
    if season > _SHORT_SEASON:  # a few of its many harmonics hold the shape
        kept = np.maximum(1 - math.log(season / 6) * noise / power, 0)
    else:
        kept = max(1 - noise / power[1:].mean(), 0)
    return np.fft.irfft(harmonics * kept, season)


def _first_trend(adjusted: Array, gains: Array, slopes: Array, season: int) -> Array:
    """Each level is backcast: the mean of the first samples, over as long as it remembers."""
    time = np.arange(len(adjusted))
    weights = np.maximum(1 - gains[:, :1] - gains[:, 2:3] / season, 0) ** time
    levels = (weights @ adjusted - slopes * (weights @ (time + 1))) / weights.sum(axis=1)
    extremes = np.tile([adjusted.min(), adjusted.max()], (len(gains), 1))
    return np.column_stack([levels, slopes, extremes])


def _autoregression(errors: Array, season: int) -> Array:
    """The weights of the latest errors, in the number that Schwarz's criterion prefers."""
    count = len(errors)
    most = min(max(12, min(2 * season + 1, _MOST_LAGS), min(count // 50, 48)), count // 4)
    table = np.roll(sliding_window_view(errors, most + 1)[:, ::-1], -1, axis=1)
    left = np.cumsum(np.asarray(np.linalg.qr(table, mode="r"))[::-1, -1] ** 2)[::-1]
    criterion = len(table) * np.log(left + 1e-24) + math.log(count) * np.arange(most + 1)
    if not (order := int(criterion.argmin())):
        return np.zeros(0)
    table = sliding_window_view(errors, order + 1)[:, ::-1]
    weights = np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    # Shrink the roots until every one has decayed within a few lengths of the record.
    largest = max(np.abs(np.roots([1, *-weights])).max(initial=0), 1e-9)
    return np.asarray(weights * min(1, (1 - 0.3 / count) / largest) ** np.arange(1, order + 1))
