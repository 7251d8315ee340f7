"""Forecasts and predictions from any context, on a copy of a model's network."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array, interpolate
from rforce.errors import InputError
from rforce.learners.validation import stretches
from rforce.model.arguments import input_rows, series_of
from rforce.model.file import Header
from rforce.networks.base import BiasedNetwork, Network
from rforce.networks.forcing import drive
from rforce.signals import Inputs, Units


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
    if header.clock or not (network.feedback.any() or header.ports.inputs):
        cause = "is driven by a clock" if header.clock else "has no feedback"
        raise InputError(f"This model {cause}, so it cannot take a context. Use model.generate.")
    past = units.outputs.normalize(series_of("context", context, units.names))
    needed = 0 if header.closes_loop else header.ports.inputs
    given = input_rows(inputs, len(past) + samples, needed, "sample of the context and to forecast")
    given = units.inputs.normalize(given) if needed else given
    # The context's last sample falls on step 0, so no step before it knows any later sample.
    positions = (np.arange(len(given)) - len(past) + 1) * units.sample_dt / network.dt

    def inputs_at(steps: range) -> Inputs:
        if not needed:
            return Inputs.none(len(steps))
        return Inputs.dense(interpolate(np.array(steps), positions, given))

    network = _at_rest(network)
    network.set_loop_closed(header.closes_loop)
    for steps in stretches(range(math.ceil(positions[0] - 1e-6), 1)):
        drive(network, inputs_at(steps), interpolate(np.array(steps), positions[: len(past)], past))
    last = math.ceil(positions[-1] - 1e-6)
    outputs = np.empty((last + 1, len(network.output)))
    outputs[0] = network.output
    for steps in stretches(range(1, last + 1)):
        network.advance(inputs_at(steps), outputs[steps.start : steps.stop], 0, len(steps))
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
    past = series_of("series", series, units.names)
    others = input_rows(inputs, len(past), header.ports.inputs - len(units.names), "of the series")
    values = units.inputs.normalize(np.hstack([past, others]))
    network = _at_rest(network)
    outputs = np.empty((len(values), len(network.output)))
    for steps in stretches(range(len(values))):
        rows = slice(steps.start, steps.stop)
        network.advance(Inputs.dense(values[rows]), outputs[rows], 0, len(steps))
    return units.outputs.to_user(outputs[:, : len(units.names)])


def _at_rest(network: Network) -> Network:
    """A copy whose activity, unless it spikes, does not depend on what the model did last."""
    twin = copy.deepcopy(network)
    twin.begin_test()
    if isinstance(twin, BiasedNetwork):
        zeroed = ("state", "rates", "output", "current", "steps_taken")
        present = twin.snapshot()
        twin.restore(present | {k: np.zeros_like(present[k]) for k in zeroed if k in present})
    return twin
