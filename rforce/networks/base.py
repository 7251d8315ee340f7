"""The contract of a network: wire it once, then advance it through blocks of time."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple, cast

import numpy as np

from rforce.arrays import Array, Arrays, aligned_copy, under
from rforce.errors import InputError
from rforce.initializers.base import Initializer, Operator, Wiring
from rforce.networks import bfloat16
from rforce.networks.forecaster import Forecaster, SteadiedLoop
from rforce.networks.linear_path import LinearPath
from rforce.part import Cost, Count, NonNegative, Part, Positive, TrialLayout, streaming_seconds
from rforce.signals import Inputs
from rforce.state import Names, Stateful
from rforce.streams import Streams

_NONE = np.empty(0)


class Ports(NamedTuple):
    """How many outputs and inputs a network has, and how many units its readout sees."""

    outputs: int
    inputs: int = 0
    readout_size: int | None = None
    intercept: bool = False


def _zeroed(rates: Array, units: Array) -> Array:
    rates = rates.copy()
    rates[units] = 0
    return rates


class _WithoutSources(Operator):
    def __init__(self, whole: Operator, units: Array) -> None:
        self._whole, self._units = whole, units

    def __matmul__(self, rates: Array) -> Array:
        return self._whole @ _zeroed(rates, self._units)


class Network(Part, Stateful, ABC):
    """Units with recurrent weights, a linear readout, and feedback from that readout.

    Once connected it holds, with one row to each source or output:

    - `outgoing`, Jᵀ (N × N); `feedback`, W_fᵀ (outputs × N); `input_weights`, W_inᵀ (inputs × N);
      `readout`, wᵀ (outputs × units read);
    - `state` and `rates` (N,), and `output` (outputs,), the z that the next step feeds back.

    Learners change these arrays in place.
    """

    size: Count = 1000
    """The number of units, N."""
    dt: Positive = 0.1
    """The step, in seconds."""
    precision: Literal["float32", "float64", "bfloat16"] = "float32"
    """The type of J and of RLS's factors. `bfloat16` rounds J alone, once. The rest is float64."""
    feedback_gain: NonNegative = 1.0
    """Feedback weights are uniform between minus and plus this."""
    feedback_scaling: Literal["sqrt", "none"] = "sqrt"
    """`sqrt` divides the feedback weights by √m, where m is the number of outputs."""
    input_gain: NonNegative = 1.0
    """Input weights are uniform between minus and plus this."""

    accepts_operator: ClassVar[bool] = False
    fixed_once_connected: ClassVar[Names] = (
        "size", "dt", "precision", "feedback_gain", "feedback_scaling", "input_gain",
        "initial_spread", "frozen_noise", "excitatory",
    )  # fmt: skip
    """The settings that only `connect` reads, so that a model cannot take an edit of them."""

    forecaster = cast(Forecaster | None, None)  # no setting, and so without an annotation
    """What `learner=auto` adds for a record."""

    config_group = "network"
    saved_state: ClassVar[Names] = (
        "operator", "outgoing", "feedback", "input_weights", "readout", "output", "state",
        "rates", "loop_closed",
    )  # fmt: skip

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        """Take the recurrent matrix and draw the other weights. Subclasses add their state.

        Args:
            wiring: what the initializer gave.
            ports: the numbers of outputs and inputs.
            streams: the trial's randomness.
        """
        if isinstance(wiring.recurrent, Operator):
            self.operator: Operator | None = wiring.recurrent
            self.outgoing = np.empty((0, 0), dtype=self.dtype)
        else:
            self.operator = None
            self.outgoing = aligned_copy(self.as_stored(wiring.recurrent).T, self.dtype)
        if wiring.feedback is None:
            gain = self.feedback_gain
            if self.feedback_scaling == "sqrt":
                gain /= math.sqrt(max(ports.outputs, 1))
            self.feedback = gain * self.draw_weights(streams.generator("feedback"), ports.outputs)
        else:
            self.feedback = np.array(wiring.feedback.T, dtype=np.float64, order="C")
        input_stream = streams.generator("input weights")
        self.input_weights = self.input_gain * self.draw_weights(input_stream, ports.inputs)
        self.readout = np.zeros((ports.outputs, min(ports.readout_size or self.size, self.size)))
        self.output = np.zeros(ports.outputs)
        self.state = np.zeros(self.size)
        self.rates = np.zeros(self.size)
        self.loop_closed = False
        self.silenced: Array = np.empty(0, dtype=int)

    def snapshot(self) -> Arrays:
        added = vars(self.forecaster) if self.forecaster else {}
        return super().snapshot() | {f"forecaster.{name}": added[name] for name in added}

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        added = under(arrays, "forecaster.")
        kind = LinearPath if "gains" in added else SteadiedLoop
        self.forecaster = kind.restored(added, self) if added else None

    @property
    def dtype(self) -> str:
        """The type in which J is summed, and learned."""
        return "float64" if self.precision == "float64" else "float32"

    @property
    def signs(self) -> Array | None:
        """Under Dale's law, 1 for each excitatory unit and −1 for each inhibitory one."""
        return None

    def as_stored(self, matrix: Array) -> Array:
        """The matrix, rounded if this network keeps its weights in 16 bits."""
        return bfloat16.rounded(matrix) if self.precision == "bfloat16" else matrix

    def draw_weights(self, rng: np.random.Generator, sources: int) -> Array:
        """Weights U(−1, 1) from some sources to every unit, as sources × N."""
        return rng.uniform(-1, 1, (sources, self.size))

    @abstractmethod
    def advance(self, inputs: Inputs, outputs: Array, start: int, stop: int) -> None:
        """Take the steps from `start` to `stop` of a block, and write each z to `outputs`.

        `inputs` and `outputs` (steps × outputs) have a row for each step of the block. The result
        must not depend on how a stretch of steps is split into calls.
        """

    def advance_forced(
        self,
        inputs: Inputs,
        outputs: Array,
        start: int,
        stop: int,
        fed_back: Array,
        rates: Array | None = None,
    ) -> None:
        """Teacher forcing: as `advance`, but after step n, `fed_back[n]` takes the place of z.

        `fed_back` is steps × outputs. Past its last row or column, the network's own output is fed
        back. If `rates` is given, the readout's rates at each forced step are written to it.
        """
        forced, channels = range(start, max(start, min(stop, len(fed_back)))), fed_back.shape[1]
        for step in forced:
            self.advance(inputs, outputs, step, step + 1)
            self.output[:channels] = fed_back[step]
            if rates is not None:
                rates[step] = self.readout_rates
        if forced.stop < stop:
            self.advance(inputs, outputs, forced.stop, stop)

    @property
    def readout_rates(self) -> Array:
        """The rates of the units that the readout sees, which are the first ones."""
        return self.rates[: self.readout.shape[1]]

    @property
    def regressors(self) -> Array:
        """What `coefficients` multiply: the readout's rates, and then 1 for any intercept."""
        return self.readout_rates

    @property
    def coefficients(self) -> Array:
        """The readout, and then a column for any intercept. Assign to it to change both."""
        return self.readout

    @coefficients.setter
    def coefficients(self, values: Array) -> None:
        if values is not self.readout:
            self.readout[:] = values

    def time_constant(self) -> float:
        """The time over which the units respond, in seconds."""
        return 10 * self.dt

    def recurrent(self) -> Array:
        """The present J, N × N with a row for each receiver, as a float64 copy."""
        if self.operator is not None:
            return np.column_stack([self.operator @ unit for unit in np.eye(self.size)])
        return self.outgoing.T.astype(np.float64)

    def apply_recurrent(self, vector: Array) -> Array:
        """J times a vector of shape (N,), in J's precision."""
        if self.operator is not None:
            return self.operator @ vector
        return vector.astype(self.outgoing.dtype) @ self.outgoing

    def restart(self) -> None:
        """Go back to the state from which each trial of a task with resets starts."""
        self.state[:] = self.rates[:] = self.output[:] = 0

    def silence(self, units: Array) -> None:
        """From now on the rates of these units count as zero, for other units and the readout."""
        self.silenced = np.union1d(self.silenced, units)
        seen = self.silenced[self.silenced < self.readout.shape[1]]
        self.output -= self.readout[:, seen] @ self.rates[seen]
        self.readout[:, seen] = 0
        if self.operator is not None:
            self.operator = _WithoutSources(self.operator, self.silenced)
        else:
            outgoing = aligned_copy(self.outgoing, self.dtype)
            outgoing[units] = 0
            self.outgoing = outgoing

    def sent_rates(self) -> Array:
        """A copy of the rates, with zeros for the units that are silenced."""
        return _zeroed(self.rates, self.silenced)

    def begin_test(self) -> None:
        """Called when the weights are frozen."""

    def set_loop_closed(self, closed: bool) -> None:
        """Let the last output enter through the input weights, or stop doing so."""
        if closed != self.loop_closed:
            self.feedback[: len(self.input_weights)] += (1 if closed else -1) * self.input_weights
            self.loop_closed = closed

    def scores(self) -> dict[str, float]:
        """Columns of trials.csv that describe the test phase's activity."""
        return {}

    def condition(self) -> str | None:
        """A few words if the activity was abnormal in the test phase, such as "fell silent"."""
        return "fell silent" if np.abs(self.rates).max() < 1e-9 else None

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        unused = {} if trial.inputs else {"input_gain": "the task has no inputs"}
        if trial.outputs == 1:
            unused["feedback_scaling"] = "there is one output"
        if "feedback" in trial.given and not trial.hints:
            unused |= dict.fromkeys(
                ("feedback_gain", "feedback_scaling"), "the initializer gives the feedback"
            )
        return unused | (
            {"initial_spread": "the initializer gives the state"} if "state" in trial.given else {}
        )

    def check(self, initializer: Initializer) -> None:
        """Raise `InputError` if this network cannot take that initializer's matrix."""
        if not (initializer.stores_matrix or self.accepts_operator):
            raise InputError(
                "This network needs a stored recurrent matrix, and this initializer gives none. "
                "Use network=rate with it, or initializer=rforce with this network."
            )

    def cost(self, ports: Ports, stored: bool) -> Cost:
        """The memory held, and the time of one step."""
        matrix = np.dtype(self.dtype).itemsize * self.size**2 if stored else 0
        vectors = 8.0 * self.size * (2 * ports.outputs + 8)
        step = streaming_seconds(matrix + vectors) + (0 if stored else 2e-5 + 3e-8 * self.size)
        return Cost(matrix + vectors + 8.0 * self.size * ports.inputs, 5e-7 + step)


class BiasedNetwork(Network):
    """A network that may have `biases` (N,) and an `intercept` (outputs,). Each is else None."""

    bias: NonNegative = 0.0
    """Each unit gets a constant input, uniform between minus and plus this."""

    added_settings = {"bias": 0.0}
    fixed_once_connected: ClassVar[Names] = (*Network.fixed_once_connected, "bias")
    saved_state: ClassVar[Names] = ("biases", "intercept")

    def connect(self, wiring: Wiring, ports: Ports, streams: Streams) -> None:
        super().connect(wiring, ports, streams)
        drawn = self.bias * streams.generator("bias").uniform(-1, 1, self.size)
        self.biases = drawn if self.bias else None
        self.intercept = np.zeros(ports.outputs) if ports.intercept else None

    def _constants(self) -> tuple[Array, Array]:
        """The two, as the kernels take them."""
        biases, intercept = self.biases, self.intercept
        return _NONE if biases is None else biases, _NONE if intercept is None else intercept

    @property
    def regressors(self) -> Array:
        return self.readout_rates if self.intercept is None else np.append(self.readout_rates, 1.0)

    @property
    def coefficients(self) -> Array:
        if self.intercept is None:
            return self.readout
        return np.column_stack([self.readout, self.intercept])

    @coefficients.setter
    def coefficients(self, values: Array) -> None:
        if self.intercept is not None:
            self.readout[:], self.intercept[:] = values[:, :-1], values[:, -1]
        elif values is not self.readout:
            self.readout[:] = values
