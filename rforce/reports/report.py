"""Write a run's folder: tables first, so that a figure that fails loses nothing."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from rforce.arrays import under
from rforce.config.hydra_app import save_config
from rforce.config.plugins import find
from rforce.files.archive import read_archive, scratch_folder
from rforce.machine import usable_cores
from rforce.planning.identity import numerics_versions
from rforce.planning.plan import what_ran
from rforce.probes.activity import write_netcdf
from rforce.reports import tables
from rforce.reports.advice import advice
from rforce.reports.claims import judge_claims, reason_to_withhold
from rforce.reports.extras import beside_the_metric, extras
from rforce.reports.folder import Folder, save_name, saves_folder
from rforce.reports.lead import lead
from rforce.reports.media import Medium, drawings, load_fonts, render, side_by_side
from rforce.reports.page import load_templates, provenance, render_page, write_provenance
from rforce.reports.summary import metric_of, readable, results_table, summarize, varied_keys
from rforce.results.results import Results
from rforce.results.statistics import comparisons
from rforce.signals import Phase, Units

T = TypeVar("T")
_MOST_ROWS_SHOWN = 20
"""A longer table that an option names is written as CSV alone."""
_LARGEST_TRACE_AS_CSV = 160e6


@dataclass
class Table:
    name: str
    caption: str
    rows: list[list[str]]
    """As text, the header first."""


@dataclass
class Report:
    results: Results
    folder: Path
    summary: pd.DataFrame
    warnings: list[str]
    """What the reader must know before trusting the tables."""
    tables: list[Table] = field(default_factory=list)
    """The experiment's own, then the summary."""
    main_table: Table = field(default_factory=lambda: Table("results", "", [[]]))
    finding: str = ""
    """The answer to the user's question, and whether to trust it."""
    claims: pd.DataFrame = field(default_factory=pd.DataFrame)
    media: list[Medium] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Tables, figures and checks that could not be made."""
    advice: list[str] = field(default_factory=list)
    """What was chosen, and what to try next."""
    files: dict[str, str] = field(default_factory=dict)
    """The name that each file got in the folder. Empty if an earlier run's were left there."""

    @property
    def page(self) -> Path:
        return self.folder / self.files.get("report.html", "report.html")

    @property
    def title(self) -> str:
        """The experiment's, or else what was trained on what."""
        plan = self.results.plan
        if plan.experiment.name:
            return plan.experiment.title
        paths = (row.settings.get("target.path") for row in plan.rows)
        targets = dict.fromkeys(
            Path(path).name if path else row.columns["target"]
            for row, path in zip(plan.rows, paths, strict=True)
        )
        return f"{_few(plan.methods, 'methods')} on {_few(list(targets), 'targets')}"

    @property
    def status(self) -> int:
        """The command's exit status."""
        results = self.results
        if results.execution.interrupted:
            return 130
        # An experiment's own figures need not cope with a protocol that was changed under them.
        broken = self.problems and not results.plan.changes
        return 1 if results.execution.errors or results.partial or broken else 0

    def caption_of(self, table: Table) -> str:
        """With the warnings, for a table that is read without the page."""
        return " ".join([*self.warnings, table.caption])

    def attempt(self, what: str, make: Callable[[], T]) -> T | None:
        try:
            return make()
        except OSError:
            raise
        except Exception as error:
            self.problems.append(f"Could not make {what}: {type(error).__name__}: {error}")
            return None


def _few(names: list[str], plural: str) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{len(names)} {plural}"


def warm_up() -> None:
    """Load now what `write_report` would load on first use."""
    provenance()
    load_fonts()
    load_templates()


def write_report(
    results: Results, folder: Path, command: str, may_fork: bool = False, draft: Path | None = None
) -> Report:
    """`draft` is a folder with further files of the run, if it has any."""
    if draft is None:
        with scratch_folder(folder) as scratch:
            return write_report(results, folder, command, may_fork, scratch)
    report = Report(results, folder, summarize(results), _warnings(results))
    _write_data(report, draft, command)
    if (results.trials.status == "error").all() and Folder(folder).holds_a_run:
        report.advice.append(f"No trial gave a result, so {folder} still holds the earlier run.")
        return report
    try:
        if not results.execution.interrupted:  # whoever pressed Ctrl-C does not want to wait
            processes = (results.plan.running.workers or usable_cores()) if may_fork else 1
            _draw_figures(report, draft / "figures", processes)
    except KeyboardInterrupt:
        _commit(report, draft)
        raise
    page = render_page(
        "report.html",
        report=report,
        plan=results.plan,
        failures=_failures(results) if len(results.trials) > 1 or report.status else [],
        is_grid=len(results.plan.methods) > 1 and bool(varied_keys(results)),
        command=command,
        provenance=provenance(),
    )
    (draft / "report.html").write_text(page, encoding="utf-8")
    _commit(report, draft)
    return report


def _commit(report: Report, draft: Path) -> None:
    report.files = Folder(report.folder, report.results.plan).commit(draft)
    for name, place in report.files.items():
        if name not in (place, "config.yaml"):
            report.advice.append(f"Your {name} is left as it is. This run's is {place}.")


def _write_data(report: Report, folder: Path, command: str) -> None:
    """Everything but the figures and the page."""
    results = report.results
    metric = results.plan.experiment.metric
    if metric not in results.trials and (results.trials.status == "ok").any():
        report.problems.append(f"The experiment's metric, {metric}, is no column of trials.csv.")
    tables.write_csv(results.trials, folder / "trials.csv")
    tables.write_csv(report.summary, folder / "summary.csv")
    if results.channels.channel.any():
        tables.write_csv(results.channels, folder / "channels.csv")
    if results.search is not None:
        tables.write_csv(results.search, folder / "search.csv")
    report.advice = report.attempt("the advice", partial(advice, results)) or []
    save_config(what_ran(results.plan), folder / "config.yaml")
    kinds = {option.kind: None for row in results.plan.rows for option in row.options.values()}
    write_provenance(folder, command, numerics=numerics_versions(kinds))
    _write_tables(report, folder)
    claims = report.attempt("the verdicts", partial(judge_claims, results))
    if claims is not None and len(claims):
        report.claims = claims
        tables.write_csv(claims, folder / "claims.csv")
    report.finding = report.attempt("the lead", partial(lead, results, report.claims)) or ""
    report.attempt("the table of results", partial(_write_overview, report, folder))
    _copy_saves(results, folder)
    for name, _, write in extras(results, "files"):
        report.attempt(name, partial(write, results, folder))


def _warnings(results: Results) -> list[str]:
    plan, found = results.plan, []
    if results.partial:
        done = f"{len(results.rows)} of {len(plan.rows)} trials finished"
        found.append(f"Partial: {done}. Run the same command again for the rest.")
    if plan.changes:
        changes = " ".join(plan.changes)
        found.append(
            f"Modified: {changes} changes this experiment's protocol, so it has no verdicts."
        )
    for key in _without_effect(results):
        found.append(
            f"{key} made no difference: its values gave the same errors, to the last digit."
        )
    if errors := int((results.trials.status == "error").sum()):
        found.append(f"{errors} of {len(plan.rows)} trials hit an error: see trials.csv.")
    return found


def _without_effect(results: Results) -> list[str]:
    """The swept keys that did nothing for a reason that no part foresaw."""
    swept, found = results.plan.swept, []
    trials = results.trials[results.trials.status == "ok"]
    if "diagnosis" in trials:  # networks that differ may all give zero
        trials = trials[trials.diagnosis != "fell silent"]
    for key in swept if len(trials) else ():
        groups = trials.groupby(["method", "seed", *(k for k in swept if k != key)], dropna=False)
        counts = groups[["trial", "train_mae", "test_mae"]].nunique()
        if (counts.trial > 1).any() and (counts[["train_mae", "test_mae"]] <= 1).all(axis=None):
            found.append(key)
    return found


def _write_tables(report: Report, folder: Path) -> None:
    results, plan = report.results, report.results.plan
    for name, caption, make, exact in _table_makers(results):
        if (table := report.attempt(f"the table {name}", make)) is not None:
            (folder / "tables").mkdir(exist_ok=True)
            tables.write_csv(table, folder / "tables" / f"{name}.csv")
            if plan.experiment.tables or len(table) <= _MOST_ROWS_SHOWN:
                report.tables.append(Table(name, caption, tables.as_text(table, exact)))
    rows, caption = readable(results, report.summary)
    report.tables.append(Table("summary", caption, rows))
    for table in report.tables:
        place = folder if table is report.tables[-1] else folder / "tables"
        caption = report.caption_of(table)
        (place / f"{table.name}.md").write_text(tables.markdown(table.rows, caption), "utf-8")
        (place / f"{table.name}.tex").write_text(tables.latex(table.rows, caption), "utf-8")


def _table_makers(results: Results) -> Iterator[tuple[str, str, Callable[[], Any], list[str]]]:
    """The experiment's tables or else the options', each with the columns that keep all digits."""
    plan = results.plan
    if not plan.experiment.tables:
        means = ", as means over seeds" * (results.trials.seed.nunique() > 1)
        caption = f"Further scores from trials.csv{means}."
        yield "scores", caption, partial(beside_the_metric, results), plan.swept
        for name, caption, function in extras(results, "tables"):
            yield name, caption, partial(function, results), plan.swept
    elif not results.partial:
        for name, call in plan.experiment.tables.items():
            function = find(call.function, plan.running.plugins)
            yield name, call.caption, partial(function, results, **call.arguments), []


def _write_overview(report: Report, folder: Path) -> None:
    results, experiment = report.results, report.results.plan.experiment
    metric = metric_of(results)
    rows, labels, caption = results_table(results, report.summary)
    report.main_table = Table("results", caption, rows)
    tables.write_csv(comparisons(results, metric.name, metric.worst), folder / "comparisons.csv")
    if "results" not in experiment.tables:  # an experiment's own table keeps the name
        path, caption = folder / "tables" / "results", " ".join([caption, *report.warnings])
        path.parent.mkdir(exist_ok=True)
        tables.write_csv(pd.DataFrame(rows[1:], columns=rows[0]), path.with_suffix(".csv"))
        path.with_suffix(".md").write_text(tables.markdown(rows, caption), "utf-8")
        path.with_suffix(".tex").write_text(tables.latex_float(rows, labels, caption), "utf-8")


def _draw_figures(report: Report, folder: Path, processes: int) -> None:
    def draw(own: bool) -> None:
        wanted = drawings(report.results, own)
        jobs = [partial(render, *drawing, folder) for drawing in wanted]
        with side_by_side(list(jobs), processes) as rendered:
            for (name, _, _), media in zip(wanted, rendered, strict=True):
                report.media += report.attempt(f"the figure {name}", media) or []

    draw(own=True)
    if not report.media or (report.problems and reason_to_withhold(report.results)):
        draw(own=False)
    if lacking := [medium.name for medium in report.media if medium.lacks_glyphs]:
        report.warnings.append(
            f"No installed font has all the characters in the figures {', '.join(lacking)}. "
            "Install one, such as Noto Sans CJK, and remove Matplotlib's font cache."
        )


def _failures(results: Results) -> list[list[str]]:
    """How many trials of each method and sweep point went wrong in each way."""
    trials = results.trials.reindex(columns=list({*results.trials.columns, "diagnosis", "error"}))
    what = trials.error.where(trials.status == "error", trials.diagnosis).fillna("")
    keys = ["method", *results.plan.swept, "what happened"]
    groups = trials.assign(**{"what happened": what})[what != ""].groupby(
        keys, sort=False, dropna=False
    )
    table = groups.seed.agg(trials="size", seeds=lambda seeds: ", ".join(map(str, seeds[:12])))
    return tables.as_text(table.reset_index(), results.plan.swept)


def _copy_saves(results: Results, folder: Path) -> None:
    """Copy what the user asked to keep from the store."""
    running = results.plan.running
    names = (*running.save, *running.probes)
    for row in results.rows if names else []:
        for trial in filter(results.store.has, row.trials):
            own = folder / saves_folder(row.id, trial.channel)
            own.mkdir(parents=True, exist_ok=True)
            for name in names:
                write = write_netcdf if name == "activity" else shutil.copyfile
                write(results.store.path(trial.id, row.files[name]), own / save_name(name))
            trace = own / "trace.npz"
            if "trace" in names and trace.stat().st_size < _LARGEST_TRACE_AS_CSV:
                tables.write_csv(
                    _in_users_units(results.units(row.id, trial.channel), trace), own / "trace.csv"
                )


def _in_users_units(units: Units, path: Path) -> pd.DataFrame:
    """A row for each of the user's samples or, for a target that has none, for each step."""
    trace = read_archive(path)
    samples = trace.get("sample", trace["time"] / units.sample_dt)
    trace |= under(trace, "sample_")
    names = [f"{name} ({kind})" for kind in ("target", "output") for name in units.names]
    values = [pd.DataFrame(units.outputs.to_user(trace[kind])) for kind in ("target", "output")]
    table = pd.concat(values, axis=1).set_axis(names, axis=1)
    table.insert(0, "phase", np.array([phase.name.lower() for phase in Phase])[trace["phase"]])
    table.insert(0, "time", units.calendar.at(samples))
    return table
