"""One page, one folder of LaTeX and one list of verdicts for the reports of several experiments."""

from pathlib import Path

import pandas as pd

from rforce.reports import tables
from rforce.reports.page import provenance, render_page, write_provenance
from rforce.reports.report import Report


def write_index(
    reports: list[Report], papers: dict[str, str], folder: Path, command: str, missing: list[str]
) -> Path:
    """The reports lie in subfolders. `missing` names experiments that the run did not reach."""
    for stale in folder.glob("*.tex"):
        if stale.read_text("utf-8").startswith(_MARK):
            stale.unlink()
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
    return folder / "index.html"


_MARK = "% Written by rforce-paper-tables. It needs \\usepackage{booktabs}.\n"
