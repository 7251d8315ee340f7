"""full-FORCE (DePasquale, Cueva, Rajan, Escola and Abbott 2018): its claims, table and figures."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rforce.reports.figures import style
from rforce.reports.figures.tasks import draw_episodes, marked_episodes
from rforce.results.checks import Where, compare, measured, one_differs, wins
from rforce.results.results import Results
from rforce.results.statistics import (
    REPRODUCED,
    Decision,
    Estimate,
    by_seed,
    every,
    mean_share,
    most,
    not_rare,
    paired_ratio,
    scores,
    seeds_in,
    some,
)
from rforce.targets.pulse_pairs import BUMP

METHODS = "full-FORCE", "FORCE"
HINTS = {False: "without hints", True: "with hints"}
SOLVED = 0.01
"""The NMSE under which a network has learned the oscillation."""
_FAILED = 0.1
_BATCH = 100
_PAPER_SIZE = 1000
_TOLERANCE = 0.05 + 1e-9  # of a share, which may lie just on the edge
_MOST_UNCLEAR = 0.9
_TRAINED_GAPS = 0.1, 1.0
_NOISE, _LENGTH = "network.noise", "target.train_episodes"
_NAMES = {
    "size": "units, N",
    "target.train_episodes": "episodes of training",
    "network.noise": "noise, 2D (1/s)",
}
_DOTS = {"linestyle": "", "markersize": 3, "markeredgewidth": 0, "alpha": 0.75}


# What is read from the trials


def errors(results: Results, method: str, where: Where | None = None) -> pd.DataFrame:
    """A method's trials. The NMSE of one that diverged is infinite."""
    trials = results.select(where, method=method)
    trials = trials[trials.status != "error"]
    return trials.assign(test_nmse=scores(trials, "test_nmse"))


def shares(results: Results, score: str, hints: bool, worst: float = 0, **where: str) -> pd.Series:
    """A score by seed, with or without hints. A trial that diverged or has none gets `worst`."""
    return by_seed(results.select({"target.hints": hints, **where}), score, worst)


def episodes(results: Results, hints: bool) -> pd.DataFrame:
    """The test episodes of all seeds."""
    columns = ["gap", "difference", "mark", "peak"]
    found = (
        marked_episodes(results, trial) for trial in results.select({"target.hints": hints}).trial
    )
    tables = [pd.DataFrame({name: one[name] for name in columns}) for one in found if one]
    return pd.concat(tables) if tables else pd.DataFrame(columns=columns, dtype=float)


def first_learned_pair(results: Results) -> tuple[pd.DataFrame, str]:
    """The two trials of the first size and seed at which FORCE learned, and how they were found."""
    force = errors(results, "FORCE").sort_values(["size", "seed"], ignore_index=True)
    learned = force.index[force.test_nmse < SOLVED]
    chosen = force.iloc[learned[0] if len(learned) else 0]
    tried = force.iloc[: learned[0] + 1] if len(learned) else force
    counts = ", ".join(f"{len(own)} at N = {size}" for size, own in tried.groupby("size"))
    outcome = "the first at which FORCE learned" if len(learned) else "FORCE learned at none"
    pair = pd.concat(errors(results, method) for method in METHODS)
    pair = pair[(pair["size"] == chosen["size"]) & (pair.seed == chosen.seed)]
    return pair, f"N = {chosen['size']}, seed {chosen.seed}: {outcome} (seeds tried: {counts})"


# Claims, whose rules the experiments state in words


def _by_size(results: Results, where: Where | None = None) -> list[pd.DataFrame]:
    """Each method's NMSE as seeds × sizes, for the seeds that ran at every size."""
    return [
        errors(results, method, where).groupby(["seed", "size"]).test_nmse.mean().unstack().dropna()
        for method in METHODS
    ]


def solves(results: Results, method: str, size: int, expected: bool = True) -> Decision:
    nmse = by_seed(results.select(method=method, size=size), "test_nmse")
    found = most((nmse < SOLVED) == expected)
    return found.saying(f"so on {found.figures}; median NMSE {nmse.median():.2g}")


def follows_the_teacher(results: Results, own: str, rival: str) -> Decision:
    def distance(trial: str) -> float:
        found = results.arrays(trial, "teacher")
        rates, teacher = found["rates"], found["teacher_rates"]
        return np.square(rates - teacher).mean() / teacher.var(axis=0).mean()

    ours, theirs = (measured(results.select(method=name), distance) for name in (own, rival))
    return one_differs(ours, theirs, _FAILED, "distance")


def needs_fewer_units(results: Results, where: Where | None = None) -> Decision:
    def needed(nmse: pd.DataFrame) -> pd.Series:
        from_here_on = (nmse < SOLVED).iloc[:, ::-1].cummin(axis=1)
        return (from_here_on * from_here_on.columns).where(from_here_on, np.inf).min(axis=1)

    full, force = map(needed, _by_size(results, where))
    found = wins(full, force)
    medians = f"medians {full.median():g} and {force.median():g} units".replace("inf", "∞")
    return found.saying(f"fewer on {found.figures} at which they differ; {medians}")


def degrades_gradually(results: Results, noises: list[float] | None = None) -> Decision:
    """With `noises`, their counts are added up. Noise alone lifts a success over 0.001."""
    least = SOLVED if noises else SOLVED / 10
    selections = [{_NOISE: noise} for noise in noises] if noises else [{}]
    full, force = (
        ((nmse > least) & (nmse < _FAILED)).sum(axis=1)
        for nmse in (
            pd.concat(own, axis=1, join="inner")
            for own in zip(*(_by_size(results, where) for where in selections), strict=True)
        )
    )
    found = wins(force, full)
    return found.saying(
        f"more on {found.figures} at which they differ; {full.sum()} trials against {force.sum()}"
    )


def training_does_not_rescue(results: Results) -> Decision:
    parts = []
    for (method, size), trials in results.trials.groupby(["method", "size"]):
        longest = trials[_LENGTH].max()
        first, last = (
            by_seed(trials[trials[_LENGTH] == n], "test_nmse") for n in (_BATCH, longest)
        )
        if longest >= 10 * _BATCH and most(first > _FAILED).verdict == REPRODUCED:
            found, ratio = most(last >= SOLVED), paired_ratio(last[last >= SOLVED], first)
            parts += [
                found.saying(f"{method} at N = {size}: unsolved on {found.figures}"),
                ratio.above(0.5).saying(f"their NMSE changes {ratio.interval():.2g} times"),
            ]
    return every(parts)


def _solved_without_noise(results: Results) -> pd.DataFrame:
    """The trials of the seeds and sizes at which both methods solve the task with least noise."""
    trials = pd.concat(errors(results, method) for method in METHODS)
    quietest = trials[_NOISE] == trials[_NOISE].min()
    control = trials.test_nmse.where(quietest).groupby([trials.seed, trials["size"]])
    return trials[control.transform("max") < SOLVED]


def _compare_logs(logs: pd.Series) -> Decision:
    """Seeds differ in the sizes that count, but the two methods of one seed do not."""
    means = logs.groupby(["seed", "method"]).mean().unstack()
    means = np.exp(means.reindex(columns=list(METHODS)).dropna())
    if means.empty:
        return Decision.fixed(None, "the two methods never both learned without noise")
    return compare(means[METHODS[0]], means[METHODS[1]], METHODS[1])


def stands_more_noise(results: Results) -> Decision:
    trials = _solved_without_noise(results)
    noisy = trials[trials[_NOISE] > results.trials[_NOISE].min()]
    return _compare_logs(np.log(noisy.set_index(["seed", "method"]).test_nmse))


def smaller_steps_with_noise(results: Results) -> Decision:
    nmse = _solved_without_noise(results).groupby(["seed", "method", "size", _NOISE]).test_nmse
    return _compare_logs(np.log(nmse.mean()).unstack().diff(axis=1).max(axis=1))


def _growths(
    results: Results, method: str, sizes: Iterable[tuple[int, int]]
) -> Iterator[tuple[Estimate, str]]:
    """The NMSE's ratio between each two sizes under each noise. The clearest has figures."""
    trials = errors(results, method)
    levels = sorted(set(trials[_NOISE]) - {0})

    def growth(noise: float, small: int, large: int) -> Estimate:
        own = trials[trials[_NOISE] == noise]
        return paired_ratio(*(by_seed(own[own["size"] == n], "test_nmse") for n in (large, small)))

    for small, large in sizes:
        ratios = {noise: growth(noise, small, large) for noise in levels}
        clearest = max(ratios, key=lambda noise: ratios[noise].interval().low, default=None)
        control = growth(0, small, large).interval()
        for noise, ratio in ratios.items():
            figures = (
                f"from {small} to {large} units: {ratio.interval():.3g} times at 2D = {noise:g}, "
                f"and without noise {control:.3g}"
            )
            yield ratio, figures if noise == clearest else ""


def worsens_with_size(results: Results) -> Decision:
    growths = _growths(results, "FORCE", pairwise(np.unique(results.trials["size"])))
    return some(ratio.above(1).saying(figures) for ratio, figures in growths)


def never_worsens_with_size(results: Results, method: str, limit: float) -> Decision:
    growths = _growths(results, method, combinations(np.unique(results.trials["size"]), 2))
    return every(ratio.below(limit).saying(figures) for ratio, figures in growths)


def smaller_eigenvalues(results: Results) -> Decision:
    def moduli(trial: str) -> np.ndarray:
        return np.sort(np.abs(results.arrays(trial, "learned_spectrum")["eigenvalues"]))

    full, force = (errors(results, method) for method in METHODS)
    pairs = full.merge(force, on=["seed", "size"])
    pairs = pairs[(pairs.test_nmse_x < SOLVED) & (pairs.test_nmse_y < SOLVED)]
    pairs = pairs.sort_values("size").drop_duplicates("seed")
    if pairs.empty:
        return Decision.fixed(None, "the two methods never both learned")
    smaller = np.array([np.mean(moduli(p.trial_x) < moduli(p.trial_y)) for p in pairs.itertuples()])
    found = most(smaller > 0.5)
    return found.saying(f"so on {found.figures}; a median of {np.median(smaller):.0%} are smaller")


def _per_cents(values: pd.Series) -> str:
    return ", ".join("none" if math.isnan(share) else f"{share:.0%}" for share in values)


def hints_help(results: Results, score: str) -> Decision:
    return _gain(*(shares(results, score, h).where(_unclear(results, score, h) < 1) for h in HINTS))


def _at_gaps(results: Results, hints: bool, trained: bool = False) -> pd.DataFrame:
    """By seed, `correct`, `undetermined` and `accuracy`. A trial that diverged gets all wrong."""
    records = {}
    for trial in results.select({"target.hints": hints}).itertuples():
        marks = np.empty(0)
        if marked := marked_episodes(results, trial.trial):
            gap, (shortest, longest) = marked["gap"], _TRAINED_GAPS
            is_trained = (shortest <= gap) & (gap <= longest)
            marks = marked["mark"][is_trained & marked["extrapolating"] if trained else ~is_trained]
        records[trial.seed] = [(marks == mark).sum() / max(len(marks), 1) for mark in (1, 0)]
    found = pd.DataFrame.from_dict(records, "index", columns=["correct", "undetermined"])
    return found.assign(accuracy=found.correct / (1 - found.undetermined))


def hints_extrapolate(results: Results, score: str = "correct") -> Decision:
    return _gain(*(_at_gaps(results, hints)[score] for hints in HINTS))


def hints_keep_the_score(results: Results) -> Decision:
    """A gain at the trained gaps, which carries over to the others, does not count."""

    def kept(hints: bool) -> pd.Series:
        trained = _at_gaps(results, hints, trained=True).correct
        return _at_gaps(results, hints).correct / trained.where(trained > 0)

    without, hinted, silent = _paired(map(kept, HINTS))
    ratio = paired_ratio(hinted, without)
    return ratio.above(1).saying(
        f"a median of {without.median():.0%} is kept without hints and {hinted.median():.0%} with "
        f"them, a ratio of {ratio.interval():.2g} over {seeds_in(hinted)}"
        + (f", leaving out {silent} with nothing to keep" if silent else "")
    )


def falls_silent(results: Results) -> Decision:
    """Without hints, clear responses are rarer at the gaps that training never had."""
    trained, others = (_at_gaps(results, False, trained).undetermined for trained in (True, False))
    rise = mean_share(100 * (others - trained))
    return rise.above(0).saying(
        f"no clear response at {trained.mean():.0%} of the trained gaps and {others.mean():.0%} of "
        f"the others, a rise of {rise.interval():z.0f} points over {seeds_in(others)}"
    )


def _gain(*by_hints: pd.Series) -> Decision:
    """A network that gives no clear response has no accuracy, and its seed is left out."""
    without, hinted, silent = _paired(by_hints)
    gain = mean_share(100 * (hinted - without))
    return gain.above(0).saying(
        f"{without.mean():.0%} without hints and {hinted.mean():.0%} with them, a gain of "
        f"{gain.interval():z.0f} points over {seeds_in(hinted)}"
        + (f", leaving out {silent} with no clear response" if silent else "")
    )


def _paired(by_hints: Iterable[pd.Series]) -> tuple[pd.Series, pd.Series, int]:
    """The scores without and with hints, and how many seeds ran both ways but lack one."""
    pairs = pd.concat(by_hints, axis=1, join="inner")
    without, hinted = (column for _, column in pairs.dropna().items())
    return without, hinted, len(pairs) - len(hinted)


def _unclear(results: Results, score: str, hints: bool) -> pd.Series:
    """The share of episodes that a score leaves out. A trial that diverged gets all wrong."""
    if not score.endswith("accuracy"):
        return 0 * shares(results, score, hints)
    return shares(results, score.replace("accuracy", "undetermined"), hints)


def matches_published(
    results: Results, score: str, published: float, hints: bool, or_better: bool = False
) -> Decision:
    ours, unclear = shares(results, score, hints), _unclear(results, score, hints)
    return _at_the_papers_size(results, _matches(ours, unclear, published, hints, or_better))


def matches_at_untrained_gaps(
    results: Results, published: float, hints: bool, or_better: bool = False
) -> Decision:
    found = _at_gaps(results, hints)
    ours, unclear = found.accuracy, found.undetermined
    return _at_the_papers_size(results, _matches(ours, unclear, published, hints, or_better))


def _matches(
    ours: pd.Series, unclear: pd.Series, published: float, hints: bool, or_better: bool
) -> Decision:
    """An accuracy of very few clear responses says nothing either way, so its seed is left out."""
    close = (ours >= published - _TOLERANCE) & (or_better | (ours <= published + _TOLERANCE))
    found = not_rare(close[unclear <= _MOST_UNCLEAR])
    left_out = f", leaving out {_per_cents(unclear)} of the episodes" if unclear.any() else ""
    each = _per_cents(ours.where(unclear < 1))
    return found.saying(f"so on {found.figures}; {HINTS[hints]}: {each}{left_out}")


def only_short_gaps(results: Results, hints: bool = False) -> Decision:
    counts = [(int((g < 0.3).sum()), len(g)) for g in _gaps(results, hints, correct=True)]
    found = not_rare([correct >= 3 and short >= 0.9 * correct for short, correct in counts])
    each = ", ".join(f"{short} of {correct}" for short, correct in counts)
    figures = f"so on {found.figures}; correct responses with a short gap: {each}"
    return _at_the_papers_size(results, found.saying(figures))


def errs_at_long_gaps(results: Results, beyond: float) -> Decision:
    counts = [(int((g > beyond).sum()), len(g)) for g in _gaps(results, True, correct=False)]
    found = not_rare([wrong >= 3 and long > wrong / 2 for long, wrong in counts])
    each = ", ".join(f"{long} of {wrong}" for long, wrong in counts)
    figures = f"so on {found.figures}; errors with a long gap: {each}"
    return _at_the_papers_size(results, found.saying(figures))


def _gaps(results: Results, hints: bool, correct: bool) -> list[np.ndarray]:
    """For each seed, the gaps of the episodes that it got right, or of the others."""
    trials = results.select({"target.hints": hints}).trial
    each = (marked_episodes(results, trial) for trial in trials)
    return [one["gap"][(one["mark"] == 1) == correct] if one else np.empty(0) for one in each]


def _at_the_papers_size(results: Results, found: Decision) -> Decision:
    if results.trials["size"].min() >= _PAPER_SIZE:
        return found
    return Decision.fixed(None, f"{found.figures}. It takes {_PAPER_SIZE} units to decide.")


# The accuracies that the paper gives in its text


def accuracy(results: Results, tests: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """A row for each test, without and with hints.

    A mark looks at the response alone, so the NMSE says how the output behaved in between.
    """
    rows = []
    for name, test in tests.items():
        target, prefix = test["target"], test.get("prefix", "")
        for hints, published in zip(HINTS, test["published"], strict=True):
            correct = shares(results, f"{prefix}correct", hints, target=target)
            clear = shares(results, f"{prefix}accuracy", hints, math.nan, target=target)
            nmse = shares(results, "test_nmse", hints, math.inf, target=target)
            rows.append(
                {
                    "test": name,
                    "hints": "yes" if hints else "no",
                    "seeds": len(correct),
                    "correct, of all": _per_cent(correct),
                    "correct, of the clear": _per_cent(clear),
                    "published": published,
                    "median NMSE of the whole test": nmse.median(),
                }
            )
    return pd.DataFrame(rows)


def _per_cent(values: pd.Series) -> str:
    known = 100 * values.dropna()
    spread = f" ({known.min():.0f} to {known.max():.0f})" if len(known) > 1 else ""
    return f"{known.mean():.0f}{spread}" if len(known) else ""


# Figs. 2 to 8


def outputs_and_units(results: Results) -> Figure:
    figure, axes = style.grid(2, 2, (4.8, 2.5), sharex=True, sharey="row", height_ratios=[1, 2])
    dotted: dict[str, Any] = {"color": style.TARGET, "linestyle": ":", "label": "target, teacher"}
    for (above, below), method in zip(axes.T, METHODS, strict=True):
        trial = errors(results, method).iloc[0]
        above.set(title=f"{method}, NMSE {trial.test_nmse:.2g}", ylabel="output")
        below.set(xlabel="time (s)", ylabel="rate of unit (from −1 to 1)")
        found = results.arrays(trial.trial, "teacher")
        if not len(found["time"]):
            continue
        time, color = found["time"] - found["time"][0], style.method_color(results, method)
        above.plot(time, found["output"], color=color, linewidth=1.8, label=method)
        above.plot(time, found["target"], **dotted)
        levels = 2.4 * np.arange(found["rates"].shape[1])
        below.plot(time, found["rates"] + levels, color=color, linewidth=1.8)
        below.plot(time, found["teacher_rates"] + levels, **dotted)
        below.set_yticks(levels, range(1, len(levels) + 1))
    style.legend_above(figure)
    return figure


def error_against_size(results: Results) -> Figure:
    figure, axes = style.grid(1, 2, (4.2, 3.2), sharey=True)
    for panel, method in zip(axes.flat, METHODS, strict=True):
        trials, color = errors(results, method), style.method_color(results, method)
        medians = trials.groupby("size").test_nmse.median()
        panel.plot(trials["size"], trials.test_nmse, "o", color=color, alpha=0.45, mew=0)
        panel.plot(medians.index, medians, color=color, label=f"{method}, median")
        _error_axes(panel, "size", method, int(np.isinf(trials.test_nmse).sum()))
    style.legend_above(figure)
    return figure


def median_error(results: Results, x: str, lines: str) -> Figure:
    """The median NMSE against one column, with a line for each value of another."""
    figure, axes = style.grid(1, 2, (4.6, 3.2), sharey=True)
    for panel, method in zip(axes.flat, METHODS, strict=True):
        trials = errors(results, method)
        medians = trials.groupby([x, lines]).test_nmse.median().unstack()
        color = np.array(to_rgb(style.method_color(results, method)))
        for index, (value, line) in enumerate(medians.items()):
            place = index / max(medians.shape[1] - 1, 1)
            shade = (0.35 + 0.65 * place) * color + 0.3 * place**2 * (1 - color)
            marker = style.MARKERS[index % len(style.MARKERS)]
            panel.plot(line.index, line, color=shade, marker=marker, label=f"{value:g}")
        panel.legend(title=_NAMES[lines], loc="center left", bbox_to_anchor=(1, 0.5))
        _error_axes(panel, x, method, int(np.isinf(trials.test_nmse).sum()))
        panel.set_xscale("log")
        panel.set_xticks(medians.index, [f"{value:g}" for value in medians.index])
        panel.xaxis.set_minor_locator(NullLocator())
    return figure


def _error_axes(axes: Axes, x: str, method: str, diverged: int) -> None:
    axes.axhline(SOLVED, color=style.GREY, linestyle=":", label="solved below this")
    title = f"{method} ({diverged} diverged)" if diverged else method
    axes.set(xlabel=_NAMES[x], ylabel="test NMSE", yscale="log", title=title)


def learned_spectra(results: Results) -> Figure:
    pair, origin = first_learned_pair(results)
    figure, axes = style.grid(2, 2, (3.8, 3.0), sharex="row", sharey="row", height_ratios=[3, 2])
    for (above, below), trial in zip(axes.T, pair.itertuples(), strict=False):
        eigenvalues = results.arrays(trial.trial, "learned_spectrum")["eigenvalues"]
        color = style.method_color(results, trial.method)
        circle = trial.g * np.exp(2j * np.pi * np.linspace(0, 1, 200))
        above.plot(
            eigenvalues.real, eigenvalues.imag, "o", color=color, label=trial.method, **_DOTS
        )
        above.plot(circle.real, circle.imag, ":", color=style.TARGET, label="radius g")
        above.set(xlabel="real part", ylabel="imaginary part", aspect="equal")
        above.set_title(f"{trial.method}, NMSE {trial.test_nmse:.2g}")
        moduli = np.sort(np.abs(eigenvalues))[::-1]
        below.plot(np.arange(len(moduli)) + 1, moduli, "o", color=color, **_DOTS)
        below.axhline(trial.g, color=style.TARGET, linestyle=":")
        below.set(xlabel="rank", ylabel="modulus")
    figure.supxlabel(origin, fontsize=8)
    style.legend_above(figure)
    return figure


def _episode_panels(results: Results) -> tuple[Figure, Any]:
    """The median seed's episodes without and with hints, over a pair of axes left to fill."""
    figure, axes = style.grid(2, 2, (4.4, 3.6), sharex="row")
    ranked = shares(results, "correct", hints=True).sort_values(kind="stable")
    seed = ranked.index[(len(ranked) - 1) // 2]
    for panel, (hints, title) in zip(axes[0], HINTS.items(), strict=True):
        trial = results.select({"target.hints": hints}, seed=seed).iloc[0]
        draw_episodes(
            panel, marked_episodes(results, trial.trial), style.method_color(results, trial.method)
        )
        panel.set_title(f"{title}, seed {seed}")
    axes[1, 1].sharey(axes[1, 0])
    return figure, axes[1]


def interval_matching(results: Results) -> Figure:
    figure, axes = _episode_panels(results)
    for panel, hints in zip(axes, HINTS, strict=True):
        marked = episodes(results, hints)
        for mark, color, label in (0, style.GREY, "not correct"), (1, style.VERMILION, "correct"):
            own = marked[marked.mark == mark]
            panel.plot(own.gap + BUMP / 2, own.peak, "o", color=color, label=label, **_DOTS)
        panel.axline((1, 1), slope=1, color=style.TARGET, linewidth=0.6)
        panel.set(
            xlabel="target's peak after the second pulse (s)",
            ylabel="output's peak after the second pulse (s)",
        )
    style.legend_above(figure)
    return figure


def delayed_comparison(results: Results) -> Figure:
    figure, axes = _episode_panels(results)
    kinds = (0, "x", style.GREY, "no answer"), (1, "^", style.SKY, "answered +")
    for panel, hints in zip(axes, HINTS, strict=True):
        marked = episodes(results, hints)
        answers = marked.mark * np.sign(marked.difference)
        panel.axvspan(0.1, 1.0, color=style.PHASE_SHADES["train"], label="gaps of training")
        panel.axhline(0, color=style.TARGET, linewidth=0.6)
        for answer, marker, color, label in (*kinds, (-1, "v", style.VERMILION, "answered −")):
            own = marked[answers == answer]
            panel.plot(own.gap, own.difference, marker, color=color, label=label, ms=3, mew=0.5)
        panel.set(xlabel="gap (s)", ylabel="first pulse's height less the second's")
    style.legend_above(figure, 4)
    return figure
