"""The core: one network, from its parts to its scores and its model.

`rforce.fit` and every trial of the command come here. Nothing here knows of YAML or of the cache.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from rforce.errors import InputError
from rforce.initializers.base import Initializer, Wiring
from rforce.learners.base import Learner
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, RateDynamics, offers, require
from rforce.part import plain_settings
from rforce.signals import Phase, Timing
from rforce.simulation.loop import Observer, Setup, TrainPhase, assemble, ports_for, simulate
from rforce.simulation.scores import Learned, Outcome, run_and_score
from rforce.simulation.time_scale import PILOT_SIZE, best_time_scale
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.trials import Trials


class Parts(NamedTuple):
    network: Network
    initializer: Initializer
    learner: Learner
    target: Target


class Damage(NamedTuple):
    """Noise and lesions, applied to a trained network as its test begins."""

    noise: float = 0.0
    lesion: float = 0.0
    """The share of the units that are silenced."""

    def check(self, network: Network) -> None:
        if self.noise:
            require(network, Noisy, "test.noise")
        if self.lesion and not round(self.lesion * network.size):
            raise InputError(
                f"test.lesion={self.lesion:g} silences none of the {network.size} units. "
                f"Use 0, or at least {1 / network.size:.3g}."
            )

    def apply(self, network: Network, streams: Streams) -> None:
        if self.noise:
            require(network, Noisy).add_noise(self.noise)
        if self.lesion:  # one order for each seed, so a larger lesion contains a smaller one
            order = streams.generator("lesion").permutation(network.size)
            network.silence(order[: round(self.lesion * network.size)])


@dataclass(frozen=True)
class Recipe:
    """All that decides a trial. Training leaves it as it is."""

    parts: Parts
    options: dict[str, str]
    """By group, the name under which a saved model knows each part."""
    g: float
    seed: int
    timing: Timing
    loaded: SavedModel | None = None
    """A model to go on from."""
    damage: Damage = field(default_factory=Damage)
    channel: int | None = None
    """The only one to learn, if each has a network of its own."""
    validating: bool = False
    """Whether it is tested on the end of its train phase, and never meets its test phase."""
    is_pilot: bool = False
    """Whether only a few of its training trials are trained on, and a few others tested."""

    def open_task(self) -> Signal:
        target = self.parts.target
        if self.loaded and self.loaded.has_scaling():
            target = target.continuing(self.loaded.preparation())
        signal = target.signal(self.timing, Streams(self.seed))
        if self.validating:
            signal = signal.for_validation(*signal.split()[:2])
        if self.is_pilot and isinstance(signal, Trials):
            signal = signal.for_pilot()
        return signal if self.channel is None else signal.channel(self.channel)

    def validates_time_scale(self, signal: Signal) -> bool:
        """Whether pilots are to choose `target.dt`. Units that stand for neurons keep their own."""
        is_open = isinstance(signal, Trials) and signal.has_open_time_scale
        is_new = bool(signal.phases.train) and not self.loaded and self.channel is None
        has_rates = offers(self.parts.network, RateDynamics)
        return is_open and is_new and has_rates and self.parts.learner.fixed_size(signal) is None

    def at_time_scale(self, sample_dt: float) -> "Recipe":
        target: Any = copy.copy(self.parts.target)
        target.dt = sample_dt
        return replace(self, parts=self.parts._replace(target=target))

    def pilot_loss(self, sample_dt: float) -> float:
        """The error on validation trials of a small network, after a short training."""
        recipe, network = self.at_time_scale(sample_dt), copy.copy(self.parts.network)
        if not self.parts.initializer.fixed_size():
            network.size = min(network.size, PILOT_SIZE)
        parts = recipe.parts._replace(network=network)
        try:
            pilot = Training(replace(recipe, parts=parts, damage=Damage(), is_pilot=True))
        except InputError:  # this time scale does not fit the durations
            return math.inf
        scores = pilot.run().scores
        has_choice = pilot.setup.signal.preparation().choice
        return scores.get("response_mse" if has_choice else "test_mse", math.inf)


class Training:
    """Making one opens the task and assembles the network. `run` then trains and tests it.

    Args:
        chosen: the learner's choice of its open settings, if that is already known.
    """

    def __init__(self, recipe: Recipe, chosen: dict[str, float] | None = None) -> None:
        self.chosen = dict(chosen or {})
        """The settings that were chosen by validation, by dotted key."""
        signal = recipe.open_task()
        if recipe.validates_time_scale(signal):
            guess = signal.units().sample_dt
            found = self.chosen.get("target.dt") or best_time_scale(
                guess, signal.dt, recipe.pilot_loss
            )
            recipe, self.chosen["target.dt"] = recipe.at_time_scale(found), found
            signal = recipe.open_task()
        self.recipe, parts = recipe, recipe.parts
        network, learner = copy.deepcopy((parts.network, parts.learner))
        self.setup = Setup(network, learner, signal, recipe.g, Streams(recipe.seed), None)
        self._scores: dict[str, Any] = {}
        self._undamaged: SavedModel | None = None
        if recipe.loaded:
            recipe.loaded.restore(network, parts.initializer.blank(network.size), learner)
            self._scores = recipe.loaded.header.scores
        else:
            self._assemble()

    def _assemble(self) -> None:
        setup, initializer = self.setup, self.recipe.parts.initializer
        network, learner, signal, streams = (
            setup.network,
            setup.learner,
            setup.signal,
            setup.streams,
        )

        def wire(g: float) -> Wiring:
            wiring = initializer.wiring(network.size, g, streams.generator("recurrent"))
            is_off = "network.feedback_gain" in signal.fixed_settings()
            return replace(wiring, feedback=None) if is_off else wiring

        if self.chosen.keys() <= {"target.dt"} and learner.open_keys() and signal.phases.train:
            ports, rehearsal = ports_for(signal, learner), TrainPhase(signal.for_choosing())
            self.chosen |= learner.choose_settings(
                network, setup.g, wire, ports, rehearsal, streams
            )
        setup.g = self.chosen.get("g", setup.g)
        for group, part in (("network", network), ("learner", learner)):
            for name, value in self._chosen_for(group).items():
                setattr(part, name, value)
        setup.wiring = wiring = wire(setup.g)
        if (
            isinstance(wiring.recurrent, np.ndarray)
            and wiring.recurrent.shape != (network.size,) * 2
        ):
            shape = wiring.recurrent.shape
            raise ValueError(f"The initializer gave a {shape} matrix for {network.size} units.")
        assemble(network, wiring, learner, signal, streams)

    def _chosen_for(self, group: str) -> dict[str, float]:
        keys = (key for key in self.chosen if key.startswith(f"{group}."))
        return {key.partition(".")[2]: self.chosen[key] for key in keys}

    def learn(self, observers: Sequence[Observer]) -> tuple[bool, Learned]:
        """Settle and train. Gives whether the network stayed finite, and what was learned."""
        setup, phases = self.setup, (Phase.SETTLE, Phase.TRAIN)
        finite = simulate(setup.network, setup.learner, setup.signal, observers, phases)
        return finite, Learned.by(setup.learner)

    def run(
        self,
        observers: Sequence[Observer] = (),
        learn: Callable[[Sequence[Observer]], tuple[bool, Learned]] | None = None,
    ) -> Outcome:
        """Train, apply any damage, test and score. `learn` can stand in for `self.learn`."""
        setup, damage = self.setup, self.recipe.damage
        network, learner, signal = setup.network, setup.learner, setup.signal
        setup.wiring = None  # lets go of the float64 matrix

        def phases(
            network: Network, learner: Learner, signal: Signal, watchers: Sequence[Observer]
        ) -> tuple[bool, Learned]:
            finite, learned = (learn or self.learn)(watchers)
            if finite and any(damage):
                self._undamaged = copy.deepcopy(self._as_it_is(signal.phases.test.start))
                damage.apply(network, setup.streams)
            return finite and simulate(network, learner, signal, watchers, [Phase.TEST]), learned

        outcome = run_and_score(network, learner, signal, observers, phases)
        chosen = {f"chosen.{key}": value for key, value in self.chosen.items()}
        outcome.scores |= chosen
        if signal.phases.train:
            errors = {key: outcome.scores[key] for key in ("train_mae", "train_mse")}
            self._scores = errors | outcome.learner_scores | chosen
        if signal.resets(range(end := signal.phases.steps.stop, end + 1)):
            network.restart()  # so that its model starts on a new trial
        return outcome

    def default_test(self) -> dict[str, Any]:
        """After a run without a test: the scores of the test that the task has by default.

        If that holds out data which this network was trained on, another is trained without it.
        Raises `InputError` if there is too little data for that.
        """
        setup, timing = self.setup, replace(self.recipe.timing, test=None)
        try:
            signal = (tested := replace(self.recipe, timing=timing)).open_task()
        except InputError:  # the durations that were chosen leave no room for a test
            timing = replace(timing, settle=None, train=None)
            signal = (tested := replace(self.recipe, timing=timing)).open_task()
        if signal.phases.train != setup.signal.phases.train:
            setup.learner.check_signal(signal)
            return Training(tested).run().scores
        now = range(signal.phases.test.start, signal.phases.test.start)
        signal.phases = signal.phases._replace(settle=now, train=now)
        return run_and_score(copy.deepcopy(setup.network), setup.learner, signal).scores

    def model(self) -> SavedModel:
        """The network as it is now or, after a test with damage, as it was just before."""
        model = self._undamaged or self._as_it_is(self.setup.signal.phases.steps.stop)
        model.header.scores = self._scores
        return model

    def _as_it_is(self, step: int) -> SavedModel:
        setup, recipe = self.setup, self.recipe
        live = recipe.parts._replace(network=setup.network)  # a fit may have set its τ
        parts = {
            group: {
                "option": recipe.options[group],
                "settings": plain_settings(part) | self._chosen_for(group),
            }
            for group, part in live._asdict().items()
        }
        return SavedModel.of(
            setup.network,
            setup.learner,
            setup.signal.preparation(),
            parts=parts,
            g=setup.g,
            seed=recipe.seed,
            step=step,
            ports=ports_for(setup.signal, setup.learner),
            data_digest=recipe.parts.target.data_digest(),
        )
