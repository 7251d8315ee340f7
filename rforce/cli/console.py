"""What the commands print: progress, tables, errors and shell completions."""

import gc
import glob
import os
import signal
import sys
import textwrap
import time
import typing
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from rforce.config import plugins
from rforce.errors import InputError
from rforce.execution.executor import Listener, Terminated, duration_text
from rforce.planning.trial import Trial

if TYPE_CHECKING:
    from rforce.reports.report import Report

SHELLS = ("bash", "zsh", "fish")
_MOST_ROWS_PRINTED = 60
_WIDTH = 88
_SECONDS_BETWEEN_LINES = 2.0
_SECONDS_BETWEEN_NEWS = 5.0


class _Forgiving:
    """An output stream that outlives its reader, as in `| head`, and takes any character."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except BrokenPipeError:
            with open(os.devnull, "w") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)


def exit_with(command: Callable[[], int]) -> NoReturn:
    """Turn what can go wrong into a few lines and an exit status."""
    sys.stdout, sys.stderr = _Forgiving(sys.stdout), _Forgiving(sys.stderr)
    signal.signal(signal.SIGTERM, _terminate)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell mutes it for `command &`
    try:
        status = command()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        status = 130
    except OSError as error:
        print(f"Error: {error}\nTrials that reached the cache are kept.", file=sys.stderr)
        status = 1
    gc.freeze()  # spares a fifth of a second of collecting at the exit
    sys.exit(status)


def _terminate(*_: object) -> None:
    raise Terminated


class Display(Listener):
    """A bar with the time remaining on a terminal, and plain lines elsewhere."""

    def __init__(self) -> None:
        self._console = _console(stderr=True)
        self._bar: Progress | None = None
        self._errors_shown: set[str] = set()

    def say(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)

    def begin(self, trials: list[Trial], cached: int) -> None:
        self._count, self._done = len(trials), 0
        self._work, self._work_done = sum(trial.cost.seconds for trial in trials), 0.0
        self._running: dict[str, float] = {}
        self._first_report: tuple[float, float] | None = None
        self._started = self._last_line = time.monotonic()
        if trials and self._console.is_terminal:
            columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
            self._bar = Progress(*columns, console=self._console, transient=True)
            self._task = self._bar.add_task(f"0/{self._count} trials", total=self._work)
            self._bar.start()

    def progressed(self, trial: Trial, share: float) -> None:
        self._running[trial.id] = share * trial.cost.seconds
        # A log gets a line now and then, and fewer the longer the run has lasted.
        self._show(max(_SECONDS_BETWEEN_NEWS, (time.monotonic() - self._started) / 10))

    def finished(self, trial: Trial, error: str | None) -> None:
        self._done += 1
        self._work_done += trial.cost.seconds
        self._running.pop(trial.id, None)
        if error and error not in self._errors_shown:
            self._errors_shown.add(error)
            self.say(f"Trial {trial.id} hit an error:\n{error.rstrip()}")
        self._show(0 if self._done in (1, self._count) else _SECONDS_BETWEEN_LINES)

    def _show(self, pause: float) -> None:
        now, done = time.monotonic(), self._work_done + sum(self._running.values())
        text = f"{self._done}/{self._count} trials"
        if self._done < self._count:
            text += f", {done / self._work:.0%} done"
            # The pace is taken from the first news on, which leaves out starting and compiling.
            since, before = self._first_report = self._first_report or (now, done)
            if done > before and now > since + 1:
                remaining = (now - since) * (self._work - done) / (done - before)
                text += f", about {duration_text(remaining)} remaining"
        if self._bar:
            self._bar.update(self._task, completed=done, description=text)
        elif now - self._last_line >= pause:
            self._last_line = now
            self.say(text)

    def end(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def print_report(report: "Report") -> None:
    *own, summary = report.tables
    for paragraph in report.finding.splitlines():
        print(f"\n{_wrapped(paragraph)}")
    print_table(summary.rows[: _MOST_ROWS_PRINTED + 1], summary.caption)
    if (more := len(summary.rows) - 1 - _MOST_ROWS_PRINTED) > 0:
        print(f"{more} more rows are in summary.csv.")
    for table in own:
        # The lead has given the scores of a single row, but for those of probes.
        if table.name != "scores" or len(table.rows) > 2 or report.results.probe_scores:
            print_table(table.rows, table.caption)
    for claim in report.claims.itertuples():
        print(f"\n{_wrapped(f'{claim.verdict.upper()}: {claim.claim}')}")
        print(textwrap.indent(_wrapped(claim.ours), "  "))
    for line in (*report.warnings, *report.problems, *report.advice):
        print(f"\n{_wrapped(line)}")
    if report.files:
        print(f"\nReport: {report.page}")


def _wrapped(text: str) -> str:
    """An indented line is one to copy, and stays whole."""
    fill = partial(textwrap.fill, width=_WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join(line if line.startswith(" ") else fill(line) for line in text.splitlines())


def print_table(rows: list[list[str]], caption: str = "") -> None:
    table = Table(*rows[0], box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows[1:]:
        table.add_row(*row)
    console = _console()
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().rstrip().splitlines()))
    if caption:
        print(_wrapped(caption))


def _console(stderr: bool = False) -> Console:
    # A table that is too wide wraps in the terminal, rather than losing digits.
    return Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, width=None if stderr else 400
    )


def print_completion(request: str) -> None:
    """Hydra installs shell completion, but only the catalog knows which keys a command has."""
    from rforce.config.hydra_app import print_completion_script  # rforce-cache needs no Hydra

    action, _, shell = request.partition("=")
    if action not in ("install", "uninstall", "query") or shell not in SHELLS:
        raise InputError(f"-sc {request}: write install= or uninstall= and {', '.join(SHELLS)}.")
    if action != "query":
        print_completion_script(action, shell)
        return
    with suppress(InputError):  # a half-written command has no completions
        print(*completions(os.environ.get("COMP_LINE", "")), sep="\n")


def completions(line: str) -> list[str]:
    """The ways to go on with the last word of a command line."""
    from rforce.config.catalog import Catalog
    from rforce.config.layers import keys_of
    from rforce.config.options import GROUPS, PARTS
    from rforce.config.settings import Running
    from rforce.part import fields_of

    *before, word = line.split(" ")
    typed = dict(earlier.lstrip("+").split("=", 1) for earlier in before if "=" in earlier)
    folder = Path(typed["plugins"]).expanduser().absolute() if "plugins" in typed else None
    if folder and folder.is_dir():
        plugins.activate(folder)
    catalog = Catalog(folder)
    options = catalog.choose({g: typed[g] for g in PARTS if typed.get(g) in catalog.names(g)})
    executor = catalog.option("executor", typed.get("executor", catalog.defaults["executor"]))
    fields = keys_of(options | {"executor": executor})
    fields |= {name: (Running, name) for name in fields_of(Running)}

    key, equals, start = word.partition("=")
    if not equals:
        found = [f"{name}=" for name in (*GROUPS, *fields)]
    elif key in (*GROUPS, "probes"):
        found = [f"{key}={name}" for name in catalog.names(key.removesuffix("s"))]
    elif key in fields:
        kind, name = fields[key]
        found = [f"{key}={value}" for value in _values(fields_of(kind)[name].annotation, start)]
    else:
        found = []
    return sorted(text for text in found if text.startswith(word))


def _values(annotation: Any, start: str) -> list[str]:
    if annotation is Path:
        return [path + "/" * Path(path).is_dir() for path in glob.glob(f"{glob.escape(start)}*")]  # noqa: PTH207
    if annotation is bool:
        return ["true", "false"]
    if typing.get_origin(annotation) is typing.Literal:
        return [str(value) for value in typing.get_args(annotation)]
    return [value for inner in typing.get_args(annotation) for value in _values(inner, start)]
