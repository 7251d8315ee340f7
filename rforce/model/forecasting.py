"""Forecasts and predictions from any context, on a copy of a model's network."""

import copy
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rforce.arrays import Array
from rforce.errors import InputError
from rforce.model.arguments import Series, input_names, read_inputs, read_series
from rforce.networks.base import BiasedNetwork, Network
from rforce.networks.forecaster import Forecaster
from rforce.networks.linear_path import LinearPath
from rforce.networks.rollout import drive, rollout
from rforce.preparation import Preparation, carried_forward
from rforce.targets.sampled import ROUNDING, NewData, last_steps, outputs_at

if TYPE_CHECKING:
    import pandas as pd

_FORGOTTEN = 0.01
"""In the scaled units of the target."""
_FIRST_SAMPLES = 5
"""Of a forecast, which must not show how the network started."""
_LONGEST_MEMORY = 4096
_FOREIGN = (1, 10)
"""How far outside the training data a context may lie, in its range: for a network, and for a
linear path, whose record may have risen since."""
_RUNAWAY = 10
"""A free run that passes this many times the data's largest scaled value is no forecast."""


def forecast(
    network: Network,
    preparation: Preparation,
    context: ArrayLike,
    samples: int,
    inputs: ArrayLike | None,
) -> tuple[Array, Series]:
    """The forecast, and the context as it was read."""
    units = preparation.units
    if preparation.horizon:
        raise InputError(
            f"This model predicts target.horizon={preparation.horizon} samples ahead, and does not "
            "run free. Use model.predict(series), or fit it without a horizon."
        )
    is_fed = network.forecaster or network.feedback.any() or network.input_weights.any()
    if preparation.clock or not is_fed:
        cause = "is driven by a clock" if preparation.clock else "has no feedback"
        raise InputError(f"This model {cause}, so it cannot take a context. Use model.generate.")
    series = read_series("context", context, units.names, preparation)
    if np.isnan(series.samples).all(axis=0).any():
        raise InputError("context has a channel without any number.")
    given = preparation.inputs(
        read_inputs(inputs, input_names(preparation), preparation, series, samples)
    )
    past = np.where(np.isnan(series.samples), np.nan, preparation.target(series.samples))
    if network.forecaster:
        _check_known(network.forecaster, network.dt, preparation, past)
    if not (preparation.resets or _forgets(network, preparation, past, given)):
        raise InputError(_too_short(network, preparation, past, given[: len(past)]))
    outputs = _continued(_at_rest(network, preparation), preparation, past, given, samples)
    is_sane = np.abs(outputs[:, : past.shape[1]]).max(axis=1) <= _RUNAWAY * max(
        np.nanmax(np.abs(past)), 1
    )
    if not (given.size or network.forecaster or is_sane.all()):
        raise InputError(
            f"samples={samples}: at sample {is_sane.argmin() + 1} the forecast runs away, to over "
            f"{_RUNAWAY} times the range of the data. Ask for fewer, or fit it anew with "
            "learner=auto."
        )
    return units.outputs.to_user(outputs[:, : len(units.names)]), series


def _check_known(forecaster: Forecaster, dt: float, preparation: Preparation, past: Array) -> None:
    """Refuse a context that is too short for a linear path, or that training says nothing of."""
    is_linear, units = isinstance(forecaster, LinearPath), preparation.units
    if isinstance(forecaster, LinearPath):
        pace = units.sample_dt / dt
        if (len(past) - 1) * pace + 1 < forecaster.rows - ROUNDING:
            raise InputError(
                f"context has {len(past)} rows, too few to find its level and its place in the "
                f"season. Give it at least {math.ceil((forecaster.rows - 1) / pace + 1)}."
            )
    low, high = forecaster.extremes
    reach = _FOREIGN[is_linear] * np.where(high > low, high - low, np.inf)
    if (far := np.argwhere((past < low - reach) | (past > high + reach))).size:
        row, channel = far[-1]
        value, least, most = units.outputs.to_user(np.array([past[row], low, high]))[:, channel]
        raise InputError(
            f"context: sample {row + 1} of {units.names[channel]} is {value:g}, and the model has "
            f"learned only from values between {least:g} and {most:g}. Mend it or begin after it, "
            "or fit a model to data like this."
        )


def _continued(
    twin: Network, preparation: Preparation, past: Array, given: Array, samples: int
) -> Array:
    # The context's last sample falls on step 0, so no step before it knows any later sample.
    data = NewData(twin.dt, preparation, past, given, len(past) - 1)
    twin.set_loop_closed(preparation.closes_loop)
    steps = range(math.ceil((1 - len(past)) * data.steps_a_sample - ROUNDING), 1)
    if twin.forecaster:
        whole = data.block(steps.start, steps.stop)
        twin.forecaster.start(whole.observed, whole.inputs.values)
    drive(twin, data.blocks(steps))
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


def past_and_inputs(context: Any, inputs: Any, preparation: Preparation) -> tuple[Any, Any]:
    """A table without its last rows whose target is empty, and itself if it holds the inputs."""
    columns, names = set(getattr(context, "columns", ())), preparation.units.names
    if not columns >= set(names):
        return context, inputs
    has_inputs = preparation.input_names and columns >= set(preparation.input_names)
    is_past = context[list(names)].notna().any(axis=1).to_numpy()
    is_within = np.maximum.accumulate(is_past[::-1])[::-1]
    return context[is_within], context if inputs is None and has_inputs else inputs


def table(times: "pd.Index", names: Sequence[str], *columns: Array) -> "pd.DataFrame":
    """From the forecast and its lower and upper ends: three columns for each channel."""
    import pandas as pd  # here, as workers do without it

    labels = [name + end for name in names for end in ("", "_lower", "_upper")]
    return pd.DataFrame(np.stack(columns, axis=2).reshape(len(times), len(labels)), times, labels)
