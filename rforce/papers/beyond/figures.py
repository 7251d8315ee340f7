"""Figures of the experiments that go beyond the papers."""

from matplotlib.figure import Figure

from rforce.papers.beyond.tables import SIZE_GRIDS
from rforce.reports.figures import style
from rforce.reports.figures.errors import draw_errors
from rforce.results.results import Results


def checking(results: Results) -> Figure:
    figure, ((errors, scales),) = style.grid(1, 2)
    trials = results.select(learner="robust").query("status == 'ok'")
    for method, own in trials.groupby("method", sort=False):
        color = style.method_color(results, method)
        for noisy, part in own.groupby(own.target == "noisy_sines"):
            label = f"{method}, noisy target" if noisy else method
            dots = {"marker": "x" if noisy else "o", "color": color, "alpha": 0.5, "ls": ""}
            errors.plot(part.validation_mae, part.test_mae, label=label, **dots)
            scales.plot(part.g, part.feedback_scale, **dots)
    errors.set(xscale="log", yscale="log", xlabel="validation MAE", ylabel="test MAE")
    level = errors.get_xlim()
    errors.plot(level, level, ":", color=style.GREY, label="equal")
    scales.set(xlabel=style.axis_name("g"), ylabel="chosen feedback scale")
    style.legend_above(figure)
    return figure


def scaling(results: Results) -> Figure:
    labels = {
        "seconds": "processor time (s)",
        "peak_memory_mb": "peak memory (MB)",
        "test_mae": "test MAE",
    }
    figure, axes = style.grid(1, len(labels), (3.3, 2.8))
    for panel, (metric, label) in zip(axes.flat, labels.items(), strict=True):
        draw_errors(panel, results, results.select(grid=SIZE_GRIDS), "size", metric)
        panel.set(xscale="log", ylabel=label)
    style.legend_above(figure)
    return figure
