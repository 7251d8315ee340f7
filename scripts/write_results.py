"""Write the verdicts and tables from outputs/published/. It computes no trial.

docs/reproductions.md gets the counts and a line for each claim. Each paper's page, beside its data,
gets the evidence. The tables of beyond.md there change only after `make beyond`.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import published
from rforce.config.catalog import Catalog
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
}
_DATA = ("trials.csv", "claims.csv", "provenance.json")
_NOTICE = "<!-- Written by `make results`. Edit the experiments or the script, not this text. -->"


@dataclass
class Result:
    """An experiment, and the folder of its run if there is one."""

    experiment: Experiment
    folder: Path | None
    stale: bool = False

    @property
    def page(self) -> str:
        spiking = self.experiment.name.startswith("rforce_fig9")
        return f"{'spiking' if spiking else self.experiment.paper}.md"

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
            if first["verdict"] != NOT_RUN:
                later["first_look"] = f"{first['verdict']}, in {name}: {first['ours']}"
            del claims[first["awaits"] if later["verdict"] == NOT_RUN else name, number]
    return sorted(claims.values(), key=lambda c: (int(re.match(r"\d+", c["claim"])[0]), c["claim"]))


def address_of(claim: dict) -> str:
    return f"../outputs/published/{claim['result'].page}#claim-{number_of(claim)}"


def verdict_of(claim: dict) -> str:
    return claim["verdict"] + (f" ({STALE})" if claim["result"].stale else "")


def main_readings(claims: list[dict]) -> list[dict]:
    return [claim for claim in claims if not claim["reading"] and claim["verdict"] != NOTE]


def second_readings(claims: list[dict]) -> list[dict]:
    return [claim for claim in claims if claim["reading"] and claim["verdict"] != NOTE]


def counts_of(claims: list[dict]) -> dict[str, int]:
    found = Counter(KINDS[claim["verdict"]] for claim in claims)
    return {kind: found[kind] for kind in KINDS.values()}


def listed(claims: list[dict]) -> str:
    lines = [
        f"| {markdown_text(c['claim'])} | [{verdict_of(c)}]({address_of(c)}) | {c['rule_fixed']} |"
        for c in claims
    ]
    return "\n".join(["| Claim | Verdict | Rule fixed |", "| --- | --- | --- |", *lines])


def counted(papers: dict[str, list[Result]]) -> str:
    counts, apart = [["paper", *counts_of([])]], []
    for paper, results in papers.items():
        claims = claims_of(results)
        counts.append([PAPERS[paper], *map(str, counts_of(main_readings(claims)).values())])
        if readings := second_readings(claims):
            name = f"{PAPERS[paper]}, second readings"
            apart.append([name, *map(str, counts_of(readings).values())])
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
    return "\n\n".join([_NOTICE, markdown(counts + apart).strip(), *remarks])


def every_verdict(papers: dict[str, list[Result]]) -> str:
    parts = [_NOTICE]
    for paper, results in papers.items():
        claims = claims_of(results)
        parts += [f"## {PAPERS[paper]}", listed(main_readings(claims))]
        if readings := second_readings(claims):
            parts += [f"### {PAPERS[paper]}, second readings", listed(readings)]
        if notes := [claim for claim in claims if claim["verdict"] == NOTE]:
            links = (f"[{number_of(claim)}]({address_of(claim)})" for claim in notes)
            parts.append(f"Notes, which are not counted: {', '.join(links)}.")
    return "\n\n".join(parts)


def headline(papers: dict[str, list[Result]]) -> str:
    claims = main_readings(claims_of([result for own in papers.values() for result in own]))
    counts = [f"{count} {kind}" for kind, count in counts_of(claims).items() if count]
    fixed = Counter(claim["rule_fixed"] for claim in claims if claim["verdict"] == REPRODUCED)
    before, midway, after = (fixed[RULE_FIXED[when]] for when in ("before", "midway", "after"))
    stale = sum(claim["result"].stale for claim in claims)
    return (
        f"The [{len(claims)} claims](docs/reproductions.md) of the papers, in our main reading: "
        f"{', '.join(counts)}. Of those "
        f"reproduced, {before} had their rule fixed before their data, {midway} after some of it, "
        f"and {after} after all of it."
    ) + (f" {stale} of these verdicts are {STALE}." if stale else "")


def details(results: list[Result]) -> str:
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
        statement = markdown_text(claim["claim"].partition(". ")[2])
        verdict = f"{statement} **{verdict_of(claim).capitalize()}** (`{name}`)."
        parts += [f"### Claim {number_of(claim)}", verdict, "\n".join(fields)]
    parts.append("## Tables")
    for result in (result for result in results if result.folder):
        experiment, folder = result.experiment, result.folder
        files = [name for name in _DATA if (folder / name).exists()]
        parts += [
            f"### {markdown_text(experiment.title)}",
            f"{f'**This result is {STALE}.** ' if result.stale else ''}"
            f"`experiment={experiment.name} scale={published.SCALE}`. "
            f"{markdown_text(experiment.scales[published.SCALE].note)} "
            f"Data: {', '.join(f'[{name}]({folder.name}/{name})' for name in files)}.",
            *tables_in(folder, experiment),
        ]
        figure = folder / "figures" / f"{KEY_FIGURES.get(experiment.name)}.png"
        if figure.exists():
            address = figure.relative_to(published.PUBLISHED).as_posix()
            caption = markdown_text(experiment.figures[figure.stem].caption)
            parts += [f"![{markdown_text(experiment.title)}]({address})", caption]
    return "\n\n".join(parts)


def tables_in(folder: Path, experiment: Experiment) -> list[str]:
    tables = (folder / "tables" / f"{name}.md" for name in experiment.tables)
    return [table.read_text("utf-8").strip() for table in tables if table.exists()]


def write_beyond(name: str) -> None:
    """Its data is not published, so the text says how it was made."""
    experiment, folder = Catalog().experiment(name), published.PUBLISHED.with_name("beyond") / name
    if not (folder / "claims.csv").exists():
        print(f"The tables of {name} are left as they are: `make beyond` has not written {folder}.")
        return
    provenance = published.read_json(folder / "provenance.json")
    scale = re.search(r"scale=(\w+)", provenance["command"])[1]
    if scale == "quick" or WITHHELD in set(published.read_claims(folder).verdict):
        print(f"The tables of {name} are left as they are: its run is partial, modified or quick.")
        return
    about = (
        f"`experiment={name} scale={scale}`. {markdown_text(experiment.scales[scale].note)} "
        f"{provenance['hardware']}."
    )
    text = "\n\n".join([_NOTICE, about, *tables_in(folder, experiment)])
    published.fill(published.PUBLISHED / "beyond.md", name, text)


def main() -> None:
    papers = {
        paper: list(map(published_result, published.experiments_of(paper))) for paper in PAPERS
    }
    published.fill(DOCS / "reproductions.md", "counts", counted(papers))
    published.fill(DOCS / "reproductions.md", "verdicts", every_verdict(papers))
    published.fill(DOCS.parent / "README.md", "verdicts", headline(papers))
    pages: dict[str, list[Result]] = {}
    for result in (result for own in papers.values() for result in own):
        pages.setdefault(result.page, []).append(result)
    for page, results in pages.items():
        published.fill(published.PUBLISHED / page, "results", details(results))
    for name in ("beyond_robust", "beyond_scale"):
        write_beyond(name)


if __name__ == "__main__":
    main()
