"""A trained network that generates, at the sampling and in the units of the user's data."""

import copy
import math
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pydantic
from numpy.typing import ArrayLike

from rforce.arrays import Array, under
from rforce.errors import InputError
from rforce.model import activity, forecasting
from rforce.model.arguments import check_count, input_names, numbers, read_inputs
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.networks.rollout import rollout
from rforce.networks.weights import Weights
from rforce.preparation import carried_forward
from rforce.simulation.fixed_points import FixedPoint, fixed_points, slow_points
from rforce.simulation.loop import block_length
from rforce.targets.sampled import ROUNDING, NewData, last_steps, outputs_at

if TYPE_CHECKING:
    import pandas as pd
    import xarray


class Model:
    """Get one from `rforce.fit` or `rforce.load`."""

    def __init__(self, saved: SavedModel, network: Network) -> None:
        self.network = network
        """The running network, with its `rates`, `readout` and `recurrent()`."""
        self._saved, self._preparation = saved, saved.preparation()
        self._steps_a_sample = self._preparation.units.sample_dt / network.dt
        self._step, self._settings = saved.header.step, network.settings()
        # Samples fall between steps, so what came last is kept for the next call to go on from.
        kept = under(saved.arrays, "sampler.")
        first_sample = math.ceil((self._step - ROUNDING) / self._steps_a_sample)
        self._sample = int(kept.get("sample", first_sample))
        self._last_outputs = kept.get("last_outputs", np.array([network.output] * 2))
        self._last_input = kept.get("last_input", np.empty((0, saved.header.ports.inputs)))

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each channel."""
        return self._preparation.units.names

    @property
    def scores(self) -> dict[str, Any]:
        """Of the training, any validation and `fit`'s check, by their names in trials.csv."""
        return dict(self._saved.header.scores)

    def forecast(self, context: ArrayLike, samples: int, inputs: ArrayLike | None = None) -> Array:
        """The samples that follow `context`, as samples × channels. The model is left as it was.

        Args:
            context: samples × channels, sampled as the training data was. It is refused if it is
                too short for the network to forget how it started.
            samples: how many to forecast.
            inputs: if it takes any, a row for each row of the context and each of the samples.
        """
        check_count(samples)
        return forecasting.forecast(self.network, self._preparation, context, samples, inputs)[0]

    def forecast_table(
        self, context: ArrayLike, samples: int, inputs: ArrayLike | None = None, level: float = 0.9
    ) -> "pd.DataFrame":
        """The same forecast under the times that follow, with `<name>_lower` and `<name>_upper`.

        Args:
            context, samples, inputs: as for `forecast`. Last rows of a table whose target is empty
                are the future, and give the inputs.
            level: the share of the true values that the intervals are to hold.
        """
        check_count(samples)
        if not 0 < numbers("level", level, ()) < 1:
            raise InputError(f"level={level}: it should lie between 0 and 1, such as 0.9.")
        context, inputs = forecasting.past_and_inputs(context, inputs, self._preparation)
        found, series = forecasting.forecast(
            self.network, self._preparation, context, samples, inputs
        )
        if not (intervals := self._saved.intervals()):
            raise InputError(
                "This model has no errors on held-out data to make intervals of. Fit it again with "
                "rforce.fit, on a record that is long enough to be tested, or use model.forecast."
            )
        return forecasting.table(
            series.times_after(samples), self.names, *intervals.around(found, level)
        )

    def predict(self, series: ArrayLike, inputs: ArrayLike | None = None) -> Array:
        """For a model with a horizon h: row t predicts `series[t + h]` from rows 0 to t.

        The first rows are NaN, until the network has forgotten how it started. `inputs`, if it
        takes any, has the same rows. The model is left as it was.
        """
        return forecasting.predict(self.network, self._preparation, series, inputs)

    def generate(self, samples: int, inputs: ArrayLike | None = None) -> Array:
        """The next samples, as samples × channels. Each call goes on where the last one stopped.

        A network that was trained with inputs needs them, as samples × inputs in their own units.
        If it was trained with resets, each call is a trial of its own, and starts from one.
        """
        check_count(samples)
        given = self._given(inputs, samples)
        self._begin_call()
        return self._generate(given)

    def _given(self, inputs: ArrayLike | None, samples: int) -> Array:
        """The scaled inputs, with NaN in gaps. With a horizon, the target's past comes first."""
        preparation, names = self._preparation, input_names(self._preparation)
        if preparation.horizon:
            if inputs is None or preparation.smooth:
                raise InputError("This model has a horizon. Use model.predict(series).")
            names = [*self.names, *names]
        values = read_inputs(inputs, names, preparation, None, samples)
        return preparation.units.inputs.normalize(values) if names else values

    def _begin_call(self) -> None:
        if self._preparation.resets:
            self.network.restart()
            self._step = self._sample = 0
            self._last_outputs, self._last_input = (
                np.array([self.network.output] * 2),
                self._last_input[:0],
            )

    def _generate(self, given: Array, **watching: Any) -> Array:
        network, preparation, channels = self.network, self._preparation, len(self.names)
        if not len(given):
            return np.empty((0, channels))
        first, rows, driven = 0, given[:1], preparation.causal and given.size > 0
        if given.size:
            first = self._sample - len(self._last_input)
            rows = np.nan_to_num(carried_forward(np.concatenate([self._last_input, given])))
            self._last_input = rows[-1:]
        data = NewData(network.dt, preparation, np.zeros((1, channels)), rows, -first)
        positions = (self._sample + np.arange(len(given))) * self._steps_a_sample
        steps = range(self._step, max(self._step, last_steps(positions[-1:], driven)[0] + 1))
        network.set_loop_closed(preparation.closes_loop)
        network.begin_test()
        run = rollout(network, data.blocks(steps, block_length(network)), **watching)
        outputs, self._last_outputs = outputs_at(
            positions, run, self._last_outputs, steps.start, driven
        )
        self._step, self._sample = int(steps.stop), self._sample + len(given)
        return preparation.units.outputs.to_user(outputs[:, :channels])

    def simulate(
        self,
        samples: int,
        inputs: ArrayLike | None = None,
        state: ArrayLike | None = None,
        noise: float = 0,
        silence: ArrayLike = (),
    ) -> activity.Activity:
        """The next samples with the units' `rates` and `states`. The model is left as it was.

        Args:
            samples, inputs: as for `generate`.
            state: the x to start from, a value for each unit. By default, the present one.
            noise: state noise, in the units of `network.noise` and on top of it.
            silence: the units, numbered from 0, whose rates are held at zero.
        """
        check_count(samples)
        given, twin = self._given(inputs, samples), copy.copy(self)
        twin._begin_call()
        activity.prepare(twin.network, state, noise, silence)
        if state is not None or np.size(silence):
            twin._last_outputs = np.array([twin.network.output] * 2)
        return twin._record(given)

    def _record(self, given: Array) -> activity.Activity:
        numbers = self._sample + np.arange(len(given))
        positions = numbers * self._steps_a_sample
        driven = self._preparation.causal and given.size > 0
        recorder = activity.Recorder(self.network, positions, self._step, driven)
        outputs = self._generate(given, stops=recorder.stops, at_stop=recorder.note)
        time = self._preparation.units.time_of(numbers)
        return activity.Activity(time, outputs, *recorder.rates_and_states())

    def simulate_trials(self, inputs: ArrayLike, noise: float = 0) -> "xarray.Dataset":
        """`inputs`, `outputs` and `rates` by trial and time, with each `condition` and `choice`.

        Each trial starts from a reset if those of the training did, and otherwise follows the last.
        The model is left as it was.

        Args:
            inputs: trials × samples × inputs, with NaN after the end of a shorter trial. A
                DataArray's labels of its trials are kept.
            noise: as for `simulate`, and new in each trial.
        """
        twin = copy.copy(self)
        activity.prepare(twin.network, None, noise, ())

        def play(trial: Array) -> activity.Activity:
            twin._begin_call()
            return twin._record(self._given(trial, len(trial)))

        return activity.simulate_trials(play, twin.network, self._preparation, inputs)

    @property
    def weights(self) -> Weights:
        """`recurrent`, `feedback`, `input`, `readout` and `effective`, with a row a receiver."""
        return Weights(self.network)

    def fixed_points(
        self, inputs: ArrayLike | None = None, starts: ArrayLike | None = None
    ) -> list[FixedPoint]:
        """The states at which the network rests, the most stable first. Some may be missed.

        Args:
            inputs: a constant for each input, in your units. By default, zero.
            starts: states to search from, such as `simulate(...).states`. By default, those that
                the network visits between random pulses at its inputs.
        """
        network = copy.copy(self).network
        return activity.model_points(fixed_points, network, self._preparation, inputs, starts)

    def slow_points(
        self, inputs: ArrayLike | None = None, starts: ArrayLike | None = None
    ) -> list[FixedPoint]:
        """As `fixed_points`, with the states at which it nearly rests too, the slowest first."""
        network = copy.copy(self).network
        return activity.model_points(slow_points, network, self._preparation, inputs, starts)

    def __copy__(self) -> "Model":
        """A copy with a network of its own, ready to generate."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin.network = copy.deepcopy(self.network)
        twin.network.set_loop_closed(self._preparation.closes_loop)
        return twin

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now, for `rforce.load` or `rforce-run load=`."""
        arrays = self._saved.arrays | {
            "sampler.sample": np.asarray(self._sample),
            "sampler.last_outputs": self._last_outputs,
            "sampler.last_input": self._last_input,
        }
        arrays |= {f"network.{key}": value for key, value in self.network.snapshot().items()}
        header = self._saved.header.model_copy(deep=True)
        if not self._preparation.resets:  # or a call's steps count from its own reset
            header.step = self._step
        header.parts["network"].settings |= self._edited_settings()
        SavedModel(header, arrays).write(Path(path).expanduser())

    def _edited_settings(self) -> dict[str, Any]:
        present = self.network.settings()
        edited = {key: value for key, value in present.items() if value != self._settings[key]}
        for key in edited.keys() & self.network.fixed_once_connected:
            raise InputError(
                f"network.{key} was changed to {edited[key]}, which a trained network cannot take. "
                f"Set it back to {self._settings[key]}."
            )
        try:
            checked = type(self.network)(**present)
        except pydantic.ValidationError as error:
            raise InputError(f"The network's settings were changed to bad ones: {error}") from error
        return {key: getattr(checked, key) for key in edited}
