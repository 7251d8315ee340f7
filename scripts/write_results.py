"""Write the docs' results from outputs/published/. It computes no trial.

docs/results.md gets a line for each claim, and each paper's page its tables, figures and causes.
The goals in docs/beyond.md come from `make beyond`, and are left as they are without its output.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import published
from rforce.config.experiment import Experiment
from rforce.papers import PAPERS
from rforce.reports.claims import RULE_FIXED, UNCONFIRMED, described
from rforce.reports.tables import markdown, markdown_text
from rforce.results.statistics import (
    NOT_REPRODUCED,
    NOT_TESTABLE,
    NOTE,
    REPRODUCED,
    UNDECIDED,
    WITHHELD,
)

DOCS = published.ROOT / "docs"
NOT_RUN = "awaiting its run"
STALE = "no longer current"
AWAITING = "awaiting confirmation"
KINDS = {
    REPRODUCED: REPRODUCED,
    NOT_REPRODUCED: NOT_REPRODUCED,
    REPRODUCED + UNCONFIRMED: AWAITING,
    NOT_REPRODUCED + UNCONFIRMED: AWAITING,
    UNDECIDED: "undecided",
    NOT_TESTABLE: NOT_TESTABLE,
    NOT_RUN: "awaiting a first run",
}
"""The heading under which each verdict is counted."""
REMARKS = {
    "rforce": "R-FORCE here has the spectrum in its authors' code, unless a claim names one of the "
    "[two that their texts print](papers/rforce.md#spectra). Those do worse (1e, 1f, 2c, 2d)."
}
KEY_FIGURES = {
    "rforce_table1": "errors",
    "rforce_table2": "errors",
    "rforce_fig3": "spectra_and_errors",
    "rforce_fig8": "skeletons",
    "rforce_fig9_theta": "gain",
    "full_force_fig3": "error_against_size",
    "full_force_fig5": "error_under_noise",
    "full_force_fig7": "interval_matching",
    "full_force_fig8": "delayed_comparison",
    "composite_table1": "errors",
    "power_law_fig4": "error_against_power",
    "beyond_scale": "sizes",
}
_NOTICE = "<!-- Written by `make results`. Edit the experiments or the script, not this text. -->"


@dataclass
class Result:
    """An experiment, and the folder of its run if there is one."""

    experiment: Experiment
    folder: Path | None
    scale: str = "reference"
    stale: bool = False

    @property
    def page(self) -> str:
        spiking = self.experiment.name.startswith("rforce_fig9")
        return f"papers/{'spiking' if spiking else self.experiment.paper}.md"

    def claims(self) -> list[dict]:
        if self.folder and (self.folder / "claims.csv").exists():
            records = published.read_claims(self.folder).to_dict("records")
        else:
            records = [described(claim, NOT_RUN) for claim in self.experiment.claims]
        return [record | {"result": self} for record in records]


def published_result(experiment: Experiment) -> Result:
    folder = published.PUBLISHED / experiment.name
    if not (folder / "trials.csv").exists():
        return Result(experiment, None)
    current = published.is_current(folder, published.plan_of(experiment.name))
    return Result(experiment, folder, stale=not current)


def number_of(claim: dict) -> str:
    return claim["claim"].partition(".")[0]


def claims_of(results: list[Result]) -> list[dict]:
    """Each claim once: from its confirmation if that has run, or else from the first look."""
    claims = {(r.experiment.name, number_of(c)): c for r in results for c in r.claims()}
    for (name, number), first in list(claims.items()):
        if later := claims.get((first["awaits"], number)):
            later["first_look"] = f"{first['verdict']}, in {name}: {first['ours']}"
            del claims[first["awaits"] if later["verdict"] == NOT_RUN else name, number]
    return sorted(claims.values(), key=lambda c: (int(re.match(r"\d+", c["claim"])[0]), c["claim"]))


def verdict_of(claim: dict) -> str:
    return claim["verdict"] + (f" ({STALE})" if claim["result"].stale else "")


def as_printed(claims: list[dict]) -> list[dict]:
    return [claim for claim in claims if not claim["reading"] and claim["verdict"] != NOTE]


def counts_of(claims: list[dict]) -> dict[str, int]:
    found = Counter(KINDS[claim["verdict"]] for claim in claims)
    return {kind: found[kind] for kind in KINDS.values()}


def listed(claims: list[dict]) -> str:
    lines = [
        f"| {markdown_text(c['claim'])} | [{verdict_of(c)}]({c['result'].page}#results) "
        f"| {c['rule_fixed']} |"
        for c in claims
    ]
    return "\n".join(["| Claim | Verdict | Rule fixed |", "| --- | --- | --- |", *lines])


def overview(papers: dict[str, list[Result]]) -> str:
    counts, apart, sections = [["paper", *counts_of([])]], [], []
    for paper, results in papers.items():
        claims = claims_of(results)
        counts.append([PAPERS[paper], *map(str, counts_of(as_printed(claims)).values())])
        remarks = [REMARKS[paper]] if paper in REMARKS else []
        sections += [f"## {PAPERS[paper]}", *remarks, listed(as_printed(claims))]
        if readings := [c for c in claims if c["reading"] and c["verdict"] != NOTE]:
            name = f"{PAPERS[paper]}, second readings"
            apart.append([name, *map(str, counts_of(readings).values())])
            sections += [f"### {name}", listed(readings)]
        if notes := [c for c in claims if c["verdict"] == NOTE]:
            links = (f"[{number_of(c)}]({c['result'].page}#results)" for c in notes)
            sections.append(f"Notes, on what the paper does not claim: {', '.join(links)}.")
    results = [result for own in papers.values() for result in own]
    states = {
        "These experiments have no published run yet": [r for r in results if not r.folder],
        f"These results are {STALE}, as today's code would run other trials": [
            r for r in results if r.stale
        ],
    }
    remarks = [
        f"**{state}:** {', '.join(f'`{r.experiment.name}`' for r in own)}."
        for state, own in states.items()
        if own
    ]
    about = (
        "The verdicts of the runs at `scale=reference` in `outputs/published/`, which "
        "[`make reference`](running.md#published-results) makes. Each links to its paper's page, "
        "with the figures, the rule and the tables. [Methods](methods.md#verdicts) says how "
        "verdicts are reached, and [Beyond the papers](beyond.md#results) has our own goals."
    )
    parts = ["# Results", _NOTICE, about, *remarks, markdown(counts + apart).strip(), *sections]
    return "\n\n".join(parts) + "\n"


def headline(papers: dict[str, list[Result]]) -> str:
    claims = as_printed(claims_of([result for own in papers.values() for result in own]))
    counts = [f"{count} {kind}" for kind, count in counts_of(claims).items() if count]
    fixed = Counter(claim["rule_fixed"] for claim in claims if claim["verdict"] == REPRODUCED)
    before, midway, after = (fixed[RULE_FIXED[when]] for when in ("before", "midway", "after"))
    stale = sum(claim["result"].stale for claim in claims)
    return (
        f"The papers' [{len(claims)} claims](docs/results.md): {', '.join(counts)}. Of those "
        f"reproduced, {before} had their rule fixed before their data, {midway} after some of it, "
        f"and {after} after all of it."
    ) + (f" {stale} of these verdicts are {STALE}." if stale else "")


def details(results: list[Result], figure_link: Callable[[Path], str]) -> str:
    """`figure_link` takes a figure's file, and returns its address from the page."""
    parts = [_NOTICE]
    for claim in claims_of(results):
        name = claim["result"].experiment.name
        labels = {
            "reading": "Second reading",
            "published": "Published",
            "ours": "Ours",
            "rule": f"Rule, fixed {claim['rule_fixed']}" if claim["rule_fixed"] else "Rule",
            "cause": "Note" if claim["verdict"] == NOTE else "Cause",
            "awaits": "Awaits the experiment",
            "first_look": "First look",
        }
        fields = [
            f"- {label}: {markdown_text(claim[key])}"
            for key, label in labels.items()
            if claim.get(key)
        ]
        title = f"**{markdown_text(claim['claim'])}** {verdict_of(claim).capitalize()} (`{name}`)."
        parts += [title, "\n".join(fields)]
    for result in (result for result in results if result.folder):
        experiment, folder = result.experiment, result.folder
        parts += [
            f"### {markdown_text(experiment.title)}",
            f"{f'**This result is {STALE}.** ' if result.stale else ''}"
            f"`experiment={experiment.name} scale={result.scale}`. "
            f"{markdown_text(experiment.scales[result.scale].note)} " + origin(folder),
        ]
        tables = (folder / "tables" / f"{name}.md" for name in experiment.tables)
        parts += [table.read_text("utf-8").strip() for table in tables if table.exists()]
        figure = folder / "figures" / f"{KEY_FIGURES.get(experiment.name)}.png"
        if figure.exists():
            caption = markdown_text(experiment.figures[figure.stem].caption)
            parts += [f"![{markdown_text(experiment.title)}]({figure_link(figure)})", caption]
    return "\n\n".join(parts)


def origin(folder: Path) -> str:
    if not (folder / "provenance.json").exists():
        return "Its trials are those that the other experiments have published."
    minutes = published.read_trials(folder).drop_duplicates("trial").seconds.sum() / 60
    made_with = published.made_with(published.read_json(folder / "provenance.json"))
    return f"Its trials took {minutes:.1f} minutes of one core, at {made_with}"


def write_beyond() -> None:
    def copied(figure: Path) -> str:
        address = f"images/{figure.parents[1].name}.png"
        published.small_copy(figure, DOCS / address)
        return address

    results = []
    for experiment in published.experiments_of("beyond"):
        folder = published.PUBLISHED.with_name("beyond") / experiment.name
        if not (folder / "claims.csv").exists():
            print(f"docs/beyond.md is left as it is: `make beyond` has not written {folder}.")
            return
        command = published.read_json(folder / "provenance.json")["command"]
        results.append(Result(experiment, folder, re.search(r"scale=(\w+)", command)[1]))
    if any(c["verdict"] == WITHHELD or c["result"].scale == "quick" for c in claims_of(results)):
        print("docs/beyond.md is left as it is: its run is partial, modified or a smoke test.")
        return
    published.fill(DOCS / "beyond.md", "results", details(results, copied))


def main() -> None:
    def in_place(figure: Path) -> str:
        return f"../../outputs/published/{figure.relative_to(published.PUBLISHED).as_posix()}"

    papers = {
        paper: list(map(published_result, published.experiments_of(paper))) for paper in PAPERS
    }
    (DOCS / "results.md").write_text(overview(papers), "utf-8")
    published.fill(DOCS.parent / "README.md", "verdicts", headline(papers))
    pages: dict[str, list[Result]] = {}
    for result in (result for own in papers.values() for result in own):
        pages.setdefault(result.page, []).append(result)
    for page, results in pages.items():
        published.fill(DOCS / page, "results", details(results, in_place))
    write_beyond()


if __name__ == "__main__":
    main()
