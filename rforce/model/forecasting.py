"""Forecasts and predictions from any context, on a copy of a model's network."""

import copy
import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array, interpolate
from rforce.errors import InputError
from rforce.learners.validation import stretches
from rforce.model.arguments import input_rows, series_of
from rforce.model.file import Header
from rforce.networks.base import BiasedNetwork, Network
from rforce.networks.forcing import drive, takes_context
from rforce.signals import Inputs, Units

_FORGOTTEN = 0.01
"""In the scaled units of the target."""
_LONGEST_MEMORY = 2000


def forecast(
    network: Network,
    header: Header,
    units: Units,
    context: ArrayLike,
    samples: int,
    inputs: ArrayLike | None,
) -> Array:
    if header.horizon:
        raise InputError(
            f"This model predicts target.horizon={header.horizon} samples ahead, and does not run "
            "free. Use model.predict(series), or fit it without a horizon."
        )
    if header.clock or not takes_context(network):
        cause = "is driven by a clock" if header.clock else "has no feedback"
        raise InputError(f"This model {cause}, so it cannot take a context. Use model.generate.")
    past = units.outputs.normalize(series_of("context", context, units))
    needed = 0 if header.closes_loop else header.ports.inputs
    given = input_rows(inputs, len(past) + samples, needed, "sample of the context and to forecast")
    given = units.inputs.normalize(given) if needed else given
    # The context's last sample falls on step 0, so no step before it knows any later sample.
    positions = (np.arange(len(given)) - len(past) + 1) * units.sample_dt / network.dt

    def inputs_at(steps: range) -> Inputs:
        if not needed:
            return Inputs.none(len(steps))
        return Inputs.dense(interpolate(np.array(steps), positions, given))

    def continued(twin: Network, last: int) -> Array:
        twin.set_loop_closed(header.closes_loop)
        for steps in stretches(range(math.ceil(positions[0] - 1e-6), 1)):
            fed_back = interpolate(np.array(steps), positions[: len(past)], past)
            drive(twin, inputs_at(steps), fed_back)
        outputs = np.empty((last + 1, len(twin.output)))
        outputs[0] = twin.output
        for steps in stretches(range(1, last + 1)):
            twin.advance(inputs_at(steps), outputs[steps.start : steps.stop], 0, len(steps))
        return outputs

    last = math.ceil(positions[-1] - 1e-6)
    outputs = continued(_at_rest(network), last)
    if last and _differ(outputs[1:2], continued(_as_it_is(network), 1)[1:]).any():
        warnings.warn(
            f"After a context of {len(past)} samples the network has not forgotten how it started, "
            "so this forecast may be far off. Give it a longer one.",
            stacklevel=3,
        )
    found = interpolate(positions[len(past) :], np.arange(last + 1), outputs)
    return units.outputs.to_user(found[:, : len(units.names)])


def predict(
    network: Network, header: Header, units: Units, series: ArrayLike, inputs: ArrayLike | None
) -> Array:
    if not header.horizon:
        raise InputError(
            "This model has no horizon. Use model.forecast(context, samples), or fit it with "
            "target.horizon=."
        )
    past = series_of("series", series, units)
    others = input_rows(inputs, len(past), header.ports.inputs - len(units.names), "of the series")
    values = units.inputs.normalize(np.hstack([past, others]))

    def driven(twin: Network, rows: int) -> Array:
        outputs = np.empty((rows, len(twin.output)))
        for steps in stretches(range(rows)):
            own = slice(steps.start, steps.stop)
            twin.advance(Inputs.dense(values[own]), outputs[own], 0, len(steps))
        return outputs

    outputs = driven(_at_rest(network), len(values))
    start = outputs[:_LONGEST_MEMORY]
    start[np.logical_and.accumulate(_differ(start, driven(_as_it_is(network), len(start))))] = (
        np.nan
    )
    return units.outputs.to_user(outputs[:, : len(units.names)])


def _differ(outputs: Array, others: Array) -> Array:
    """At each step, whether the outputs from two starting states still show which is which."""
    return ~(np.abs(outputs - others).max(axis=1) <= _FORGOTTEN)


def _as_it_is(network: Network) -> Network:
    twin = copy.deepcopy(network)
    twin.begin_test()
    return twin


def _at_rest(network: Network) -> Network:
    """A copy whose activity, unless it spikes, does not depend on what the model did last."""
    twin = _as_it_is(network)
    if isinstance(twin, BiasedNetwork):
        zeroed = ("state", "rates", "output", "current", "steps_taken")
        present = twin.snapshot()
        twin.restore(present | {k: np.zeros_like(present[k]) for k in zeroed if k in present})
    return twin
