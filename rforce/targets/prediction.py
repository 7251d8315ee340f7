"""Score a network with a unit for each recorded one, by forecasts of activity that it never saw.

The network follows the recording up to a sample, and then runs free for a fixed lead. So do two
controls: each unit's own past, and the same fit to units that were shifted against each other.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy

from rforce.arrays import Array
from rforce.networks.rate import Rate
from rforce.targets.base import TaskScores
from rforce.targets.skill import CONSTANT, NETWORK, judge

_FADED = 0.75
"""The lead is the lag at which the autocorrelation is down to this share of its first value."""
_LONGEST_LEAD = 100
_GAINS = (0.0, 0.1, 0.3, 1.0)
"""How far each sample may pull a unit's state towards the one that it implies."""
_TO_CHOOSE_THE_GAIN = 400
"""Samples."""
_LAGS, _LEAKS = 4, (1 / 3, 1 / 9, 1 / 27, 1 / 81)
_OWN_MEAN = "each unit's mean"
_OWN_PAST, _SHIFTED = "each unit's own past", "the same fit to units shifted in time"


def leaky(values: Array, leak: float) -> Array:
    """φ[t] = (1 − leak)·φ[t − 1] + leak·values[t], along the last axis and from zero."""
    top, bottom = np.array([[leak, 0], [1, leak - 1]], values.dtype)
    return scipy.signal.lfilter(top, bottom, values)


class Activity(NamedTuple):
    """Scaled and padded, as trials × samples × channels. One long recording is one trial."""

    values: Array
    real: Array
    """False in gaps, under a mask and in the padding, where the values only fill in."""
    inputs: Array
    lengths: Array

    @property
    def present(self) -> Array:
        return np.arange(self.values.shape[1]) < self.lengths[:, None]

    def part(self, trials: Array | slice = slice(None), samples: slice = slice(None)) -> "Activity":
        lengths = self.present[trials, samples].sum(axis=1)
        own = (each[trials, samples][:, : lengths.max()] for each in self[:3])
        return Activity(*own, lengths)  # type: ignore[call-arg]

    def shifts(self, rng: np.random.Generator) -> Array:
        """A random number of samples for each unit, as trials × 1 × units."""
        return rng.integers(self.lengths[:, None, None], size=self.values[:, :1].shape)

    def shifted(self, shifts: Array, margin: int = 0) -> "Activity":
        """Each unit later by its shift, around its trial, and going on for a margin at each end."""
        lengths = self.lengths + 2 * margin
        numbers, ends = np.arange(lengths.max())[:, None] - margin, self.lengths[:, None, None]
        sources = (numbers - shifts) % ends
        values, real = (np.take_along_axis(each, sources, axis=1) for each in self[:2])
        real &= (sources > 0) & (numbers < ends + margin)  # a unit jumps where its trial begins
        return Activity(values, real, np.take_along_axis(self.inputs, numbers % ends, 1), lengths)

    def means_and_variances(self) -> tuple[Array, Array]:
        counts = np.maximum(self.real.sum(axis=(0, 1)), 1)
        means = np.sum(self.values, axis=(0, 1), where=self.real) / counts
        return means, np.sum((self.values - means) ** 2, axis=(0, 1), where=self.real) / counts


def _precisions(variances: Array) -> Array:
    """Weights by which every unit counts alike, however bright. A constant one does not count."""
    return np.divide(1, variances, out=np.zeros(len(variances)), where=variances > 1e-24)


def lead_for(fitted: Activity, longest: int) -> int:
    """How many samples ahead to predict. One sample would flatter anything that is smooth."""
    means, variances = fitted.means_and_variances()
    centred = ((fitted.values - means) * fitted.real * np.sqrt(_precisions(variances))).astype("f")
    lead, first = 0, math.nan
    for lead in range(1, max(1, min(longest, _LONGEST_LEAD)) + 1):
        products = np.einsum("ksu,ksu->", centred[:, lead:], centred[:, :-lead])
        correlation = products / np.maximum(fitted.lengths - lead, 0).sum()
        first = correlation if lead == 1 else first
        if correlation <= _FADED * first:
            break
    return lead


def forecasts(network: Rate, activity: Activity, lead: int, gain: float, pace: float) -> Array:
    """Trials × samples × units: each sample as predicted `lead` samples earlier, or else NaN.

    All forecasts run side by side, which the network's own steps could not do.

    Args:
        gain: how far each sample pulls the state towards the one that it implies.
        pace: the network's steps to a sample.
    """
    scale = np.diag(network.readout)
    offset = 0 if network.intercept is None else network.intercept
    rates = (activity.values - offset) / np.where(scale == 0, np.inf, scale)  # 0 if silenced
    steps = math.ceil(pace - 1e-6)
    leak = network.dt / network.tau * pace / steps
    recurrent, rng = network.outgoing, np.random.default_rng(0)
    given = activity.inputs @ network.input_weights
    given = (given if network.biases is None else given + network.biases).astype(recurrent.dtype)

    kept, implied = (1 - leak) ** steps, network.state_for(rates)
    drive = rates[:, :-1].astype(recurrent.dtype) @ recurrent + given[:, 1:]
    entering = kept * gain * implied[:, :-1] + (1 - kept) * drive
    entering = np.concatenate([implied[:, :1], entering], axis=1)
    states = scipy.signal.lfilter([1], [1, -kept * (1 - gain)], entering, axis=1)
    states = states[:, 1 : states.shape[1] - lead + 1].astype(recurrent.dtype)
    for ahead in range(2, lead + 1):
        for _ in range(steps):
            drive = network.rates_at(states) @ recurrent + given[:, ahead:][:, : states.shape[1]]
            states += leak * (drive - states)
            if network.noise:
                spread = math.sqrt(network.noise * leak * network.tau)
                states += rng.normal(0, spread, states.shape)
    predicted = np.full(activity.values.shape, np.nan)
    predicted[:, lead:] = offset + scale * network.rates_at(states)
    return predicted


def _best_forecasts(
    network: Rate, fitted: Activity, tested: Activity, lead: int, pace: float
) -> Array:
    """With the gain that does best on a little of the fitted activity."""
    samples = max(_TO_CHOOSE_THE_GAIN, 4 * lead)
    longest = np.argsort(-fitted.lengths, kind="stable")
    some = fitted.part(longest[: math.ceil(samples / fitted.lengths.max())], slice(samples))
    weights = _precisions(fitted.means_and_variances()[1]) * some.real[:, lead:]

    def error(gain: float) -> float:
        errors = (forecasts(network, some, lead, gain, pace) - some.values)[:, lead:]
        return float(np.nan_to_num(np.sum(weights * errors**2), nan=np.inf))

    return forecasts(network, tested, lead, min(_GAINS, key=error), pace)


def own_past(fitted: Activity, tested: Activity, lead: int) -> Array:
    """As `forecasts`, by a linear regression of each unit on its own past and on the inputs."""

    def of_inputs(activity: Activity) -> Array:
        inputs = np.moveaxis(activity.inputs, 2, 0)
        filtered = np.concatenate([leaky(inputs, leak) for leak in (1, *_LEAKS)])
        constant = np.ones((1, *activity.values[:, lead:, 0].shape))
        return np.concatenate([constant, filtered[..., lead:], filtered[..., :-lead]])

    def of_unit(activity: Activity, unit: int) -> Array:
        past = activity.values[:, :-lead, unit] - means[unit]
        numbers, first = np.arange(past.shape[1]), past[:, :1]
        lagged = [past[:, np.maximum(numbers - lag, 0)] for lag in range(_LAGS)]
        averaged = [first + leaky(past - first, leak) for leak in _LEAKS]
        return np.array([*lagged, *averaged]) * weights[unit]

    means, variances = fitted.means_and_variances()
    weights, inputs = np.sqrt(_precisions(variances)), (of_inputs(fitted), of_inputs(tested))
    penalty = np.diag([1e-8] * (_LAGS + len(_LEAKS) + 1) + [0.1] * (len(inputs[0]) - 1))
    predicted = np.full(tested.values.shape, np.nan)
    for unit, mean in enumerate(means):
        rows = fitted.real[:, lead:, unit] & fitted.real[:, :-lead, unit]
        rows[:, : min(_LAGS, lead)] = False  # their past is made up
        known = np.concatenate([of_unit(fitted, unit), inputs[0]])[:, rows]
        wanted = fitted.values[:, lead:, unit][rows] - mean
        coefficients = np.linalg.solve(known @ known.T + penalty, known @ wanted)
        new = np.concatenate([of_unit(tested, unit), inputs[1]])
        predicted[:, lead:, unit] = mean + np.tensordot(coefficients, new, 1)
    return predicted


class Control(NamedTuple):
    """A network that was fitted to shifted activity."""

    network: Rate
    fitted: Activity


def score(
    network: Rate, control: Control, fitted: Activity, held: Activity, shifts: Array, pace: float
) -> TaskScores:
    """It passes if it beats both controls, and each unit's mean, by more than chance.

    Args:
        shifts: for the units of `held`.
    """
    lead = lead_for(fitted, min(held.lengths.max(), fitted.lengths.max()) // 4)
    # Shifted back, the control's forecasts are of the very same values.
    shifted = _best_forecasts(
        control.network, control.fitted, held.shifted(shifts, 2 * lead), lead, pace
    )
    numbers = np.arange(held.values.shape[1])[:, None]
    places = (numbers + shifts) % held.lengths[:, None, None] + 2 * lead
    predicted = {
        NETWORK: _best_forecasts(network, fitted, held, lead, pace),
        _OWN_PAST: own_past(fitted, held, lead),
        _SHIFTED: np.take_along_axis(shifted, places, axis=1),
    }
    # The first samples of a trial only bring the state to where the recording is.
    scored = held._replace(real=held.real & (numbers >= 2 * lead))
    means, variances = scored.means_and_variances()
    predicted[CONSTANT] = np.broadcast_to(means, held.values.shape)
    before, spread = fitted.means_and_variances()
    weights = _precisions(spread + variances + (means - before) ** 2) * (variances > 1e-24)
    rows = scored.real.any(axis=2)
    errors = {
        name: np.where(scored.real, np.nan_to_num(own - held.values, nan=1e6) ** 2, 0)[rows]
        for name, own in predicted.items()
    }
    verdict = _verdict({name: own @ weights for name, own in errors.items()}, lead)
    totals = {name: own.sum(axis=0) for name, own in errors.items()}
    about_the_mean = np.where(weights > 0, totals[CONSTANT], np.nan)
    for column, name in (("held_out", NETWORK), ("own_past", _OWN_PAST), ("shifted", _SHIFTED)):
        share = totals[name] @ weights / (totals[CONSTANT] @ weights or np.nan)
        verdict.scores[f"{column}_r2"] = float(1 - share)
        verdict.arrays[f"unit_{column}_r2"] = 1 - totals[name] / about_the_mean
    verdict.scores["baseline_held_out_r2"] = max(verdict.scores["own_past_r2"], 0.0)
    verdict.scores["lead_samples"] = lead
    verdict.scores["units_scored"] = int(np.sum(weights > 0))
    verdict.scores["units_worse_than_mean"] = int(np.sum(totals[NETWORK] > about_the_mean))
    verdict.arrays["held_data"] = held.values[held.present].astype("f")
    forecast = np.where(numbers >= 2 * lead, predicted[NETWORK], np.nan)
    verdict.arrays["held_forecast"] = forecast[held.present].astype("f")
    return verdict


def _verdict(errors: dict[str, Array], lead: int) -> TaskScores:
    freedom = min(len(errors[NETWORK]) // (2 * lead), 20)
    found = judge(errors, freedom)
    reason = found.reason
    if found.failed and errors[CONSTANT].sum() > 0 and freedom:
        # `judge` always asks for its constant too, so each control takes that place in turn.
        unbeaten = [
            name
            for name in (CONSTANT, _OWN_PAST, _SHIFTED)
            if judge({NETWORK: errors[NETWORK], CONSTANT: errors[name]}, freedom).failed
        ]
        rivals = " or ".join(_OWN_MEAN if name == CONSTANT else name for name in unbeaten)
        reason = f"did not beat {rivals} on held-out activity, so the network adds nothing"
        if all(errors[NETWORK].sum() < errors[name].sum() for name in unbeaten):
            reason += " beyond chance"
    return TaskScores({}, found.failed, reason, {"freedom": np.array(freedom)})


def remark(scores: Mapping[str, Any]) -> str:
    """A trial's held-out scores in a sentence or two. Empty if it has none."""
    if math.isnan(scores.get("held_out_r2", math.nan)):
        return ""
    lead, worse = int(scores["lead_samples"]), int(scores["units_worse_than_mean"])
    text = (
        f"On held-out activity, {lead} sample{'s' * (lead != 1)} ahead, R² about each unit's own "
        f"mean is {scores['held_out_r2']:.3f}. It is {scores['own_past_r2']:.3f} for {_OWN_PAST}, "
        f"and {scores['shifted_r2']:.3f} for {_SHIFTED}."
    )
    units = f"Of the {scores['units_scored']:.0f} units that vary, {worse}"
    verb = "is" if worse == 1 else "are"
    return text + f" {units} {verb} predicted worse than by their mean." * bool(worse)
