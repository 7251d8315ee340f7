"""Forecasts and predictions from any context, on a copy of a model's network."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.model.arguments import input_names, read_inputs, read_series
from rforce.networks.base import BiasedNetwork, Network
from rforce.networks.rollout import drive, rollout
from rforce.preparation import Preparation, carried_forward
from rforce.targets.sampled import ROUNDING, NewData, last_steps, outputs_at

_FORGOTTEN = 0.01
"""In the scaled units of the target."""
_FIRST_SAMPLES = 5
"""Of a forecast, which must not show how the network started."""
_LONGEST_MEMORY = 4096
_RUNAWAY = 10
"""A free run that passes this many times the data's largest scaled value is no forecast."""


def forecast(
    network: Network,
    preparation: Preparation,
    context: ArrayLike,
    samples: int,
    inputs: ArrayLike | None,
) -> Array:
    units = preparation.units
    if preparation.horizon:
        raise InputError(
            f"This model predicts target.horizon={preparation.horizon} samples ahead, and does not "
            "run free. Use model.predict(series), or fit it without a horizon."
        )
    if preparation.clock or not (network.feedback.any() or network.input_weights.any()):
        cause = "is driven by a clock" if preparation.clock else "has no feedback"
        raise InputError(f"This model {cause}, so it cannot take a context. Use model.generate.")
    series = read_series("context", context, units.names, preparation)
    if np.isnan(series.samples).all(axis=0).any():
        raise InputError("context has a channel without any number.")
    given = preparation.inputs(
        read_inputs(inputs, input_names(preparation), preparation, series, samples)
    )
    past = preparation.target(series.samples)
    if not (preparation.resets or _forgets(network, preparation, past, given)):
        raise InputError(_too_short(network, preparation, past, given[: len(past)]))
    outputs = _continued(_at_rest(network, preparation), preparation, past, given, samples)
    is_sane = np.abs(outputs[:, : past.shape[1]]).max(axis=1) <= _RUNAWAY * max(
        np.abs(past).max(), 1
    )
    if not (given.size or is_sane.all()):
        raise InputError(
            f"samples={samples}: at sample {is_sane.argmin() + 1} the forecast runs away, to over "
            f"{_RUNAWAY} times the range of the data. Ask for fewer, or fit with a larger "
            "learner.alpha or with target.horizon."
        )
    return units.outputs.to_user(outputs[:, : len(units.names)])


def _continued(
    twin: Network, preparation: Preparation, past: Array, given: Array, samples: int
) -> Array:
    # The context's last sample falls on step 0, so no step before it knows any later sample.
    data = NewData(twin.dt, preparation, past, given, len(past) - 1)
    twin.set_loop_closed(preparation.closes_loop)
    drive(twin, data.blocks(range(math.ceil((1 - len(past)) * data.steps_a_sample - ROUNDING), 1)))
    positions, driven = (
        np.arange(1, samples + 1) * data.steps_a_sample,
        preparation.causal and data.input_count > 0,
    )
    run = rollout(twin, data.blocks(range(1, last_steps(positions, driven).max(initial=0) + 1)))
    return outputs_at(positions, run, np.array([twin.output] * 2), 1, driven)[0]


def _forgets(network: Network, preparation: Preparation, past: Array, given: Array) -> bool:
    """Whether the forecast after this context is the same from rest as from the present state."""
    twins = _at_rest(network, preparation), _as_it_is(network)
    first = [
        _continued(twin, preparation, past, given[: len(past)], _FIRST_SAMPLES) for twin in twins
    ]
    return not _differ(*first).any()


def _too_short(network: Network, preparation: Preparation, past: Array, given: Array) -> str:
    """Finds how long a context it takes, on this one played back and forth."""
    rows = len(past)
    while (rows := math.ceil(1.5 * rows)) <= _LONGEST_MEMORY:
        longer = (
            np.pad(each, ((rows - len(past), 0), (0, 0)), "symmetric") for each in (past, given)
        )
        if _forgets(network, preparation, *longer):
            return (
                f"context has {len(past)} rows, after which the network has not forgotten how it "
                f"started. Give it at least {math.ceil(1.5 * rows)}."
            )
    return (
        "This network does not forget how it started, however long a context like this one is, so "
        "it cannot forecast from it. Use model.generate to go on from the end of its training, or "
        "fit it with learner=auto."
    )


def predict(
    network: Network, preparation: Preparation, series: ArrayLike, inputs: ArrayLike | None
) -> Array:
    units = preparation.units
    if not preparation.horizon:
        raise InputError(
            "This model has no horizon. Use model.forecast(context, samples), or fit it with "
            "target.horizon=."
        )
    read = read_series("series", series, units.names, preparation)
    past = preparation.target(read.samples)
    others = preparation.inputs(read_inputs(inputs, input_names(preparation), preparation, read, 0))
    data = NewData(network.dt, preparation, past, np.hstack([past, others]), 0)
    outputs, from_present = (
        np.concatenate([each.outputs for each in rollout(twin, data.blocks(range(len(past))))])
        for twin in (_at_rest(network, preparation), _as_it_is(network))
    )
    unseen = np.isnan(carried_forward(read.samples)).any(axis=1)
    outputs[np.logical_and.accumulate(_differ(outputs, from_present)) | unseen] = np.nan
    return units.outputs.to_user(outputs[read.places, : len(units.names)])


def _differ(outputs: Array, others: Array) -> Array:
    """At each step, whether the outputs from two starting states still show which is which."""
    return ~(np.abs(outputs - others).max(axis=1) <= _FORGOTTEN)


def _as_it_is(network: Network) -> Network:
    twin = copy.deepcopy(network)
    twin.begin_test()
    return twin


def _at_rest(network: Network, preparation: Preparation) -> Network:
    """A copy whose activity, unless it spikes, does not depend on what the model did last."""
    twin = _as_it_is(network)
    if preparation.resets:
        twin.restart()
    elif isinstance(twin, BiasedNetwork):
        zeroed = ("state", "rates", "output", "current", "steps_taken")
        present = twin.snapshot()
        twin.restore(present | {k: np.zeros_like(present[k]) for k in zeroed if k in present})
    return twin
