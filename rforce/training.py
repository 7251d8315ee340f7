"""The core: one network, from its parts to its scores and its model.

`rforce.fit` and every trial of the command come here. Nothing here knows of YAML or of the cache.
"""

import copy
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import numpy as np

from rforce.errors import InputError
from rforce.initializers.base import Initializer, Wiring
from rforce.learners.base import Learner
from rforce.model.file import SavedModel
from rforce.model.model import Model
from rforce.networks.base import Network
from rforce.networks.capabilities import Noisy, RateDynamics, offers, require
from rforce.part import plain_settings
from rforce.signals import Phase, Timing
from rforce.simulation.loop import Observer, Setup, TrainPhase, assemble, ports_for, simulate
from rforce.simulation.scores import Learned, Outcome, run_and_score
from rforce.simulation.time_scale import PILOT_SIZE, best_time_scale
from rforce.streams import Streams
from rforce.targets.base import Signal, Target
from rforce.targets.intervals import Backtest, Intervals
from rforce.targets.record import FreeRecord, forecasting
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


class Outlook(NamedTuple):
    """How far to forecast past a record's end, if at all, and the level of the intervals."""

    samples: int | None = None
    level: float = 0.9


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
    outlook: Outlook = field(default_factory=Outlook)

    def open_task(self) -> Signal:
        target = self.parts.target
        if self.loaded and self.loaded.has_scaling():
            target = target.continuing(self.loaded.preparation())
        signal = target.signal(self.timing, Streams(self.seed))
        if self.outlook.samples:
            signal = forecasting(signal, self.outlook.samples)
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
        signal: the task, if it is not quite the recipe's.
    """

    def __init__(
        self, recipe: Recipe, chosen: dict[str, float] | None = None, signal: Signal | None = None
    ) -> None:
        self.chosen = dict(chosen or {})
        """The settings that were chosen by validation, by dotted key."""
        signal = signal or recipe.open_task()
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
        self._backtests: list[Backtest] | None = None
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
        if outcome.backtest and isinstance(signal, FreeRecord) and not self.recipe.validating:
            self._look_ahead(signal, outcome, outcome.backtest)
        if signal.resets(range(end := signal.phases.steps.stop, end + 1)):
            network.restart()  # so that its model starts on a new trial
        return outcome

    def _look_ahead(self, record: FreeRecord, outcome: Outcome, tested: Backtest) -> None:
        """Score the intervals that were known before the test, and make any forecast."""
        outlook, earlier = self.recipe.outlook, self._held_out_forecasts()
        if intervals := Intervals.fit(earlier, record.floor()):
            leads = outcome.scores["mase_samples"]
            outcome.scores["coverage"] = intervals.coverage(tested, leads, outlook.level)
        self._backtests = earlier if any(self.recipe.damage) else [*earlier, tested]
        if not outlook.samples:
            return
        timing = replace(self.recipe.timing, test=0)
        whole = Training(replace(self.recipe, timing=timing, outlook=Outlook()))
        whole._backtests, scores = self._backtests, whole.run().scores
        outcome.scores["forecast_is_linear"] = scores.get("chosen.learner.linear", math.nan)
        record = cast(FreeRecord, whole.setup.signal)
        model = Model(whole.model(), whole.setup.network)
        future = record.future[: outlook.samples] if record.input_count else None
        with np.errstate(all="ignore"):
            found = model.generate(outlook.samples, future)
        if (intervals := whole._intervals()) and np.isfinite(found).all():
            outcome.arrays["task"] |= {
                "future": np.array(intervals.around(found, outlook.level)),
                "past": record.recent(outlook.samples),
                "length": np.array(len(record.known())),
            }

    def _held_out_forecasts(self) -> list[Backtest]:
        """Before a test: those of networks like this one that are trained on less of the record.

        They cost another training, so only `learner=auto` and a forecast have them.
        """
        recipe, record = self.recipe, self.setup.signal
        if self._backtests is None:
            self._backtests = []
            is_wanted = self.setup.network.forecaster or recipe.outlook.samples
            if is_wanted and isinstance(record, FreeRecord) and not recipe.loaded:
                for fold in record.folds():
                    with suppress(InputError), np.errstate(all="ignore"):  # it may be too short
                        self.setup.learner.check_signal(fold)
                        training = Training(recipe, self.chosen, fold)
                        if training.learn([])[0]:
                            training.setup.network.begin_test()
                            self._backtests.append(fold.backtest(training.setup.network))
        return self._backtests

    def _intervals(self) -> Intervals | None:
        record, loaded = self.setup.signal, self.recipe.loaded
        if not isinstance(record, FreeRecord):
            return None
        own = Intervals.fit(self._held_out_forecasts(), record.floor())
        return own or (loaded.intervals() if loaded else None)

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
            other = Training(tested)
            scores, self._backtests = other.run().scores, other._backtests
            return scores
        now = range(signal.phases.test.start, signal.phases.test.start)
        signal.phases = signal.phases._replace(settle=now, train=now)
        outcome = run_and_score(copy.deepcopy(setup.network), setup.learner, signal)
        self._backtests = outcome.backtest and [outcome.backtest]
        return outcome.scores

    def model(self) -> SavedModel:
        """The network as it is now or, after a test with damage, as it was just before."""
        model = self._undamaged or self._as_it_is(self.setup.signal.phases.steps.stop)
        model.header.scores = self._scores
        if intervals := self._intervals():
            model.arrays |= {f"intervals.{name}": own for name, own in vars(intervals).items()}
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
