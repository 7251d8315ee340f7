"""Composite FORCE (Li, Hu, Nakajima and Pan 2022): its claims, tables and figures."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rforce.arrays import Arrays
from rforce.papers.power_law import IRREGULAR, regime
from rforce.reports.figures import style
from rforce.reports.figures.errors import draw_errors
from rforce.reports.summary import baseline, paper_statistics
from rforce.results.checks import Where, compare, failed_seeds, lower, measured, one_learns
from rforce.results.results import Results
from rforce.results.statistics import Decision, by_seed, every, not_rare
from rforce.signals import Phase

SETTLED_BY = 2000
SETTLED_WITHIN = 0.05
DRIVEN = {"grid": "main", "target.mode": "driven"}
_MATCHES = 1.25  # an error within this factor of another is "comparable"
_STEPS_OF_OUTPUT = 3000
_STEPS_OF_UNITS = 500


# Claims


def beats(results: Results, better: str, worse: str, metric: str) -> Decision:
    return lower(results, better, [worse], DRIVEN, metric=metric)


def needs_more_units(results: Results, own: Where, plain: Where) -> Decision:
    """Plain RLS matches composite RLS with 500 units, and with no fewer."""
    ours = by_seed(results.select(own, method="Composite FORCE"), "test_mse")
    trials = results.select(plain, method="FORCE")
    behind = (
        compare(ours, by_seed(smaller, "test_mse"), f"plain RLS with {size} units", 1 / _MATCHES)
        for size, smaller in trials[trials["size"] < 500].groupby("size")
    )
    large = by_seed(trials[trials["size"] == 500], "test_mse")
    return every([*behind, compare(large, ours, "composite RLS, with 500 units", _MATCHES)])


def runs_free(results: Results, method: str) -> Decision:
    where = {"target.mode": "free", "grid": "main", "method": method}
    found, errors = one_learns(results, where), by_seed(results.select(where), "test_mse")
    return found.saying(f"{found.figures}; median MSE {errors.median():.3g}")


def follows_on_its_own(results: Results, where: Where, seconds: float) -> Decision:
    trials = results.select(where)
    valid = by_seed(trials, "valid_time", worst=0).mask(failed_seeds(trials), 0)
    found = not_rare(valid >= seconds)
    longest = f"none that learns stays valid for over {valid.max():.2g} s"
    return found.saying(f"so on {found.figures}; {longest}")


def settles(
    results: Results, method: str, where: Where | None = None, expected: bool = True
) -> Decision:
    changes = _late_changes(results, method, where, _of_the_norm)
    found = not_rare((changes <= SETTLED_WITHIN) == expected)
    return found.saying(
        f"so on {found.figures}; after step {SETTLED_BY} the norm strays from its final value by "
        f"a median of {changes.median():.0%}"
    )


def settles_sooner(
    results: Results, method: str, rival: str, where: Where | None = None, paths: bool = False
) -> Decision:
    """By the norm of all weights, or with `paths`, by the single weights that were recorded."""
    measure = _of_the_paths if paths else _of_the_norm
    own, other = (_late_changes(results, name, where, measure) for name in (method, rival))
    return compare(own, other, rival)


def _of_the_norm(late: Arrays) -> float:
    return np.abs(late["norm"] / late["norm"][-1] - 1).max()


def _of_the_paths(late: Arrays) -> float:
    final = late["paths"][-1]
    return np.linalg.norm(late["paths"] - final, axis=1).max() / np.linalg.norm(final)


def _late_changes(
    results: Results, method: str, where: Where | None, measure: Callable[[Arrays], float]
) -> pd.Series:
    def change(trial: str) -> float:
        weights = results.arrays(trial, "weights")
        late = weights["step"] >= SETTLED_BY
        return measure({k: weights[k][late] for k in ("norm", "paths")}) if late.any() else np.inf

    return measured(results.select(where, method=method), change)


def not_periodic(results: Results, where: Where) -> Decision:
    trials = results.select(where, method="Composite FORCE")
    kinds = [regime(results.arrays(trial, "units")["rates"]) for trial in trials.trial]
    found = not_rare([kind == IRREGULAR for kind in kinds])
    return found.saying(f"so on {found.figures}")


# Tables


def errors(results: Results, published_training: dict[str, float]) -> pd.DataFrame:
    """Table 1, with the free-running test beside the driven one."""
    published_test = {
        each.where["method"]: each.value for each in results.plan.experiment.published
    }
    driven, free = ({"grid": "main", "target.mode": mode} for mode in ("driven", "free"))
    records = [
        {
            "method": results.label(method),
            "training": _mean(results, results.select(driven, method=method), "train_mse"),
            "published training": published_training[method],
            "driven test": _mean(results, results.select(driven, method=method), "test_mse"),
            "published test": published_test[method],
            "free-running test": _mean(results, results.select(free, method=method), "test_mse"),
        }
        for method in results.plan.experiment.methods
    ]
    without_network = {
        "method": "baseline",
        "driven test": _baseline(results.select(driven)),
        "free-running test": _baseline(results.select(free)),
    }
    return pd.DataFrame([*records, without_network])


def free_running(results: Results) -> pd.DataFrame:
    """How long and how well each learner's network runs on its own."""
    scores = ["test_mse", "valid_time", "attractor_distance", "attractor_floor"]
    records = []
    free = results.select({"target.mode": "free"})
    for (grid, method), trials in free.groupby(["grid", "method"], sort=False):
        medians = trials.reindex(columns=scores).median()
        records.append(
            {
                "method": method,
                "input": "none" if grid == "no_input" else "its last output",
                "test MSE": medians.test_mse,
                "valid time (s)": medians.valid_time,
                "attractor distance": medians.attractor_distance,
                "floor": medians.attractor_floor,
                "on the attractor": f"{len(trials) - trials.failed.sum()} of {len(trials)}",
            }
        )
    return pd.DataFrame(records)


def _mean(results: Results, trials: pd.DataFrame, metric: str) -> str:
    found = paper_statistics(results, trials, metric)
    remark = f" ({found['diverged']} diverged)" if found["diverged"] else ""
    return f"{found['mean']:.2g} ± {found['ci99']:.2g}{remark}"


def _baseline(trials: pd.DataFrame) -> str:
    return f"{baseline(trials[trials.status == 'ok'], 'test_mse'):.2g}"


# Figures


def errors_by_seed(results: Results) -> Figure:
    """Table 1, seed by seed."""
    figure, axes = style.grid(1, 3, (3.4, 3.4), sharey=True)
    panels = [
        ("training", "driven", "train_mse"),
        ("driven test", "driven", "test_mse"),
        ("free-running test", "free", "test_mse"),
    ]
    for panel, (title, mode, metric) in zip(axes.flat, panels, strict=True):
        trials = results.select({"target.mode": mode}, grid="main")
        draw_errors(panel, results, trials, "method", metric, center="median")
        panel.set(title=title, xlabel="", ylabel="MSE")
    style.legend_above(figure)
    return figure


def error_against_size(results: Results) -> Figure:
    figure, axes = style.grid(1, 2, (4.2, 3.2), sharey=True)
    panels = [
        ("the paper's g: the radius grows with N", "growing_radius", "main"),
        ("a fixed spectral radius", "fixed_radius", "fixed_radius_composite"),
    ]
    for panel, (title, grid, reference) in zip(axes.flat, panels, strict=True):
        composite = results.select(DRIVEN | {"grid": reference}, method="Composite FORCE")
        draw_errors(panel, results, results.select(grid=grid), "size", center="median")
        color = style.method_color(results, "Composite FORCE")
        label = "Composite FORCE at 100 units, median"
        panel.axhline(composite.test_mse.median(), color=color, linestyle="--", label=label)
        panel.set_title(title)
    style.legend_above(figure)
    return figure


def error_against_beta(results: Results) -> Figure:
    plain = results.select(DRIVEN, method="FORCE").assign(**{"learner.beta": 0.0})
    trials = pd.concat([plain, results.select(grid="beta")]).astype({"learner.beta": float})
    figure, axes = style.grid(1, 2, (4.2, 3.2), sharey=True)
    for panel, metric in zip(axes.flat, ("train_mse", "test_mse"), strict=True):
        draw_errors(panel, results, trials, "learner.beta", metric, center="median")
        panel.set_xlabel("weight of recent errors, β")
    style.legend_above(figure)
    return figure


def learning(results: Results) -> Figure:
    """Figs. 2 to 4."""
    driven, free = (results.select({"target.mode": mode}).iloc[0] for mode in ("driven", "free"))
    figure, axes = style.grid(2, 2, (4.8, 2.4))
    (training, driven_test), (norm, free_test) = axes
    _draw_output(training, results, driven, Phase.TRAIN, "(a) training")
    _draw_output(driven_test, results, driven, Phase.TEST, "(b) driven test")
    _draw_output(free_test, results, free, Phase.TEST, "(d) free-running test")
    weights = results.arrays(driven.trial, "weights")
    norm.plot(weights["step"], weights["norm"], color=style.method_color(results, driven.method))
    norm.set(xlabel="step of training", ylabel="‖w‖")
    norm.set_title("(c) the readout's norm", loc="left")
    style.legend_above(figure)
    return figure


def _draw_output(axes: Axes, results: Results, trial: pd.Series, phase: Phase, title: str) -> None:
    preview, signal = results.arrays(trial.trial, "preview"), results.signal(trial.trial)
    step = preview["time"] / signal.dt - signal.phases[phase].start
    shown = (preview["phase"] == phase) & (step < _STEPS_OF_OUTPUT)
    color = style.method_color(results, trial.method)
    axes.plot(step[shown], preview["output"][shown], color=color, label=style.plain(trial.method))
    axes.plot(step[shown], preview["target"][shown], "--", c=style.TARGET, lw=0.8, label="target")
    axes.set(xlabel=f"step of the {phase.name.lower()} phase", ylabel="output")
    axes.set_title(f"{title}, MSE {trial[f'{phase.name.lower()}_mse']:.2g}", loc="left")


def weight_paths(results: Results, where: Where | None = None) -> Figure:
    """Fig. 5, and below it what the claim that the weights settle is judged on."""
    methods = results.select(where).groupby("method", sort=False)
    figure, axes = style.grid(2, methods.ngroups, (3.6, 2.5), sharex=True)
    for letter, (paths, norms), (method, trials) in zip("abc", axes.T, methods, strict=False):
        color = style.method_color(results, method)
        each = [results.arrays(trial, "weights") for trial in trials.trial]
        paths.plot(each[0]["step"], each[0]["paths"], color=color, linewidth=0.7)
        paths.set_title(f"({letter}) {style.plain(method)}", loc="left")
        paths.set_ylabel("weight")
        for weights in each:
            with np.errstate(all="ignore"):
                relative = weights["norm"] / weights["norm"][-1:]
            norms.plot(weights["step"], relative, color=color, linewidth=0.5, alpha=0.6)
        band = {"color": style.GREY, "alpha": 0.3, "lw": 0, "label": "the band of a settled norm"}
        last = max(SETTLED_BY, *each[0]["step"][-1:], 0)
        norms.fill_between([SETTLED_BY, last], 1 - SETTLED_WITHIN, 1 + SETTLED_WITHIN, **band)
        norms.set(xlabel="step of training", ylabel="‖w‖ over its final value", ylim=(0.5, 1.6))
    style.legend_above(figure)
    return figure


def units(results: Results) -> Figure:
    """Fig. 6."""
    trial = results.trials.iloc[0]
    recorded = results.arrays(trial.trial, "units")
    state, rates = (recorded[name][:_STEPS_OF_UNITS].T for name in ("state", "rates"))
    figure, axes = style.grid(len(rates), 1, (7.0, 1.6), sharex=True)
    for unit, panel in enumerate(axes.flat):
        panel.plot(state[unit], color=style.GREY, linewidth=0.5, label="state, x")
        panel.plot(rates[unit], color=style.method_color(results, trial.method), label="rate, r")
        panel.set_ylabel(f"unit {unit + 1}")
    axes[-1, 0].set_xlabel("step of training")
    style.legend_above(figure)
    return figure
