"""`rforce-paper-tables`: run every paper's experiments, and gather their tables on one page."""

import argparse
import shlex
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from rforce.cli.console import Display, exit_with, print_table
from rforce.config.catalog import Catalog
from rforce.config.overrides import parse
from rforce.errors import InputError, suggestion
from rforce.execution.store import Store, cache_folder
from rforce.invocation import Workload
from rforce.papers import PAPERS
from rforce.planning.plan import Plan
from rforce.planning.planner import make_plan
from rforce.reports.folder import Folder, report_files
from rforce.reports.page import index_files, write_index
from rforce.reports.report import Report, write_report
from rforce.results.results import Results

_KEYS = ("paper", "output", "scale", "workers", "dry_run", "executor")
_HELP = f"""\
Run every paper's experiments, and write index.html, claims.csv and all tables as LaTeX.
Finished trials are reused, so the same command resumes an interrupted run.

  paper={"|".join(PAPERS)}   one paper only
  scale=quick|laptop|reference|paper      output=outputs/paper-tables
  executor=local|slurm, and its keys      workers=N      dry_run=true"""


def main() -> None:
    parser = argparse.ArgumentParser(
        "rforce-paper-tables", description=_HELP, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("overrides", nargs="*", metavar="key=value")
    arguments = parser.parse_args().overrides
    exit_with(lambda: _run(arguments))


def _run(arguments: list[str]) -> int:
    settings = parse(word for word in arguments if not word.startswith("output=")).values
    outputs = [word.removeprefix("output=") for word in arguments if word.startswith("output=")]
    folder = Path(["outputs/paper-tables", *outputs][-1]).expanduser().absolute()
    plans = _plans(settings)
    workload, store, running = Workload(*plans), Store(cache_folder()), plans[0].running
    print(f"{len(plans)} experiments at scale={running.scale}:")
    print(workload.estimate(), flush=True)
    if running.dry_run:
        return 0
    Folder(folder).check(index_files(plans))
    for plan in plans:
        own = folder / plan.experiment.name
        Folder(own, plan).check(report_files(plan, own))
    workload.check()
    folder.mkdir(parents=True, exist_ok=True)

    reports: list[Report] = []
    try:
        with closing(workload.executor):
            for headline in (True, False):
                batch = [plan for plan in plans if plan.experiment.headline == headline]
                execution = workload.execute(batch, store, Display())
                for plan in batch:
                    results = Results(plan, store, execution)
                    if results.rows or not execution.interrupted:
                        reports.append(_report(results, folder, headline))
                if execution.interrupted:
                    raise KeyboardInterrupt
    finally:
        written = [report for report in reports if report.files]
        missing = [p for p in plans if not any(r.results.plan is p for r in written)]
        if written or not Folder(folder).holds_a_run:
            command = shlex.join(["rforce-paper-tables", *sys.argv[1:]])
            print(f"\nReport: {write_index(written, PAPERS, folder, command, missing)}")
    return max(report.status for report in reports)


def _plans(settings: dict[str, Any]) -> list[Plan]:
    for key in settings:
        if key.split(".")[0] not in _KEYS:
            raise InputError(
                f"{key}: unknown here.{suggestion(key, _KEYS)} Known: {', '.join(_KEYS)}."
            )
    paper = settings.pop("paper", None)
    if paper not in (None, *PAPERS):
        raise InputError(f"paper={paper}: it should be one of {', '.join(PAPERS)}.")
    catalog = Catalog()
    experiments = [catalog.experiment(name) for name in catalog.names("experiment")]
    names = [
        e.name for key in ([paper] if paper else PAPERS) for e in experiments if e.paper == key
    ]
    return [make_plan(settings | {"experiment": name}) for name in names]


def _report(results: Results, folder: Path, show_tables: bool) -> Report:
    experiment, scale = results.plan.experiment, results.plan.running.scale
    command = f"rforce-run experiment={experiment.name} scale={scale}"
    report = write_report(results, folder / experiment.name, command, may_fork=True)
    report.media.clear()  # they are in its page by now
    print(f"\n{experiment.title}" if show_tables else experiment.title, flush=True)
    for table in report.tables[:-1] if show_tables else []:
        print_table(table.rows, table.caption)
    for line in (*report.warnings, *report.problems, *report.advice):
        print(f"  {line}")
    return report


if __name__ == "__main__":
    main()
