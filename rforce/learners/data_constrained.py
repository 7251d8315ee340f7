"""Data-constrained networks, which have a unit for each recorded neuron."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, cast

import numpy as np

from rforce.arrays import Array, Arrays, under
from rforce.errors import InputError
from rforce.initializers.base import Initializer
from rforce.kernels.codes import TANH
from rforce.learners.base import Learner, Rehearsal
from rforce.learners.pathways import Circuit, CircuitSearch
from rforce.learners.psth import fit_psths
from rforce.learners.rls import InverseCorrelation
from rforce.networks.base import Network, Ports
from rforce.networks.capabilities import Resettable, require
from rforce.networks.neurons import Lif
from rforce.networks.rate import Rate
from rforce.part import Cost, Count, Positive, TrialLayout
from rforce.signals import Block, Phase
from rforce.streams import Streams
from rforce.targets.base import Signal
from rforce.targets.psth import Psths, psths
from rforce.targets.replay import Recorded, Replay, explained_variance

Key = Literal["network.tau", "learner.alpha"]
_FOR_THE_REPORT = ("regions", "kept", "gain", "p_value", "offset", "scale")


class DataConstrained(Learner):
    """One unit for each channel, whose rate learns to follow it. Nothing is fed back.

    `regression` fits each unit to the recorded rates of the others, and gives a region only the
    sources that improve held-out prediction. On `network=lif` it fits PSTHs. `force` is that of
    Rajan, Harvey and Tank (2016) and of CURBD (Perich and others 2020): J ← J − (r − a)(c·k)ᵀ.
    """

    every: Count = 2
    """For `force`: the steps between updates."""
    alpha: Positive = 1.0
    """The penalty α on the weights. For `force`, P starts as I/α."""
    method: Literal["regression", "force"] = "regression"
    """How J is found."""
    choose: tuple[Key, ...] = ("network.tau", "learner.alpha")
    """The keys that `regression` chooses by validation. Any that you set are taken off the list."""

    outputs_hints: ClassVar[bool] = False
    sets_feedback = True

    numerics_version = 3
    added_settings: ClassVar[dict[str, Any]] = {"method": "force", "choose": ()}
    needs_stored_matrix = True
    saved_state = ("inverse",)

    def open_keys(self) -> tuple[str, ...]:
        return self.choose if self.method == "regression" else ()

    def leave_alone(self, keys: set[str]) -> None:
        self.choose = tuple(key for key in self.choose if key in set(self.open_keys()) - keys)

    def needs_intercept(self, signal: Signal) -> bool:
        return self.method == "regression" and not isinstance(signal, Psths)

    def start(self, network: Network, streams: Streams) -> None:
        super().start(network, streams)
        network.feedback = np.zeros(network.feedback.shape)  # never written, it takes no memory
        network.readout[:] = np.eye(*network.readout.shape)
        if not isinstance(network, Lif):
            self._dynamics = require(network, Resettable)
            self._dynamics.reset_state = network.state.copy()
        if self.method == "force":
            self.inverse = InverseCorrelation.of(network, self.alpha)
        self._streams, self._is_control = streams, False
        self._found: Arrays = {}
        """What the training has decided, as far as the report or the control needs it."""
        self._pass_start: int | None = None
        self._explained: list[float] = []

    def snapshot(self) -> Arrays:
        return super().snapshot() | {f"found.{key}": own for key, own in self._found.items()}

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._found = under(arrays, "found.")
        if "tau" in self._found:
            cast(Rate, self._network).tau = float(self._found["tau"])

    def prepare(self, rehearsal: Rehearsal) -> None:
        self._rehearsal, network, recorded = rehearsal, self._network, rehearsal.recorded()
        self._scores_passes = len(recorded.activity.lengths) == 1 and not self._is_control
        if isinstance(network, Lif):
            outputs = recorded.units.outputs
            network.readout[:] = np.diag(1 / (outputs.scale * network.trace_area()))
            conditions = psths(recorded.activity, recorded.units, network.dt)
            fit_psths(network, conditions, self.alpha, self._streams, rehearsal.progress)
        elif self.method == "regression":
            self._regress(cast(Rate, network), recorded)
        elif recorded.is_checked and not self._found:
            self._found["first_recurrent"] = network.recurrent().astype(network.dtype)
            if len(set(recorded.regions)) > 1:
                # FORCE leans on every pathway that it is offered, so the regression tests them.
                search = self._search(recorded, None, None)
                self._test_pathways(search, 0.3)
                self._found["kept"] = search.kept

    def _search(self, recorded: Recorded, leak: float | None, alpha: float | None) -> CircuitSearch:
        names = list(dict.fromkeys(recorded.regions))
        numbers = [names.index(name) for name in recorded.regions] or [0] * self._network.size
        self._found["regions"] = np.array(recorded.regions, dtype=str)
        return CircuitSearch(recorded.activity, np.array(numbers), leak, alpha)

    def _stage(self, begin: float, end: float) -> Callable[[float], None]:
        return lambda share: self._rehearsal.progress(begin + (end - begin) * share)

    def _test_pathways(self, search: CircuitSearch, until: float) -> None:
        search.progress = self._stage(0, until / 2)
        search.search(search.first_strides)
        search.progress = self._stage(until / 2, until)
        self._found |= search.test_pathways()

    def _regress(self, network: Rate, recorded: Recorded) -> None:
        pace = recorded.units.sample_dt / network.dt
        told = "network.tau" not in self.choose
        leak = 1 - (1 - min(1, network.dt / network.tau)) ** pace if told else None
        # A loaded model has nothing left to choose, and goes on with its own penalty.
        given = float(self._found.get("penalty", self.alpha))
        is_open = self._is_control or "learner.alpha" in self.choose
        search = self._search(recorded, leak, None if is_open else given)
        if self._is_control:  # at the fit's own time scale, and with its pathways
            search.take_over(self._found)
            search.search(slice(2), axes=(1,))
        elif len(search.kept) > 1:
            self._test_pathways(search, 0.5)
            search.progress = self._stage(0.5, 0.6)
            search.search(slice(1, None))
        else:
            search.progress = self._stage(0, 0.6)
            search.search()
        search.progress = self._stage(*((0.8, 1) if self._is_control else (0.6, 0.8)))
        circuit, (leak, alpha, _) = search.circuit(), search.settings
        if not told:
            network.tau = network.dt / (1 - (1 - leak) ** (1 / pace))
        _install(network, circuit, recorded.activity.inputs[:, 0].mean(axis=0))
        found = {
            "tau": network.tau,
            "time_constant": network.tau
            / recorded.units.sample_dt
            * recorded.units.sample_interval,
            "penalty": alpha,
        }
        self._found |= search.choices() | {key: np.array(own) for key, own in found.items()}
        self._found |= {"offset": circuit.offset, "scale": circuit.scale}

    def retrained(self, rehearsal: Rehearsal) -> Network:
        network, twin = copy.deepcopy(self._network), type(self)(**self.settings())
        if "first_recurrent" in self._found:
            network.outgoing = self._found["first_recurrent"].T.copy()
        twin.start(network, self._streams)
        twin._found, twin._is_control = dict(self._found), True
        twin.prepare(rehearsal)
        if self.method == "force":
            rehearsal.run(network, twin, rehearsal.steps)
        return network

    def stops(self, phase: Phase, block: Block) -> Sequence[int]:
        return super().stops(phase, block) if self.method == "force" else ()

    def begin_block(self, phase: Phase, block: Block) -> None:
        if self.method == "force" and block.follows_reset:
            self._dynamics.reset_state[:] = self._dynamics.state_for(block.target[0])
            self._network.restart()
            if phase == Phase.TRAIN:
                steps = self._rehearsal.steps
                share = (block.start - steps.start) / len(steps)
                self._stage(*((0.7, 1) if self._is_control else (0.3, 0.7)))(share)
                self._run_free(block.start)

    def update(self, target: Array) -> None:
        network = self._network
        correction = np.zeros(network.size)
        correction[: len(target)] = target - network.output
        self._dynamics.change_recurrent(correction, self.inverse.update(network.rates))

    def finish(self) -> None:
        self._run_free(self._rehearsal.steps.stop)

    def _run_free(self, pass_end: int) -> None:
        """Score a copy of the network, without learning, on the pass that has just ended."""
        if self._pass_start is not None and self._scores_passes:
            steps = range(self._pass_start, pass_end)
            outputs = self._rehearsal.run(copy.deepcopy(self._network), None, steps)
            self._explained.append(explained_variance(self._rehearsal.block(steps).target, outputs))
        self._pass_start = pass_end

    def scores(self) -> dict[str, float]:
        found = {k: float(self._found[k]) for k in ("time_constant", "penalty") if k in self._found}
        return found | ({"explained_variance": self._explained[-1]} if self._explained else {})

    def arrays(self) -> Arrays:
        return {key: self._found[key] for key in _FOR_THE_REPORT if key in self._found} | {
            "pass_explained_variance": np.array(self._explained),
            "recurrent": self._network.recurrent().astype(np.float32),
        }

    def fixed_size(self, signal: Signal) -> int | None:
        return signal.output_count if isinstance(signal, Replay) else None

    def unused_settings(self, trial: TrialLayout) -> dict[str, str]:
        unused = "every" if self.method == "regression" else "choose"
        return {unused: f"learner.method={self.method} has no use for it"}

    def keeps_signs(self) -> bool:
        return True  # on the one network that `check` allows it

    def check(self, network: Network, initializer: Initializer) -> None:
        super().check(network, initializer)
        self._is_spiking = isinstance(network, Lif)
        if self._is_spiking and self.method == "regression":
            return
        if not isinstance(network, Rate):
            raise InputError(
                "learner=data_constrained needs a network of continuous rates, or network=lif "
                "with learner.method=regression."
            )
        if network.signs is not None:
            raise InputError(
                "network.excitatory: this learner keeps Dale's law only on network=lif."
            )
        if self.method == "regression" and not (network.transfer()[0] == TANH and network.bias):
            raise InputError(
                "learner.method=regression fits tanh units and their biases. Use network=rate and "
                "leave network.bias unset, or use learner.method=force."
            )

    def check_signal(self, signal: Signal) -> None:
        if not isinstance(signal, Replay):
            raise InputError(
                "learner=data_constrained fits recorded neurons, played in passes. "
                "Use target=file target.path=FILE, and leave target.passes at its default."
            )
        if self.readout_size:
            raise InputError(
                "learner=data_constrained uses every unit: unset learner.readout_size."
            )
        if isinstance(signal, Psths) != self._is_spiking:
            raise InputError("target.score=psth and network=lif go together in this learner.")
        if self._is_spiking and signal.units().outputs.offset.any():
            raise InputError("Spikes have no offset. Use target.normalize=peak or none.")
        if self.method == "force" and np.abs(signal.fitted().values).max() > 1 + 1e-9:
            raise InputError(
                "learner.method=force needs values between −1 and 1, as rates are. "
                "Use target.normalize=peak or minmax."
            )

    def cost(self, network: Network) -> Cost:
        size, free_run = network.size, network.cost(Ports(network.size), stored=True)
        if self.method == "regression":
            seconds = 6e-6 * size if isinstance(network, Lif) else min(4e-5 * size, 0.02)
            return Cost(2 * free_run.memory + 400.0 * size**2, seconds)
        inverse, change = super().cost(network), 1e-5 + 2e-11 * size**2
        return Cost(
            2 * (inverse.memory + free_run.memory),
            2 * (inverse.seconds + free_run.seconds + change / self.every),
        )


def _install(network: Rate, circuit: Circuit, first_inputs: Array) -> None:
    network.outgoing = circuit.recurrent.T
    network.input_weights[:], network.biases = circuit.input_weights.T, circuit.biases
    network.coefficients = np.column_stack([np.diag(circuit.scale), circuit.offset])
    # A reset is one step before the first sample.
    state = circuit.initial
    drive = circuit.recurrent @ np.tanh(state) + circuit.input_weights @ first_inputs
    change = network.dt / network.tau * (drive + circuit.biases - state)
    network.reset_state[:] = state - change  # type: ignore[index]
    network.restart()
