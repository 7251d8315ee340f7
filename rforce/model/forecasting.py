"""Forecasts and predictions from any context, on a copy of a model's network."""

import copy
import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.model.arguments import input_rows, series_of
from rforce.networks.base import BiasedNetwork, Network
from rforce.networks.rollout import drive, rollout
from rforce.preparation import Preparation
from rforce.targets.sampled import ROUNDING, NewData, outputs_at

_FORGOTTEN = 0.01
"""In the scaled units of the target."""
_LONGEST_MEMORY = 2000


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
    past = units.outputs.normalize(series_of("context", context, units))
    needed = preparation.input_count
    given = input_rows(inputs, len(past) + samples, needed, "sample of the context and to forecast")
    given = units.inputs.normalize(given) if needed else given
    # The context's last sample falls on step 0, so no step before it knows any later sample.
    data = NewData(network.dt, preparation, past, given, len(past) - 1)
    steps_a_sample = units.sample_dt / network.dt

    def continued(twin: Network, positions: Array) -> Array:
        twin.set_loop_closed(preparation.closes_loop)
        drive(twin, data.blocks(range(math.ceil((1 - len(past)) * steps_a_sample - ROUNDING), 1)))
        ahead = range(1, math.ceil(positions.max(initial=0) - ROUNDING) + 1)
        before = np.array([twin.output] * 2)
        return outputs_at(positions, rollout(twin, data.blocks(ahead)), before, 1)[0]

    positions = np.arange(1, samples + 1) * steps_a_sample
    outputs = continued(_at_rest(network), positions)
    if _differ(outputs[:1], continued(_as_it_is(network), positions[:1])).any():
        warnings.warn(
            f"After a context of {len(past)} samples the network has not forgotten how it started, "
            "so this forecast may be far off. Give it a longer one.",
            stacklevel=3,
        )
    return units.outputs.to_user(outputs[:, : len(units.names)])


def predict(
    network: Network, preparation: Preparation, series: ArrayLike, inputs: ArrayLike | None
) -> Array:
    units = preparation.units
    if not preparation.horizon:
        raise InputError(
            "This model has no horizon. Use model.forecast(context, samples), or fit it with "
            "target.horizon=."
        )
    past = series_of("series", series, units)
    needed = preparation.input_count - len(units.names)
    others = input_rows(inputs, len(past), needed, "of the series")
    values = units.inputs.normalize(np.hstack([past, others]))
    data = NewData(network.dt, preparation, past, values, 0)

    def driven(twin: Network, rows: int) -> Array:
        return np.concatenate([each.outputs for each in rollout(twin, data.blocks(range(rows)))])

    outputs = driven(_at_rest(network), len(values))
    start = outputs[:_LONGEST_MEMORY]
    remembers = np.logical_and.accumulate(_differ(start, driven(_as_it_is(network), len(start))))
    start[remembers] = np.nan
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
