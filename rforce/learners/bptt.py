"""Backpropagation through time with Adam: the baseline that FORCE is compared with."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from rforce.arrays import Array, Arrays
from rforce.errors import InputError
from rforce.initializers.base import Initializer
from rforce.learners.base import ReadoutLearner, Rehearsal
from rforce.networks.base import Network
from rforce.networks.capabilities import Plastic
from rforce.networks.rate import Rate
from rforce.part import Cost, Count, Positive
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import Signal
from rforce.targets.trials import Trials

_MOMENTUM, _MEMORY = 0.9, 0.99
"""Adam's β₁ and β₂."""
_LONGEST_GRADIENT = 1.0


class Parameters(NamedTuple):
    """What is learned, or a gradient of it. The matrices have a row for each sender."""

    recurrent: Array
    inputs: Array
    biases: Array
    readout: Array
    intercept: Array


class Bptt(ReadoutLearner):
    """Gradient descent on the mean squared error of batches of trials, by Adam.

    It learns J, W_in, the readout and any biases, and the network has no feedback. The gradient is
    clipped at length 1. Under Dale's law, a weight that would change its sign is set to zero.
    The learning is done before the train phase is played, so `train_mae` is of the result.
    """

    intercept: bool = True
    """Give the readout a constant term."""
    updates: Count = 1000
    """The number of batches, each of which gives one update."""
    batch: Count = 32
    """The trials, or the windows, in a batch."""
    window: Positive = 40.0
    """In a task without resets, the time constants through which the gradient is followed."""
    learning_rate: Positive = 0.08
    """Adam's step times √N. It falls to zero over the second half of the updates."""

    outputs_hints: ClassVar[bool] = False
    sets_feedback = True

    numerics_version = 1
    needs = Plastic
    needs_stored_matrix = True
    saved_state = ("batch_stream",)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        network.feedback[:] = 0
        self.batch_stream = streams.generator("batches")
        self._losses: list[float] = []

    def prepare(self, rehearsal: Rehearsal) -> None:
        network, rng = cast(Rate, self._network), self.batch_stream
        parameters, signs = parameters_of(network), network.signs
        adam, starts = Adam(parameters), np.zeros((self.batch, network.size), network.dtype)
        resets = any(block.follows_reset for block in rehearsal.blocks(rehearsal.steps))
        batches = self._trials(rehearsal) if resets else self._windows(rehearsal)
        for update, batch in enumerate(islice(batches, self.updates)):
            inputs, target, counted = (
                np.ascontiguousarray(np.swapaxes(each, 0, 1), network.dtype) for each in batch
            )
            states, rates = unroll(network, parameters, starts, inputs, rng)
            loss, gradient = backpropagate(
                network, parameters, states, rates, inputs, target, counted
            )
            self._losses.append(loss)
            step = self.learning_rate * min(1, 2 * (1 - update / self.updates))
            adam.descend(gradient, step / math.sqrt(network.size))
            if signs is not None:
                parameters.recurrent[parameters.recurrent * signs[:, None] < 0] = 0
            if not math.isfinite(loss):  # the weights are NaN now, and the loop reports it
                break
            if not resets:
                starts = states[-1]
        _install(network, parameters)

    def _trials(self, rehearsal: Rehearsal) -> Iterator[Sequence[Any]]:
        """Without end: inputs, target and mask, each as trials × steps × channels."""
        while True:
            batch = rehearsal.batch(self.batch_stream, self.batch)
            yield batch.inputs, batch.target, batch.counted[..., None]

    def _windows(self, rehearsal: Rehearsal) -> Iterator[Sequence[Any]]:
        """The same for a task without resets. Each window goes on where its last one ended."""
        network, steps, inputs = self._network, rehearsal.steps, len(self._network.input_weights)
        length = min(math.ceil(self.window * network.time_constant() / network.dt), len(steps))
        places = self.batch_stream.integers(len(steps) - length + 1, size=self.batch)
        follows = np.zeros(self.batch, dtype=bool)
        while True:
            blocks = [rehearsal.block(steps[place : place + length]) for place in places]
            counted = np.array([block.scored for block in blocks])
            counted[~follows, : length // 2] = False  # the state is still that of another place
            yield [b.inputs.table(inputs) for b in blocks], [b.target for b in blocks], counted
            follows = places + 2 * length <= len(steps)
            anew = self.batch_stream.integers(min(length, len(steps) - length + 1), size=self.batch)
            places = np.where(follows, places + length, anew)

    def stops(self, phase: Phase, block: Block) -> tuple[()]:
        return ()

    def update(self, target: Array) -> None:
        """Never called: all is learned in `prepare`."""

    def arrays(self) -> Arrays:
        return {"batch_loss": np.array(self._losses, np.float32)}

    def keeps_signs(self) -> bool:
        return True

    def idle_settings(self) -> dict[str, str]:
        return {"every": "learner=bptt updates once a batch"}

    def check(self, network: Network, initializer: Initializer) -> None:
        super().check(network, initializer)
        if not isinstance(network, Rate) or type(network).advance is not Rate.advance:
            raise InputError("learner=bptt knows only the gradient of network=rate and power_law.")
        if network.precision == "bfloat16" or network.frozen_noise:
            raise InputError(
                "learner=bptt needs network.frozen_noise=0, and network.precision=float32 or "
                "float64."
            )

    def check_signal(self, signal: Signal) -> None:
        if not signal.input_count:
            raise InputError(
                "learner=bptt learns from short stretches, and without inputs nothing tells the "
                "network where in the target it is. Use learner=force, or a task with inputs."
            )
        if not isinstance(signal, Trials) and signal.resets(signal.phases.train):
            raise InputError("learner=bptt needs a task with resets to be a subclass of Trials.")

    def training_cost(self, network: Network, signal: Signal) -> Cost:
        steps = min(self.window * network.time_constant() / network.dt, len(signal.phases.train))
        if isinstance(signal, Trials) and signal.starts_from_reset and steps:
            steps = max(
                len(each.steps) for each in islice(signal.episodes(signal.phases.train), 32)
            )
        size, itemsize = network.size, np.dtype(network.dtype).itemsize
        values = steps * self.batch * (size + 2 * (signal.input_count + signal.output_count))
        update = 4e-5 * steps + values * (2e-8 + 2e-10 * size)
        return Cost(8.0 * itemsize * (values + size**2), self.updates * update)

    def cost(self, network: Network) -> Cost:
        return Cost(0.0, 0.0)


def parameters_of(network: Rate) -> Parameters:
    """Copies, in the network's precision. Biases or an intercept that it lacks are empty."""
    biases, intercept = _constants(network)
    own = network.outgoing, network.input_weights, biases, network.readout.T, intercept
    return Parameters(*(np.array(each, network.dtype, order="C") for each in own))


def _constants(network: Rate) -> list[Array]:
    return [np.empty(0) if each is None else each for each in (network.biases, network.intercept)]


def _install(network: Rate, parameters: Parameters) -> None:
    biases, intercept = _constants(network)
    network.outgoing = parameters.recurrent
    network.input_weights[:], network.readout[:] = parameters.inputs, parameters.readout.T
    biases[:], intercept[:] = parameters.biases, parameters.intercept
    network.set_state(network.state)


def unroll(
    network: Rate, parameters: Parameters, starts: Array, inputs: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The network's equation for trials side by side, with inputs as steps × trials × channels.

    Returns the states and the rates, as steps × trials × units, with those at the start first.
    """
    leak = network.dt / network.tau
    states = np.empty((len(inputs) + 1, *starts.shape), starts.dtype)
    states[0], states[1:] = starts, _times(inputs, leak * parameters.inputs)
    if parameters.biases.size:
        states[1:] += leak * parameters.biases
    if network.noise:
        spread = math.sqrt(network.noise * network.dt)
        states[1:] += spread * rng.standard_normal(states[1:].shape, states.dtype)
    rates, recurrent = np.empty_like(states), leak * parameters.recurrent
    rates[0] = network.rates_at(starts)
    for step, state in enumerate(states[1:]):
        state += (1 - leak) * states[step]
        state += rates[step] @ recurrent
        rates[step + 1] = network.rates_at(state)
    return states, rates


def backpropagate(
    network: Rate,
    parameters: Parameters,
    states: Array,
    rates: Array,
    inputs: Array,
    target: Array,
    counted: Array,
) -> tuple[float, Parameters]:
    """The mean squared error of an unrolled batch where `counted` is 1, and its gradient."""
    leak, seen = network.dt / network.tau, len(parameters.readout)
    errors = _times(rates[1:, :, :seen], parameters.readout) - target
    if parameters.intercept.size:
        errors += parameters.intercept
    weights = counted / max(float(np.broadcast_to(counted, errors.shape).sum()), 1)
    loss = float((weights * errors**2).sum())
    errors *= 2 * weights

    # Each step's row holds the loss's derivative by its rates, and then by its state.
    adjoints = np.zeros_like(rates[1:])
    adjoints[..., :seen] = _times(errors, parameters.readout.T)
    backwards, later = leak * parameters.recurrent.T.copy(), np.zeros_like(rates[0])
    slopes = network.slopes_at(states[1:], rates[1:])
    for adjoint, slope in zip(adjoints[::-1], slopes[::-1], strict=True):
        adjoint += later @ backwards
        adjoint *= slope
        adjoint += (1 - leak) * later
        later = adjoint
    return loss, Parameters(
        leak * _outer(rates[:-1], adjoints),
        leak * _outer(inputs, adjoints),
        leak * adjoints.sum(axis=0).sum(axis=0)[: parameters.biases.size],
        _outer(rates[1:, :, :seen], errors),
        errors.sum(axis=(0, 1))[: parameters.intercept.size],
    )


def _times(values: Array, matrix: Array) -> Array:
    """As `values @ matrix`, in one call of BLAS and not one for each step."""
    return values.reshape(-1, len(matrix)).dot(matrix).reshape(*values.shape[:2], -1)


def _outer(senders: Array, receivers: Array) -> Array:
    """The outer products, summed over steps and trials."""
    return senders.reshape(-1, senders.shape[2]).T @ receivers.reshape(-1, receivers.shape[2])


class Adam:
    """Kingma and Ba's (2015) optimiser, on a clipped gradient. It changes the arrays in place."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters, self._taken = parameters, 0
        self._moments = [np.zeros((2, *each.shape), each.dtype) for each in parameters]

    def descend(self, gradient: Parameters, step: float) -> None:
        self._taken += 1
        length = math.sqrt(sum(np.square(each, dtype=float).sum() for each in gradient))
        clip = _LONGEST_GRADIENT / max(length, _LONGEST_GRADIENT)
        step *= math.sqrt(1 - _MEMORY**self._taken) / (1 - _MOMENTUM**self._taken)
        for values, own, (mean, square) in zip(
            self._parameters, gradient, self._moments, strict=True
        ):
            mean += (1 - _MOMENTUM) * (clip * own - mean)
            square += (1 - _MEMORY) * ((clip * own) ** 2 - square)
            values -= step * mean / (np.sqrt(square) + 1e-8)
