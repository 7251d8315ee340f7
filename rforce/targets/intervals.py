"""Prediction intervals by lead time, from the errors on data that the fit never saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy

from rforce.arrays import Array

_LEVELS = np.linspace(0, 1, 201)
_FEWEST_ERRORS = 3
_FREEDOM = 3.0
"""What is known of the size of the errors before any is seen, in degrees of freedom."""


class Backtest(NamedTuple):
    """Forecasts from several origins, as origins × leads × channels in the user's units."""

    forecasts: Array
    truth: Array
    """NaN where there is none."""
    span: int
    """The number of held-out samples, which the forecasts share."""


@dataclass(frozen=True)
class Intervals:
    """Split conformal intervals, with the errors of all leads pooled after scaling.

    A short record has few independent errors at a long lead, so those are widened as Student's
    quantile is over the normal one.
    """

    scales: Array
    """Leads × channels: the mean absolute error, made to rise with the lead."""
    growth: Array
    """For each channel, the power of the lead by which the scale goes on rising."""
    quantiles: Array
    """Of the errors over their scales, at `_LEVELS`."""
    in_logs: Array
    """For each channel, whether its errors grow with its values."""
    floor: Array
    """Zero for a channel that has never been negative."""
    span: Array

    @classmethod
    def fit(cls, backtests: Sequence[Backtest], floor: Array) -> Self | None:
        """None if there are too few errors, or if a forecast blew up."""
        leads = max((each.truth.shape[1] for each in backtests), default=0)
        if not leads:
            return None
        forecasts = np.concatenate([_padded(each.forecasts, leads) for each in backtests])
        truth = np.concatenate([_padded(each.truth, leads) for each in backtests])
        is_real = ~np.isnan(truth)
        if (
            is_real.sum(axis=(0, 1)).min() < _FEWEST_ERRORS
            or not np.isfinite(forecasts[is_real]).all()
        ):
            return None
        each = [_fit_channel(*pair) for pair in zip(forecasts.T, truth.T, floor, strict=True)]
        scales, growth, quantiles, in_logs = (np.array(own).T for own in zip(*each, strict=True))
        return cls(
            scales, growth, quantiles, in_logs, floor, np.array(sum(b.span for b in backtests))
        )

    def around(self, forecasts: Array, level: float) -> tuple[Array, Array, Array]:
        """For leads × channels, or a stack of those: the forecasts, and their lower and upper ends.

        None lies under the floor.
        """
        forecasts = np.maximum(forecasts, self.floor)
        leads = np.arange(1, forecasts.shape[-2] + 1)[:, None]
        known = np.minimum(leads, len(self.scales))
        scales = self.scales[known[:, 0] - 1] * (leads / known) ** self.growth
        freedom, upper = _FREEDOM + self.span / known, (1 + level) / 2
        widths = scales * [np.interp(level, _LEVELS, own) for own in self.quantiles.T]
        widths *= scipy.special.stdtrit(freedom, upper) / scipy.special.ndtri(upper)
        # Far ahead a factor would pass all bounds, so past a threefold one it grows in proportion.
        above = forecasts * (np.exp(np.minimum(widths, 1)) * np.maximum(widths, 1))
        low = np.where(self.in_logs, forecasts * np.exp(-widths), forecasts - widths)
        return (
            forecasts,
            np.maximum(low, self.floor),
            np.where(self.in_logs, above, forecasts + widths),
        )

    def coverage(self, backtest: Backtest, leads: int, level: float) -> float:
        """The share of the true values up to this lead that lie inside."""
        forecasts, truth = backtest.forecasts[:, :leads], backtest.truth[:, :leads]
        _, low, high = self.around(forecasts, level)
        return float(np.mean(((low <= truth) & (truth <= high))[~np.isnan(truth)]))


def _padded(values: Array, leads: int) -> Array:
    return np.pad(values, ((0, 0), (0, leads - values.shape[1]), (0, 0)), constant_values=np.nan)


def _fit_channel(forecasts: Array, truth: Array, floor: float) -> tuple[Array, float, Array, bool]:
    """From leads × origins."""
    errors, is_real, in_logs = np.abs(forecasts - truth), ~np.isnan(truth), False
    if floor == 0 and min(forecasts[is_real].min(), truth[is_real].min()) > 0:
        relative = np.abs(np.log(np.where(is_real, forecasts, np.nan) / truth))
        # By the likelihood of Laplace's distribution. In doubt, errors grow with the values.
        typical = np.exp(np.log(truth[is_real]).mean())
        if in_logs := bool(np.nanmean(relative) * typical < 1.02 * np.nanmean(errors)):
            errors = relative
    counts, leads = is_real.sum(axis=1), np.arange(1, len(errors) + 1)
    # The longest leads, which few origins reach, are extrapolated like those that none does.
    used = np.flatnonzero(counts >= counts.max() / 2)
    means = np.maximum(np.nanmean(errors[used], axis=1), 1e-300)
    rising = scipy.optimize.isotonic_regression(means, weights=counts[used]).x
    later = slice(len(used) // 4, None)
    growth = 0.5  # a random walk's, unless there are leads enough to tell
    if len(used) > 3:
        growth = np.polyfit(np.log(leads[used][later]), np.log(rising[later]), 1)[0]
        growth = float(np.clip(growth, 0, 1))
    scales = (
        np.interp(leads, leads[used], rising) * np.maximum(leads / leads[used[-1]], 1) ** growth
    )
    return scales, growth, np.nanquantile(errors / scales[:, None], _LEVELS), in_logs
