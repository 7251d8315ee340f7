"""A trained network that generates, at the sampling and in the units of the user's data."""

import copy
import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pydantic
from numpy.typing import ArrayLike

from rforce.arrays import Array, interpolate, under
from rforce.errors import InputError
from rforce.model import activity, forecasting
from rforce.model.arguments import check_count, input_rows
from rforce.model.file import SavedModel
from rforce.networks.base import Network
from rforce.networks.weights import Weights
from rforce.signals import Inputs
from rforce.simulation.fixed_points import FixedPoint
from rforce.simulation.loop import block_length

_ROUNDING = 1e-6
"""In steps: a sample this close to a step falls on it."""


class Model:
    """Get one from `rforce.fit` or `rforce.load`."""

    def __init__(self, saved: SavedModel, network: Network) -> None:
        self.network = network
        """The running network, with its `rates`, `readout` and `recurrent()`."""
        self._saved, self._header, self._units = saved, saved.header, saved.units()
        self._steps_a_sample = self._units.sample_dt / network.dt
        self._step, self._settings = saved.header.step, network.settings()
        # Samples fall between steps, so what came last is kept for the next call to go on from.
        kept = under(saved.arrays, "sampler.")
        first_sample = math.ceil((self._step - _ROUNDING) / self._steps_a_sample)
        self._sample = int(kept.get("sample", first_sample))
        self._last_outputs = kept.get("last_outputs", np.array([network.output] * 2))
        self._last_input = kept.get("last_input", np.empty((0, saved.header.ports.inputs)))

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each channel."""
        return self._header.names

    @property
    def scores(self) -> dict[str, float]:
        """The training's scores and any validation's, by their names in trials.csv."""
        return dict(self._header.scores)

    def forecast(self, context: ArrayLike, samples: int, inputs: ArrayLike | None = None) -> Array:
        """The samples that follow `context`, as samples × channels. The model is left as it was.

        Args:
            context: samples × channels, sampled as the training data was. It warns if that is too
                short for the network to forget how it started.
            samples: how many to forecast.
            inputs: if it takes any, a row for each row of the context and each of the samples.
        """
        check_count(samples)
        return forecasting.forecast(
            self.network, self._header, self._units, context, samples, inputs
        )

    def predict(self, series: ArrayLike, inputs: ArrayLike | None = None) -> Array:
        """For a model with a horizon h: row t predicts `series[t + h]` from rows 0 to t.

        The first rows are NaN, until the network has forgotten how it started. `inputs`, if it
        takes any, has the same rows. The model is left as it was.
        """
        return forecasting.predict(self.network, self._header, self._units, series, inputs)

    def generate(self, samples: int, inputs: ArrayLike | None = None) -> Array:
        """The next samples, as samples × channels. Each call goes on where the last one stopped.

        A network that was trained with inputs needs them, as samples × inputs in their own units.
        """
        check_count(samples)
        given = self._checked(inputs, samples)
        result = np.empty((samples, len(self.names)))
        if not samples:
            return result
        positions = (self._sample + np.arange(samples)) * self._steps_a_sample
        stop = math.ceil(positions[-1] - _ROUNDING) + 1
        self.network.set_loop_closed(self._header.closes_loop)
        self.network.begin_test()
        done = 0
        while done < samples:
            start, end = self._step, min(self._step + block_length(self.network), stop)
            outputs = np.empty((end - start, len(self.network.output)))
            self.network.advance(self._inputs(start, end, given), outputs, 0, len(outputs))
            known = np.concatenate([self._last_outputs, outputs])
            reached = int(np.searchsorted(positions, end - 1 + _ROUNDING, side="right"))
            wanted = interpolate(positions[done:reached], np.arange(start - 2, end), known)
            result[done:reached] = wanted[:, : len(self.names)]
            self._step, self._last_outputs, done = end, known[-2:], reached
        self._sample += samples
        if given is not None:
            self._last_input = given[-1:]
        return self._units.outputs.to_user(result)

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
        twin = self._detached()
        activity.prepare(twin.network, state, noise, silence)
        if state is not None or np.size(silence):
            twin._last_outputs = np.array([twin.network.output] * 2)
        numbers = self._sample + np.arange(samples)
        recorder = activity.Recorder(twin.network, numbers * self._steps_a_sample - self._step)
        twin.network = recorder  # type: ignore[assignment]
        outputs = twin.generate(samples, inputs)
        time = self._units.time_of(numbers)
        return activity.Activity(time, outputs, *recorder.rates_and_states())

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
        free = bool(self._header.clock or self._header.closes_loop)
        network = self._detached().network
        return activity.model_fixed_points(network, self._units, inputs, starts, free)

    def _detached(self) -> "Model":
        """A copy with a network of its own, ready to generate."""
        twin = copy.copy(self)
        twin.network = copy.deepcopy(self.network)
        twin.network.set_loop_closed(self._header.closes_loop)
        return twin

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now, for `rforce.load` or `rforce-run load=`."""
        arrays = self._saved.arrays | {
            "sampler.sample": np.asarray(self._sample),
            "sampler.last_outputs": self._last_outputs,
            "sampler.last_input": self._last_input,
        }
        arrays |= {f"network.{key}": value for key, value in self.network.snapshot().items()}
        header = self._header.model_copy(update={"step": self._step}, deep=True)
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

    def _checked(self, inputs: ArrayLike | None, samples: int) -> Array | None:
        """The scaled inputs, after the last one of the previous call."""
        header = self._header
        needed = 0 if header.clock or header.closes_loop else header.ports.inputs
        each = "sample (model.predict takes the series itself)" if header.horizon else "sample"
        values = input_rows(inputs, samples, needed, each)
        if not needed:
            return None
        return np.concatenate([self._last_input, self._units.inputs.normalize(values)])

    def _inputs(self, start: int, stop: int, given: Array | None) -> Inputs:
        if self._header.clock:
            return self._header.clock.inputs(start, stop, self.network.dt)
        if given is None:
            return Inputs.none(stop - start)
        first = self._sample - len(self._last_input)
        around = np.arange(int(start / self._steps_a_sample), int(stop / self._steps_a_sample) + 2)
        near = given[np.clip(around - first, 0, len(given) - 1)]
        return Inputs.dense(
            interpolate(np.arange(start, stop), around * self._steps_a_sample, near)
        )
