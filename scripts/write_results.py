"""Turn the output of `make paper-tables beyond bench` into the docs' results. It computes no trial.

Writes docs/results.md, docs/performance.md, docs/images/ and the README's headline.
"""

import json
import re
import sys
from pathlib import Path

import matplotlib as mpl
import pandas as pd
from PIL import Image

from rforce.config.catalog import Catalog
from rforce.config.experiment import Experiment
from rforce.papers import PAPERS
from rforce.reports.figures import style
from rforce.reports.tables import markdown, markdown_text

ROOT = Path(__file__).parents[1]
OUTPUTS, DOCS = ROOT / "outputs", ROOT / "docs"
SECTIONS = PAPERS | {"beyond": "Beyond the papers"}
KEY_FIGURES = {
    "rforce_table1": "errors",
    "rforce_fig8": "skeletons",
    "rforce_fig9_theta": "gain",
    "full_force_fig3": "error_against_size",
    "composite_table1": "errors",
    "power_law_fig4": "error_against_power",
    "beyond_scale": "sizes",
}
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
        "float64 P at each update, through BLAS. Careful BLAS is float64, with `dsymv` and `dsyr`. "
        "ReservoirPy cannot skip updates, so it runs at `every` = 1 only. Its JAX back end works "
        "in float32, and its nodes are stepped by hand in training, as its models with feedback "
        "cannot be trained online.",
    ),
    "kernels": (
        "The other kernels",
        "Shortened trials against the plain statements in tests/oracles_*.py. The plain spiking "
        "network also sums only the columns of the neurons that fired.",
    ),
    "overhead": ("Overheads", "The trials are cached, and have two units."),
}
_NOTICE = "<!-- Written by `make results`. Edit the experiments or the script, not this page. -->"


def experiments_of(paper: str) -> list[Experiment]:
    catalog = Catalog()
    own = [e for e in map(catalog.experiment, catalog.names("experiment")) if e.paper == paper]
    return sorted(own, key=lambda experiment: "table" not in experiment.name)


def folder_of(experiment: Experiment) -> Path:
    folder = (
        OUTPUTS / ("beyond" if experiment.paper == "beyond" else "paper-tables") / experiment.name
    )
    if not (folder / "report.html").exists():
        sys.exit(f"{folder} is missing. Run `make paper-tables beyond bench` first.")
    if "scale=laptop" not in read_json(folder / "provenance.json")["command"]:
        sys.exit(f"{folder} was not made at scale=laptop.")
    if 'class="warning"' in (folder / "report.html").read_text("utf-8"):
        sys.exit(f"{folder} is partial, modified or has errors: see its report.html.")
    return folder


def read_json(path: Path) -> dict:
    return json.loads(path.read_text("utf-8"))


def trials_of(experiment: Experiment) -> pd.DataFrame:
    return pd.read_csv(folder_of(experiment) / "trials.csv", dtype={"trial": str})


def claims_of(paper: str) -> pd.DataFrame:
    files = [(e.name, folder_of(e) / "claims.csv") for e in experiments_of(paper) if e.claims]
    claims = pd.concat(pd.read_csv(file, dtype=str).assign(experiment=name) for name, file in files)
    number = claims.claim.str.extract(r"^(\d+)", expand=False).astype(int)
    return claims.assign(number=number).sort_values(["number", "claim"]).fillna("")


def made_with(command: str, provenance: dict) -> str:
    return (
        f"`{command}` at commit `{provenance.get('commit', 'unknown')}` on {provenance['date']}. "
        f"{provenance['hardware']}. {provenance['versions']}."
    )


def small_copy(source: Path, name: str) -> str:
    with Image.open(source) as image:
        image.thumbnail((900, 900))
        image.convert("RGB").quantize(96).save(DOCS / "images" / name, optimize=True)
    return f"images/{name}"


def verdict_counts() -> list[list[str]]:
    kinds = ["reproduced", "not reproduced", "undecided at this scale"]
    counts = {name: claims_of(paper).verdict.value_counts() for paper, name in PAPERS.items()}
    return [
        ["paper", *kinds],
        *([n, *(str(c.get(k, 0)) for k in kinds)] for n, c in counts.items()),
    ]


def section(paper: str) -> list[str]:
    parts = [f"## {SECTIONS[paper]}"]
    for experiment in experiments_of(paper):
        folder, figure = folder_of(experiment), KEY_FIGURES.get(experiment.name)
        if experiment.tables or figure:
            note = markdown_text(experiment.scales["laptop"].note)
            parts += [f"### {experiment.title}", f"`experiment={experiment.name}`. {note}"]
        parts += [
            (folder / "tables" / f"{n}.md").read_text("utf-8").strip() for n in experiment.tables
        ]
        if figure:
            image = small_copy(folder / "figures" / f"{figure}.png", f"{experiment.name}.png")
            caption = markdown_text(experiment.figures[figure].caption)
            parts += [f"![{markdown_text(experiment.title)}]({image})", caption]
    parts.append(f"### {'Goals' if paper == 'beyond' else 'Claims'}: {SECTIONS[paper]}")
    for claim in claims_of(paper).to_dict("records"):
        fields = [
            f"- {key.title()}: {markdown_text(claim[key])}"
            for key in ("published", "ours", "rule", "cause")
            if claim[key]
        ]
        title = f"**{claim['verdict'].capitalize()}.** Claim {markdown_text(claim['claim'])}"
        parts += [f"{title} (`{claim['experiment']}`)", "\n".join(fields)]
    return parts


def results() -> str:
    beyond = folder_of(experiments_of("beyond")[0])
    parts = [
        "# Results",
        _NOTICE,
        "Everything here is at laptop scale, which for most experiments has fewer seeds than the "
        "paper. [Methods](methods.md) says how trials are scored and where we depart from a paper. "
        "A claim with several parts has a verdict on each.",
        "The papers: "
        + made_with("make paper-tables", read_json(OUTPUTS / "paper-tables/provenance.json")),
        "Beyond them: " + made_with("make beyond", read_json(beyond / "provenance.json")),
        markdown(verdict_counts()).strip(),
    ]
    return "\n\n".join(parts + [part for paper in SECTIONS for part in section(paper)]) + "\n"


def experiment_costs() -> list[list[str]]:
    rows = [["experiments", "distinct trials", "minutes on one core", "largest worker (MB)"]]
    for paper, name in SECTIONS.items():
        trials = pd.concat(map(trials_of, experiments_of(paper))).drop_duplicates("trial")
        figures = (len(trials), trials.seconds.sum() / 60, trials.peak_memory_mb.max())
        rows.append([name, *(f"{figure:,.0f}" for figure in figures)])
    return rows


def performance(bench: dict) -> str:
    parts = [
        "# Performance",
        _NOTICE,
        "Each time is the best of up to five, on one core, with the rivals taking turns. Only the "
        "ratios carry over to another machine.",
        *dict.fromkeys(made_with("make bench", one["provenance"]) for one in bench.values()),
    ]
    for key, (title, about) in BENCH_SECTIONS.items():
        parts += [f"## {title}", about, markdown(bench[key]["rows"]).strip()]
    about = (
        "The sum of the column `seconds` over the trials behind [Results](results.md), at laptop "
        "scale. It is processor time, taken while other trials ran, and leaves out drawing and the "
        "probes' own analysis. Trials run side by side, so two cores take about half as long."
    )
    return "\n\n".join([*parts, "## The experiments", about, markdown(experiment_costs())])


def table1_protocol() -> pd.DataFrame:
    trials = trials_of(Catalog().experiment("beyond_robust"))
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
    totals = [sum(int(row[column]) for row in verdict_counts()[1:]) for column in (1, 2, 3)]
    sizes = pd.DataFrame(bench["sizes"]["rows"][1:], columns=bench["sizes"]["rows"][0])
    library = sizes[(sizes.N == "1000") & (sizes.every == "1")].filter(like="ReservoirPy").iloc[0]
    largest = trials_of(Catalog().experiment("beyond_scale")).nlargest(1, "size").iloc[0]
    return (
        f"{markdown(rows)}\n"
        f"- Of {sum(totals)} checks of the papers' claims, {totals[0]} reproduce, {totals[1]} do "
        f"not, and {totals[2]} are undecided at laptop scale ([results](docs/results.md)).\n"
        f"- At 1000 units a trial is {bench['trial']['rows'][1][-1]} as fast as plain NumPy, and "
        f"{library.str.rstrip('×').astype(float).min():.0f}× as fast as ReservoirPy "
        "([performance](docs/performance.md)).\n"
        f"- {largest['size']:,} units train and test in {largest.seconds:.0f} s and "
        f"{largest.peak_memory_mb:.0f} MB on one core, to a test MAE of {largest.test_mae:.2g}.\n"
    )


def main() -> None:
    if not (OUTPUTS / "bench/bench.json").exists():
        sys.exit("outputs/bench/bench.json is missing. Run `make bench` first.")
    bench = read_json(OUTPUTS / "bench/bench.json")
    (DOCS / "images").mkdir(exist_ok=True)
    (DOCS / "results.md").write_text(results(), "utf-8")
    (DOCS / "performance.md").write_text(performance(bench), "utf-8")
    draw_headline()
    readme = ROOT / "README.md"
    between = r"(?<=<!-- headline -->\n).*(?=<!-- /headline -->)"
    text = re.sub(
        between, lambda _: f"\n{headline(bench)}\n", readme.read_text("utf-8"), flags=re.DOTALL
    )
    readme.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
