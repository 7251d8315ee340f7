"""Write docs/performance.md from `make bench`, and the README's headline if `make beyond` ran too.

It computes no trial, and leaves as it is whatever it has no run for.
"""

import matplotlib as mpl
import pandas as pd

from published import ROOT, fill, made_with, read_json, read_trials
from rforce.config.catalog import Catalog
from rforce.reports.figures import style
from rforce.reports.tables import markdown
from rforce.results.statistics import WITHHELD

DOCS, BEYOND = ROOT / "docs", ROOT / "outputs" / "beyond"
BENCH = ROOT / "outputs" / "bench" / "bench.json"
BENCH_SECTIONS = {
    "trial": (
        "A default trial",
        "1000 units for 28,800 steps, against the ten-line float64 loop in tests/oracles.py, which "
        "updates P with `np.outer`. Both sides build the matrix, and rforce also scores the trial.",
    ),
    "sizes": (
        "FORCE, by size",
        "Each column is that implementation's time over rforce's, from the same matrix, with half "
        "of the steps in training. The floor only reads a float32 J at each step and half a "
        "float32 P at each update, through BLAS. Careful BLAS is float64, with `dsymv` and `dsyr`. "
        "ReservoirPy cannot skip updates, so it runs at `every` = 1 only. Its JAX back end works "
        "in float32, and its nodes are stepped by hand in training, as its models with feedback "
        "cannot be trained online.",
    ),
    "kernels": (
        "The other kernels",
        "Shortened trials against the plain statements in tests/oracles_*.py. The plain spiking "
        "network also sums only the columns of the neurons that fired.",
    ),
    "commands": ("Whole commands", "Wall time on all cores, with the kernels already compiled."),
    "overhead": ("Overheads", "The trials are cached, and have two units."),
}
_NOTICE = "<!-- Written by `make results`. Edit the experiments or the script, not this page. -->"


def performance(bench: dict) -> str:
    parts = [
        "# Performance",
        _NOTICE,
        "Each time is the best of up to five, on one core, with the rivals taking turns. Only the "
        "ratios carry over to another machine.",
        *dict.fromkeys(f"`make bench` at {made_with(one['provenance'])}" for one in bench.values()),
    ]
    for key, (title, about) in BENCH_SECTIONS.items():
        if key in bench:
            parts += [f"## {title}", about, markdown(bench[key]["rows"]).strip()]
    return "\n\n".join(parts) + "\n"


def table1_protocol() -> pd.DataFrame:
    trials = read_trials(BEYOND / "beyond_robust")
    return trials[trials.grid == "sines"]


def draw_headline() -> None:
    colors = {"FORCE": style.BLUE, "R-FORCE": style.GREEN, "Robust": style.VERMILION}
    trials = table1_protocol()
    with mpl.rc_context(style.RC):
        figure, ((axes,),) = style.grid(size=(6.0, 2.4))
        for (method, color), marker in zip(colors.items(), style.MARKERS, strict=False):
            own = trials[trials.method == method]
            axes.plot(own.g, own.test_mae, ".", color=color, alpha=0.4, markeredgewidth=0)
            axes.plot(own.groupby("g").test_mae.mean(), marker=marker, color=color, label=method)
        axes.set(xlabel=style.axis_name("g"), ylabel="test MAE on four sines", yscale="log")
        style.legend_above(figure)
        figure.savefig(DOCS / "images" / "headline.png", dpi=110)


def headline(bench: dict) -> str:
    trials = table1_protocol()
    (call,) = Catalog().experiment("rforce_table1").tables.values()
    pooled = [
        entry for entry in reversed(call.arguments["also_printed"]) if "g" not in entry["where"]
    ]
    published = {entry["where"]["method"]: entry["value"] for entry in pooled}
    rows = [["Test MAE over g = 1 to 2", "published", "ours", "failed trials"]]
    for method, own in sorted(trials.groupby("method"), key=lambda pair: -pair[1].test_mae.mean()):
        failed = f"{own.failed.sum()} of {len(own)}"
        rows.append([method, str(published.get(method, "")), f"{own.test_mae.mean():.2g}", failed])
    sizes = pd.DataFrame(bench["sizes"]["rows"][1:], columns=bench["sizes"]["rows"][0])
    library = sizes[(sizes.N == "1000") & (sizes.every == "1")].filter(like="ReservoirPy").iloc[0]
    largest = read_trials(BEYOND / "beyond_scale").nlargest(1, "size").iloc[0]
    return (
        f"{markdown(rows)}\n"
        f"- At 1000 units a trial is {bench['trial']['rows'][1][-1]} as fast as plain NumPy, and "
        f"{library.str.rstrip('×').astype(float).min():.0f}× as fast as ReservoirPy "
        "([performance](docs/performance.md)).\n"
        f"- {largest['size']:,} units train and test in {largest.seconds:.0f} s and "
        f"{largest.peak_memory_mb:.0f} MB on one core, to a test MAE of {largest.test_mae:.2g}.\n"
    )


def ran_in_full(name: str) -> bool:
    claims = BEYOND / name / "claims.csv"
    return (
        claims.exists()
        and "scale=quick" not in read_json(claims.with_name("provenance.json"))["command"]
        and WITHHELD not in set(pd.read_csv(claims).verdict)
    )


def main() -> None:
    if not BENCH.exists():
        print("docs/performance.md and the README's headline are left: `make bench` has not run.")
        return
    bench = read_json(BENCH)
    (DOCS / "performance.md").write_text(performance(bench), "utf-8")
    if not (ran_in_full("beyond_robust") and ran_in_full("beyond_scale")):
        print("The README's headline is left: `make beyond` has not run in full.")
        return
    draw_headline()
    fill(ROOT / "README.md", "headline", headline(bench))


if __name__ == "__main__":
    main()
