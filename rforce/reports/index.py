"""One page, one folder of LaTeX and one list of verdicts for the reports of several experiments."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from rforce.files.archive import scratch_folder
from rforce.planning.plan import Plan
from rforce.reports import tables
from rforce.reports.folder import Folder, table_names
from rforce.reports.page import provenance, render_page, write_provenance
from rforce.reports.report import Report


def index_files(plans: list[Plan]) -> Iterator[str]:
    yield from ("index.html", "claims.csv", "provenance.json")
    for plan in plans:
        yield from (
            f"{plan.experiment.name}_{name}.tex" for name in ("summary", *table_names(plan))
        )


def write_index(
    reports: list[Report], papers: dict[str, str], folder: Path, command: str, missing: list[Plan]
) -> Path:
    """The reports lie in subfolders. The LaTeX of the `missing` experiments stays as it is."""
    with scratch_folder(folder) as draft:
        _write(reports, papers, draft, command, [plan.experiment.name for plan in missing])
        return folder / Folder(folder).commit(draft, set(index_files(missing)))["index.html"]


def _write(
    reports: list[Report], papers: dict[str, str], folder: Path, command: str, missing: list[str]
) -> None:
    verdicts = []
    for report in reports:
        experiment = report.results.plan.experiment
        for table in report.tables:
            caption = " ".join([*report.warnings, table.caption])
            text = _MARK + tables.latex(table.rows, caption)
            (folder / f"{experiment.name}_{table.name}.tex").write_text(text, "utf-8")
        paper = papers.get(experiment.paper, experiment.paper)
        for claim in report.claims.to_dict("records"):
            verdicts.append({"paper": paper, **claim, "experiment": experiment.name})
    columns = ["paper", "claim", "published", "ours", "verdict", "rule", "cause", "experiment"]
    claims = pd.DataFrame(verdicts, columns=columns)
    number = claims.claim.str.extract(r"^(\d+)", expand=False).astype(float)
    rank = claims.paper.map({name: place for place, name in enumerate(papers.values())})
    claims = claims.loc[claims.assign(r=rank, n=number).sort_values(["r", "n", "claim"]).index]
    tables.write_csv(claims, folder / "claims.csv")
    write_provenance(folder, command)
    page = render_page(
        "index.html",
        reports=reports,
        claims=claims,
        missing=missing,
        command=command,
        provenance=provenance(),
    )
    (folder / "index.html").write_text(page, encoding="utf-8")


_MARK = "% Written by rforce-paper-tables. It needs \\usepackage{booktabs}.\n"
