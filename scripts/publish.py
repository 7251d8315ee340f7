"""Run experiments at reference scale, cheapest first, and copy each to outputs/published/.

Those that are published and current are skipped. Nothing is committed.
"""

import argparse
import shutil
import sys
from fnmatch import fnmatch
from pathlib import Path

import published
from rejudge import claims_from_trials, gather_trials
from rforce.cli.console import Display, exit_with
from rforce.config.overrides import parse
from rforce.errors import InputError
from rforce.execution.store import Store, cache_folder
from rforce.files.archive import scratch_folder
from rforce.invocation import Run
from rforce.papers import PAPERS
from rforce.planning.plan import Plan
from rforce.reports.tables import write_csv

MOST_BYTES = 15_000_000
SLOW_SECONDS = 300
"""A trial that is expected to take longer is published whole, so that no machine repeats it."""
_FILES = ("trials.csv", "summary.*", "claims.csv", "provenance.json", "tables/*", "figures/*.png")
_COPIERS = {".png": published.small_copy, ".npz": published.deflated_copy}
_WORDS = """experiment names (default: all of the papers'), workers=N, and rejudge=true, which
computes no trial, and makes the verdicts, tables and figures again from the cache, or else the
verdicts alone from the published trials"""


def publish(words: list[str]) -> int:
    names = [word for word in words if "=" not in word]
    settings = [word for word in words if word.startswith("workers=")]
    rejudge = "rejudge=true" in words
    if unknown := set(words) - {*names, *settings, "rejudge=true"}:
        raise InputError(f"{' '.join(sorted(unknown))}: unknown here. It takes {_WORDS}.")
    names = names or [e.name for paper in PAPERS for e in published.experiments_of(paper)]
    plans, store = {name: published.plan_of(name) for name in names}, Store(cache_folder())
    slow_trials = {folder.name: folder for folder in published.PUBLISHED.glob("*/slow_trials/*")}

    pending = []
    for name, plan in plans.items():
        if not rejudge and published.is_current(published.PUBLISHED / name, plan):
            continue
        _put_in_cache(slow_trials, plan, store)
        if rejudge and not all(map(store.has, plan.trials)):
            print(f"{name}: {_rejudge_without_cache(published.PUBLISHED / name, plan)}")
        else:
            pending.append(name)
    print(f"{len(pending)} of {len(plans)} experiments to publish.", flush=True)

    failed = []
    while pending:
        name = min(pending, key=lambda name: _seconds_left(plans[name], store))
        pending.remove(name)
        try:
            problems = _run_and_copy(name, settings)
        finally:  # an interrupted run can then go on from here on any machine
            _copy_slow_trials(plans[name], store, published.PUBLISHED / name)
        if problems:
            failed.append(name)
        print(f"{name}: {' '.join(problems) or 'published.'}", flush=True)
    if failed:
        print(f"Not published: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


def _put_in_cache(folders: dict[str, Path], plan: Plan, store: Store) -> None:
    """Of the published trials, by their ids, those that the plan has and the cache lacks."""
    for trial in plan.trials:
        if trial.id in folders and not store.has(trial):
            shutil.copytree(folders[trial.id], store.path(trial.id).parent, dirs_exist_ok=True)


def _rejudge_without_cache(folder: Path, plan: Plan) -> str:
    """Return what was done."""
    if plan.experiment.claims and not folder.exists():
        gather_trials(folder, plan)
    if not (plan.experiment.claims and published.is_current(folder, plan)):
        return "left as it is, since the cache lacks some of its trials."
    claims, kept = claims_from_trials(folder, plan)
    write_csv(claims, folder / "claims.csv")
    but = f", but for {', '.join(kept)}, which only the cache can judge" if kept else ""
    return f"judged again from its trials.csv{but}."


def _seconds_left(plan: Plan, store: Store) -> float:
    """Experiments share trials, so this falls as others finish."""
    return sum(trial.cost.seconds for trial in plan.trials if not store.has(trial))


def _run_and_copy(name: str, settings: list[str]) -> list[str]:
    """Return the reasons, if any, for which it was not published."""
    words = [f"experiment={name}", f"scale={published.SCALE}"]
    folder = published.PUBLISHED.with_name("reference") / name
    run = Run(parse([*words, *settings, f"hydra.run.dir='{folder}'"]))
    print(f"\n{name}: {run.workload.estimate()}", flush=True)
    report = run.carry_out(" ".join(["rforce-run", *words]), Display())
    if report.results.execution.interrupted:
        raise KeyboardInterrupt
    if problems := [*report.warnings, *report.problems]:
        return problems
    files = {Path(name): folder / at for name, at in report.files.items() if _is_published(name)}
    return _copy(files, published.PUBLISHED / name)


def _copy_slow_trials(plan: Plan, store: Store, destination: Path) -> None:
    """Those that have finished, while there is room. A result does not depend on them."""
    for trial in plan.trials:
        folder = destination / "slow_trials" / trial.id
        if trial.cost.seconds > SLOW_SECONDS and store.has(trial):
            files = {Path(file.name): file for file in store.files(trial)}
            if problems := _copy(files, folder):
                print(f"Slow trial {trial.id} stays in the cache alone. {problems[0]}")


def _is_published(name: str) -> bool:
    return any(fnmatch(name, pattern) for pattern in (*_FILES, "slow_trials/*"))


def _copy(files: dict[Path, Path], destination: Path) -> list[str]:
    """The destination appears whole or not at all, since its trials.csv marks it as done."""
    for file in destination.rglob("*"):
        name = file.relative_to(published.PUBLISHED).as_posix().partition("/")[2]
        if not (file.is_dir() or _is_published(name)):
            return [f"It would remove {file}, which is no published result."]
    with scratch_folder(published.PUBLISHED.parent) as scratch:
        copy = scratch / destination.name
        for relative, file in files.items():
            path = copy / relative
            path.parent.mkdir(parents=True, exist_ok=True)
            _COPIERS.get(file.suffix, shutil.copy)(file, path)
        total = _size(published.PUBLISHED) - _size(destination) + _size(copy)
        if total > MOST_BYTES:
            return [f"With it, {published.PUBLISHED} would hold {total / 1e6:.1f} MB: too much."]
        shutil.rmtree(destination, ignore_errors=True)
        destination.parent.mkdir(parents=True, exist_ok=True)
        copy.rename(destination)
    return []


def _size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help=_WORDS)
    exit_with(lambda: publish(parser.parse_args().words))
