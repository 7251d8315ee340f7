"""A run's folder, in which nothing that rforce did not write is ever replaced or removed.

A run writes its files to a hidden draft folder, and `Folder.commit` then puts them in place of
the last run's. `.written.json` has a hash of each, so a file that was edited counts as the user's.
"""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from rforce.config.catalog import Catalog, Option
from rforce.config.options import option_names
from rforce.errors import InputError
from rforce.files.archive import copy_access, replacing
from rforce.planning.plan import Plan

_MANIFEST = ".written.json"
_ID = "[0-9a-f]" * 20
_SAVE = re.compile(f"trials/({_ID})/.+")
_PER_RUN = re.compile(
    r"(tables|figures|(.+/)?\.hydra)/.+|(report|index)\.html|(config|multirun)\.yaml|[^/]+\.tex"
    r"|(trials|channels|claims|search|comparisons|summary)\.csv|summary\.md|provenance\.json"
)
"""What a later run removes. Saves are set aside, and a plug-in's other files stay."""


class Folder:
    """Making one writes nothing. Files are named by their relative paths, with forward slashes."""

    def __init__(self, path: Path, plan: Plan | None = None) -> None:
        self.path = path
        trials = plan.trials if plan else []
        inputs = {file for trial in trials for file in (*trial.data, trial.load) if file}
        self._inputs = {file.resolve() for file in inputs}
        self._trials = {row.id for row in plan.rows} if plan else None
        self._hashes = _read_manifest(path, plan.running.plugins if plan else None)

    @property
    def holds_a_run(self) -> bool:
        return any((self.path / name).exists() for name in self._hashes)

    def check(self, names: Iterable[str]) -> None:
        """Raise `InputError` if writing any of these would harm a file."""
        if os.path.lexists(self.path) and not self.path.is_dir():
            raise InputError(f"Cannot make the folder {self.path}: a file has that name.")
        for name in names:
            if name == "config.yaml" and self._obstacle(name):
                name = "config.rforce.yaml"
            if obstacle := self._obstacle(name):
                path = self.path / obstacle
                if path.resolve() in self._inputs:
                    reason = "it is this run's own input"
                elif obstacle in self._hashes:
                    reason = "it has changed since rforce wrote it"
                else:
                    reason = "rforce did not write it"
                raise InputError(
                    f"The run would replace {path}, but {reason}. "
                    "Move it, or choose another folder for the run."
                )

    def commit(self, draft: Path, keep: Container[str] = ()) -> dict[str, str]:
        """Move the draft's files in, and clear the last run's away, but for those to `keep`.

        A file whose place is taken gets `.rforce` in its name. Returns the name that each got.
        """
        drafted = (path.relative_to(draft) for path in draft.rglob("*") if path.is_file())
        places = {name: self._free_place(name) for name in map(Path.as_posix, drafted)}
        new = {place: [_hash(draft / name)] for name, place in places.items()}
        old = (name for name in self._hashes if name not in new and name not in keep)
        stale = [name for name in old if self._is_stale(name) and self._is_ours(name)]
        aside = {name: f"earlier_{name}" for name in stale if _SAVE.fullmatch(name)}
        new |= {to: self._hashes[name] for name, to in aside.items() if not self._obstacle(to)}

        # Both versions of a file count as ours until all are in place, in case we are killed.
        self._write_manifest({name: [*self._hashes.get(name, []), *new[name]] for name in new})
        for name, place in places.items():
            self._move(draft / name, place)
        for name in stale:
            if name not in aside:
                (self.path / name).unlink(missing_ok=True)
            elif aside[name] in new:
                self._move(self.path / name, aside[name])
            with suppress(OSError):  # it holds something else
                for parent in Path(name).parents[:-1]:
                    (self.path / parent).rmdir()
        self._hashes = {n: h for n, h in self._hashes.items() if (self.path / n).exists()}
        self._write_manifest(new)
        return places

    def _is_ours(self, name: str) -> bool:
        path = self.path / name
        if name not in self._hashes or path.is_symlink() or not path.is_file():
            return False
        return path.resolve() not in self._inputs and _hash(path) in self._hashes[name]

    def _is_stale(self, name: str) -> bool:
        if not (save := _SAVE.fullmatch(name)):
            return bool(_PER_RUN.fullmatch(name.replace(".rforce", "")))
        trial = (self.path / "trials" / save[1]).resolve()
        is_read = any(file.is_relative_to(trial) for file in self._inputs)
        return self._trials is not None and save[1] not in self._trials and not is_read

    def _obstacle(self, name: str) -> str | None:
        """What is in the way of writing this file: itself, or a file where a folder must be."""
        for parent in PurePosixPath(name).parents[:-1]:
            if os.path.lexists(self.path / parent) and not (self.path / parent).is_dir():
                return str(parent)
        return name if os.path.lexists(self.path / name) and not self._is_ours(name) else None

    def _free_place(self, name: str) -> str:
        while obstacle := self._obstacle(name):
            taken = PurePosixPath(obstacle)
            name = str(taken.with_suffix(f".rforce{taken.suffix}")) + name.removeprefix(obstacle)
        return name

    def _move(self, source: Path, name: str) -> None:
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        copy_access(path, source)
        shutil.move(source, path)  # a subfolder may be a link to another disk

    def _write_manifest(self, changes: dict[str, list[str]]) -> None:
        self._hashes |= changes
        with replacing(self.path / _MANIFEST) as file:
            file.write(json.dumps({"rforce sha256": self._hashes}, sort_keys=True).encode())


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_manifest(folder: Path, plugins: Path | None) -> dict[str, list[str]]:
    path = folder / _MANIFEST
    try:
        stored = json.loads(path.read_bytes()) if os.path.lexists(path) else []
        if isinstance(stored, list):
            return {
                name: [_hash(folder / name)]
                for name in _written_without_hashes(folder, stored, plugins)
            }
        return {name: list(h) for name, h in stored["rforce sha256"].items() if _is_inside(name)}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not rforce's list of the files that it wrote. "
            "Move it, or choose another folder for the run."
        ) from error


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def _written_without_hashes(folder: Path, listed: list[str], plugins: Path | None) -> Iterator[str]:
    """The files of a folder from rforce 0.1.0, which listed only some. Their times show edits."""
    provenance, manifest = folder / "provenance.json", folder / _MANIFEST
    if manifest.exists():
        names = [*filter(_is_inside, listed), "trials.csv", provenance.name]
        saves = {f"{name}.npz" for name in ("model", "currents", *option_names("probe", plugins))}
        saved = (
            p for top in ("trials", "earlier_trials") for p in folder.glob(f"{top}/{_ID}/**/*")
        )
        unlisted = [path for path in saved if path.name in saves or path.name == "trace.csv"]
        for job in [folder, *(job for job in folder.glob("*/") if not (job / _MANIFEST).exists())]:
            if _starts_with(job / ".hydra/config.yaml", b"g:"):  # and so not another Hydra app's
                unlisted += [job / f".hydra/{n}.yaml" for n in ("config", "hydra", "overrides")]
        if _starts_with(folder / "multirun.yaml", b"g:"):
            unlisted.append(folder / "multirun.yaml")
    elif _starts_with(provenance, b'{\n "command": "rforce-paper-tables'):
        mark = b"% Written by rforce-paper-tables."
        names = [path.name for path in folder.glob("*.tex") if _starts_with(path, mark)]
        names, unlisted = [*names, "index.html", "claims.csv", provenance.name], []
    else:
        return
    times = [path.stat().st_mtime for path in (provenance, manifest) if path.exists()]
    # The manifest was written last. In a copy, which has new times in any order, it need not be.
    latest = times[-1] + (5 if times[-1] - times[0] < 0.1 else 0)
    earliest = min(times) - 60
    found = (path.relative_to(folder).as_posix() for path in unlisted)
    for name, since in (dict.fromkeys(found, 0.0) | dict.fromkeys(names, earliest)).items():
        if (folder / name).is_file() and since <= (folder / name).stat().st_mtime <= latest:
            yield name


def _starts_with(path: Path, start: bytes) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(start)) == start
    return False


def report_files(plan: Plan, folder: Path) -> Iterator[str]:
    """What a plan's report may write, as far as can be told before its trials have run."""
    experiment, running = plan.experiment, plan.running
    yield from ("trials.csv", "summary.csv", "summary.md", "summary.tex", "comparisons.csv")
    yield from ("report.html", "config.yaml", "provenance.json")
    if experiment.claims:
        yield "claims.csv"
    if os.path.lexists(folder / "channels.csv") and _has_several_channels(plan):
        yield "channels.csv"
    for name in ("results", *table_names(plan)):
        yield from (f"tables/{name}.{suffix}" for suffix in ("csv", "md", "tex"))
    figures = ["output", "errors", "spectrum", *_named_by_options(plan, "figures")]
    if len(plan.swept) > 1:
        figures.append("heat_map")
    if any(row.columns["target"] == "file" for row in plan.rows):
        figures += ["future", "forecast", "lead_time", "prediction"]
    for name in experiment.figures or figures:
        yield from (f"figures/{name}{end}" for end in (".png", ".pdf", ".gif", "_1.wav"))
    saves = [save_name(name) for name in (*running.save, *running.probes)]
    saves += ["trace.csv"] * ("trace.npz" in saves)
    for row in plan.rows:
        if row.settings.get("forecast.samples"):
            yield forecast_file(plan, row.id)
        if row.settings.get("target.regions"):
            yield f"trials/{row.id}/currents.npz"
        for trial in row.trials:
            yield from (f"{saves_folder(row.id, trial.channel)}/{name}" for name in saves)


def save_name(name: str) -> str:
    return f"{name}.nc" if name == "activity" else f"{name}.npz"


def forecast_file(plan: Plan, row_id: str) -> str:
    """Of several forecasts, none is put forward as the run's."""
    return "forecast.csv" if len(plan.rows) == 1 else f"trials/{row_id}/forecast.csv"


def saves_folder(row_id: str, channel: int | None) -> str:
    return f"trials/{row_id}" + ("" if channel is None else f"/channel_{channel}")


def table_names(plan: Plan) -> list[str]:
    """Of the tables beside the summary and the table of results."""
    return list(plan.experiment.tables) or ["scores", *_named_by_options(plan, "tables")]


def _named_by_options(plan: Plan, kind: str) -> set[str]:
    options: list[Option] = [row.options[g] for row in plan.rows for g in ("target", "learner")]
    options += [Catalog(plan.running.plugins).option("probe", name) for name in plan.running.probes]
    return {path.rpartition(".")[2] for option in options for path in getattr(option, kind)}


def _has_several_channels(plan: Plan) -> bool:
    by_target = {repr(trial.parts["target"]): trial for trial in plan.trials}
    return any(len(trial.whole_task().units().names) > 1 for trial in by_target.values())
