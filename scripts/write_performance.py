"""Write docs/benchmarks.md and the README's figures, from `make bench` and `make beyond`.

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
        "1000 units for 28,800 steps, against the ten-line float64 loop in tests/oracles.py. Both "
        "sides build the matrix. These are processor times.",
    ),
    "sizes": (
        "FORCE, by size",
        "Each rival's time over rforce's, on as many cores, with an update at each step of the "
        "first half, less that of setting up. "
        "The floor only reads a float32 J at each step and half a P at each update, "
        "through BLAS. Careful BLAS is float64, with `dsymv` and `dsyr`. ReservoirPy's JAX nodes "
        "are float32, and are stepped one call at a time in training, since its models with "
        "feedback cannot learn online.",
    ),
    "kernels": (
        "The other kernels",
        "Against tests/oracles_*.py, whose spiking network also skips silent neurons.",
    ),
    "threads": (
        "Two threads, and more",
        "Shortened trials, with drawing a Gaussian matrix. **The last two columns are estimates**: "
        "Amdahl's law, with the share that a second thread did not halve, which includes the "
        "waiting and the bandwidth below.",
    ),
    "limits": (
        "What bounds more threads",
        "A step reads 2N² bytes, and an update reads and writes as many. Two threads meet 3 times "
        "in a step of 1,000 units and 6 times at 2,000, 17 times in an update of 2,000, and at "
        "every second spiking step. The wait is several times longer if their cores share no "
        "cache, and on a virtual machine that changes from one minute to the next.",
    ),
    "commands": (
        "Whole commands",
        "Wall time on all cores, with the kernels already compiled. No thread shortens what the "
        "cached command takes: imports, planning and figures.",
    ),
    "overhead": ("Overheads", "The trials are cached, and have two units."),
}
_THREADS = (
    "## Threads\n\n"
    "A trial's numbers are the same to the bit on any number of threads. It gets the cores that "
    "the `workers` leave idle, within the affinity, a container's quota and Slurm's allocation. "
    "`threads=4` sets the most, in `rforce.fit` too. On a cluster, add `executor.cpus=4`.\n\n"
    "Threads share J·r from about 650 units, the RLS update from 1,400, per-unit RLS, and spiking "
    "networks from 2,000 neurons. They sleep while they have no core of their own, or while short "
    "steps are faster without them. BLAS keeps one thread, and so its rounding: that covers "
    "ridge regression, `bptt`, and over half of drawing an R-FORCE matrix. A model's own methods "
    "use one too."
)
_NOTICE = "<!-- Written by `make results`. Edit the experiments or the script, not this page. -->"


def estimates(limits: list[list[str]]) -> str:
    """For the step alone. Each of k stretches costs a meeting, and 1/k of J is read twice."""
    cached, _, uncached = (float(row[1].split()[0]) for row in limits[1:4])
    wait, reading = float(limits[4][2].split()[0]), 2 * 2000**2 / cached / 1e3
    eight, many = (
        reading / min(reading * (1 + 1 / k) / cores + (k + 1) * wait for k in range(1, 33))
        for cores in (8, 32)
    )
    return (
        f"**Estimates, at best:** with this bandwidth and wait, J·r of 2,000 units would be "
        f"{eight:.0f} times as fast on 8 cores, and {many:.0f} times on 32. Its update takes at "
        "most three threads. Beyond the caches, the gain ends at the machine's bandwidth over one "
        f"core's: {min(8, 50 / uncached):.0f} times on 8 cores that share 50 GB/s, and "
        f"{min(32, 200 / uncached):.0f} times on 32 that share 200."
    )


def benchmarks(bench: dict) -> str:
    made = [section["provenance"] for section in bench.values()]
    commits = "`, `".join(dict.fromkeys(one.get("commit", "unknown") for one in made))
    parts = [
        "# Benchmarks",
        _NOTICE,
        "Each time is the best of up to three, with the rivals taking turns, and on one core "
        "unless it says otherwise. Ratios depend on the processor, and on what shares its caches. "
        "[Forecasting](forecasting.md) has its own comparisons.",
        f"`make bench` at {made_with(made[0] | {'commit': commits})}",
        _THREADS,
    ]
    for key, (title, about) in BENCH_SECTIONS.items():
        parts += [f"## {title}", about, markdown(bench[key]["rows"]).strip()]
        if key == "limits":
            parts.append(estimates(bench[key]["rows"]))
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


def headline() -> str:
    trials = table1_protocol()
    (call,) = Catalog().experiment("rforce_table1").tables.values()
    pooled = [
        entry for entry in reversed(call.arguments["also_printed"]) if "g" not in entry["where"]
    ]
    published = {entry["where"]["method"]: entry["value"] for entry in pooled}
    rows = [["Mean error on four sines, g = 1 to 2", "published", "ours", "failed trials"]]
    for method, own in sorted(trials.groupby("method"), key=lambda pair: -pair[1].test_mae.mean()):
        failed = f"{own.failed.sum()} of {len(own)}"
        rows.append([method, str(published.get(method, "")), f"{own.test_mae.mean():.2g}", failed])
    largest = read_trials(BEYOND / "beyond_scale").nlargest(1, "size").iloc[0]
    return (
        f"{markdown(rows)}\n"
        f"{largest['size']:,} units train and test in {largest.seconds:.0f} s and "
        f"{largest.peak_memory_mb:.0f} MB on one core, to a test MAE of {largest.test_mae:.2g}."
    )


def speed(bench: dict) -> str:
    sizes = pd.DataFrame(bench["sizes"]["rows"][1:], columns=bench["sizes"]["rows"][0])
    library = sizes[(sizes.N == "1000") & (sizes.cores == "1")].filter(like="ReservoirPy").iloc[0]
    lead = library.str.rstrip("×").astype(float).min()
    processor = bench["trial"]["provenance"]["hardware"].partition(",")[0]
    return (
        f"On one core ({processor}), a trial of 1000 units is {bench['trial']['rows'][1][-1]} "
        f"as fast as plain NumPy, and {lead:.0f}× as fast as "
        "ReservoirPy. It uses idle cores too ([benchmarks](docs/benchmarks.md))."
    )


def ran_in_full(name: str) -> bool:
    claims = BEYOND / name / "claims.csv"
    return (
        claims.exists()
        and "scale=quick" not in read_json(claims.with_name("provenance.json"))["command"]
        and WITHHELD not in set(pd.read_csv(claims).verdict)
    )


def main() -> None:
    bench = read_json(BENCH) if BENCH.exists() else {}
    if bench.keys() >= BENCH_SECTIONS.keys():
        (DOCS / "benchmarks.md").write_text(benchmarks(bench), "utf-8")
        fill(ROOT / "README.md", "speed", speed(bench))
    else:
        print(
            "docs/benchmarks.md and the README's speed are left: `make bench` has not run in full."
        )
    if ran_in_full("beyond_robust") and ran_in_full("beyond_scale"):
        draw_headline()
        fill(ROOT / "README.md", "headline", headline())
    else:
        print("The README's headline is left: `make beyond` has not run in full.")


if __name__ == "__main__":
    main()
