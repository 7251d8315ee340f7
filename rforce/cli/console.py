"""What the commands print: progress, tables and errors."""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from rforce.errors import InputError
from rforce.execution.estimate import duration_text
from rforce.execution.executor import Listener, Terminated
from rforce.planning.trial import Trial

if TYPE_CHECKING:
    from rforce.reports.report import Report

_MOST_ROWS_PRINTED = 60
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
    header, *rows = summary.rows
    # What is the same in every row is said once, so that the table fits a terminal.
    constant = {
        place: f"{name}: {', '.join(values)}"
        for place, name in enumerate(header)
        if name in ("metric", "ci_over", "source")
        and len(values := {row[place] for row in rows} - {""}) == 1
    }
    narrow = [
        [cell for place, cell in enumerate(row) if place not in constant] for row in summary.rows
    ]
    print_table(narrow[: _MOST_ROWS_PRINTED + 1], ". ".join([*constant.values(), summary.caption]))
    if len(rows) > _MOST_ROWS_PRINTED:
        print(f"{len(rows) - _MOST_ROWS_PRINTED} more rows are in summary.csv.")
    for table in own:
        print_table(table.rows, table.caption)
    for claim in report.claims.itertuples():
        print(f"\n{claim.verdict.upper()}: {claim.claim}\n  {claim.ours}")
    for line in (*report.warnings, *report.problems, *report.advice):
        print(f"\n{line}")
    if report.files:
        print(f"\nReport: {report.page}")


def print_table(rows: list[list[str]], caption: str = "") -> None:
    table = Table(*rows[0], box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows[1:]:
        table.add_row(*row)
    console = _console()
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().rstrip().splitlines()))
    print(caption)


def _console(stderr: bool = False) -> Console:
    # A table that is too wide wraps in the terminal, rather than losing digits.
    return Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, width=None if stderr else 400
    )
