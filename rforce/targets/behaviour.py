"""The scores of a test that is made of trials: errors by condition, and the choices made."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from rforce.arrays import Array, Arrays, under
from rforce.preparation import Choice
from rforce.signals import Block
from rforce.targets.base import DecidingScore, Sample, TaskScores
from rforce.targets.sampled import ROUNDING
from rforce.targets.skill import CONSTANT, NETWORK, judge
from rforce.targets.trials import Episode, EpisodeScorer, Trials

BY_CHOICE = DecidingScore("accuracy", True, ("ideal_accuracy", "skill", "best_baseline"))
BY_ERROR = DecidingScore("test_mae", False, ("skill", "best_baseline"))
TRIALS_SHOWN = 6

CUE_BLIND = "cue-blind observer"
_RIVALS = {"cue_blind": CUE_BLIND}
"""The labels that hold the choices of a baseline, with its name."""
_OWN_LABELS = ("condition", "answer", "choice", "ideal", *_RIVALS)
_CHANNELS_SHOWN, _INPUTS_SHOWN = 3, 8
_MOST_OPTIONS = 64


def foreign_labels(labels: Arrays) -> Arrays:
    """A file's or a library's labels. One with a name of ours, such as `choice`, gets `given_`."""
    return {f"given_{name}" if name in _OWN_LABELS else name: own for name, own in labels.items()}


def find_choice(target: Array, counted: Array, lengths: Array) -> Choice | None:
    """The few responses that trials ask for, and when. None if there is no such thing.

    The window is the last stretch in which the targets differ most. It is counted from a trial's
    end and is the same for all, so that where it lies says nothing about the answer.

    Args:
        target: trials × samples × channels.
        counted: trials × samples.
    """
    rows = np.arange(len(target))[:, None], lengths[:, None] - 1 - np.arange(lengths.min())
    backwards = target[rows].swapaxes(0, 1)
    spread = np.where(counted[rows].all(axis=0), backwards.var(axis=1).sum(axis=1), 0)
    if not spread.max() > 1e-12:
        return None
    is_wide = spread >= spread.max() / 2
    last = first = int(is_wide.argmax())
    _, members, groups = np.unique(
        backwards[last].round(6) + 0.0, return_index=True, return_inverse=True, axis=0
    )
    if len(members) > min(_MOST_OPTIONS, len(target) / 2):
        return None
    for wide, values in zip(is_wide[last + 1 :], backwards[last + 1 :], strict=True):
        if not (wide and np.allclose(values, values[members][groups.ravel()], atol=1e-6)):
            break
        first += 1
    options = backwards[last : first + 1, members].mean(axis=0)
    if options.shape[1] > 1:  # so that a one-hot target's options come in its channels' order
        options = options[::-1]
    return Choice(tuple(map(tuple, options.tolist())), (first + 1, last + 1))


class TrialScorer(EpisodeScorer):
    """Sums the errors of each trial, notes its choice, and keeps the outputs of a few.

    Args:
        targets: samples × channels of the test, masked where they do not count.
        shown: the numbers of the trials to keep, chosen beforehand.
        is_new: whether the network was not trained on them, and so can pass or fail by them.
    """

    def __init__(self, signal: Trials, targets: Array, shown: Sequence[int], is_new: bool) -> None:
        super().__init__(signal)
        self._signal, self._shown, self._is_new = signal, shown, is_new
        self._choice, self._pace = signal.preparation().choice, signal.units().sample_dt / signal.dt
        self._constant = np.ma.filled(np.ma.median(targets, axis=0), 0)
        self._varies = np.ma.filled(np.ma.ptp(targets, axis=0), 0) > 1e-12
        self._places: dict[int, int] = {}
        self._columns: dict[str, list[Any]] = defaultdict(list)
        self._examples: dict[int, Arrays] = {}

    def mark(self, episode: Episode, outputs: Array) -> None:
        block = self._signal.block(episode.steps.start, episode.steps.stop)
        error = np.where(block.scored, outputs - block.clean, 0)
        sums = {"values": block.scored.sum(), "mae": np.abs(error).sum(), "mse": np.sum(error**2)}
        if self._choice:
            made, asked = (
                self._choice.mean(own, pace=self._pace) for own in (outputs, block.clean)
            )
            sums |= {"playings": 1, "response": np.mean((made - asked) ** 2)}
        elif self._is_new:
            rivals = {NETWORK: outputs, CONSTANT: self._constant} | self._signal.baselines(block)
            for name, predicted in rivals.items():
                errors = np.abs(predicted - block.clean)[block.scored & self._varies]
                sums[f"errors.{name}"] = errors.sum()
        if episode.number in self._places:  # a repeat is no new evidence
            for name, value in sums.items():
                self._columns[name][self._places[episode.number]] += value
        else:
            self._places[episode.number] = len(self._places)
            labels = self._signal.labels(episode)
            if self._choice:
                labels["choice"] = int(self._choice.made(outputs, pace=self._pace))
            for name, value in (sums | {f"label.{k}": v for k, v in labels.items()}).items():
                self._columns[name].append(value)
        if episode.number in self._shown:
            self._examples[episode.number] = self._example(block, outputs)

    def _example(self, block: Block, outputs: Array) -> Arrays:
        """At the samples."""
        samples = np.arange(max(1, round(len(block) / self._pace)))
        rows = np.minimum((samples * self._pace + ROUNDING).astype(int), len(block) - 1)
        return {
            "inputs": block.inputs.table(self._signal.input_count)[rows, :_INPUTS_SHOWN],
            "target": np.where(block.scored, block.clean, np.nan)[rows, :_CHANNELS_SHOWN],
            "output": outputs[rows, :_CHANNELS_SHOWN],
        }

    def task_scores(self, sample: Sample) -> TaskScores:
        if not self._places:
            return TaskScores()
        order = np.argsort(list(self._places))
        found = {k: np.array(v)[order] for k, v in self._columns.items() if len(v) == len(order)}
        labels = under(found, "label.")
        errors = under(found, "errors.")
        verdict = _verdict(labels, errors)
        if self._choice:
            verdict.scores["response_mse"] = float(np.mean(found["response"] / found["playings"]))
        elif self._is_new and self._varies.any():
            verdict.channels = self._varies
        conditions, which = np.unique(labels["condition"], return_inverse=True)
        values, mae, mse = (np.bincount(which, found[name]) for name in ("values", "mae", "mse"))
        verdict.scores["worst_condition_mae"] = float(np.nanmax(mae / values))
        verdict.arrays |= {f"label.{name}": own for name, own in labels.items()} | {
            "condition": conditions,
            "condition_mae": mae / values,
            "condition_mse": mse / values,
            "held_out": np.array(self._is_new),
        }
        for number, example in self._examples.items():
            place = int(np.flatnonzero(order == self._places[number])[0])
            verdict.arrays |= {f"shown.{place}.{name}": own for name, own in example.items()}
        return verdict


def judge_folds(each: list[Arrays]) -> TaskScores | None:
    """One verdict on the held-out trials of all folds, from the arrays of their own verdicts."""
    if not all("label.condition" in one for one in each):
        return None
    shared = (key for key in each[0] if all(key in one for one in each))
    joined = {
        key: np.concatenate([one[key] for one in each])
        for key in shared
        if key.startswith(("label.", "errors."))
    }
    return _verdict(under(joined, "label."), under(joined, "errors."))


def _verdict(labels: Arrays, errors: Arrays) -> TaskScores:
    """By the choices if there are any, and then the constant is the test's commonest answer."""
    if "choice" not in labels:
        return judge(errors, len(errors[NETWORK]) - 1) if errors else TaskScores()
    answers = labels["answer"]
    distinct, counts = np.unique(answers, return_counts=True)
    choices = {NETWORK: labels["choice"], CONSTANT: distinct[counts.argmax()]}
    choices |= {name: labels[label] for label, name in _RIVALS.items() if label in labels}
    errors = {name: (own != answers).astype(float) for name, own in choices.items()}
    verdict = judge(errors, len(answers) - 1)
    right = {name: float(1 - own.mean()) for name, own in errors.items()}
    verdict.scores |= {"accuracy": right.pop(NETWORK), "baseline_accuracy": max(right.values())}
    if "ideal" in labels:
        verdict.scores["ideal_accuracy"] = float(np.mean(labels["ideal"] == answers))
    return verdict
