"""`rforce-run`. It imports nothing heavy at first, so that --help answers at once."""

import argparse
import gc
import shlex
import sys
import textwrap
from itertools import groupby
from os.path import commonprefix

from rforce.config.options import GROUPS, default_options, option_names
from rforce.errors import InputError
from rforce.execution import worker

_TEXT = """\
Train recurrent networks with FORCE, and write tables, figures and report.html.

  rforce-run g=1.8 seeds=4                            R-FORCE on four sines
  rforce-run initializer=gaussian sweep=g_range       FORCE, g = 1.0 to 2.0
  rforce-run learner.alpha=[0.01,0.1,1] g=[1.2,1.5]   a list sweeps a key
  rforce-run target=file target.path=gait.csv save=[trace,model]
  rforce-run target=file target.path=sales.csv forecast.samples=12   the future
  rforce-run 'g=interval(0.5,2)' search.trials=30     search, by validation
  rforce-run experiment=rforce_table1 scale=paper executor=slurm
  rforce-run -m initializer=gaussian,rforce g=1.0,1.5 Hydra's multirun

Groups (the first option is the default; by default there is no experiment):
{groups}

Keys (times are in seconds; --cfg job lists all that a command has):
  g  seed  seeds  network.size  network.dt  learner.alpha  learner.every
  duration.settle|train|test  scale=quick|laptop|reference|paper  workers  threads
  save=[trace,model,rates,spikes,activity]  load=model.npz  plugins=DIR  dry_run=true
  probes=[lyapunov,kick]  channels.independent=true  hydra.run.dir=DIR  cache=false

Exit status: 0 done, 1 a trial hit an error, 2 bad input, 130 interrupted.
Also: rforce-paper-tables (every paper), rforce-cache (the cache's size).
Tab completes every name: eval "$(rforce-run -sc install=bash)", or zsh or fish."""


def main() -> None:
    parser = argparse.ArgumentParser("rforce-run", "%(prog)s [-m] [key=value ...]", add_help=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job"])
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("-sc", "--shell-completion", action="store_true")
    parser.add_argument("-cd", "--config-dir")
    arguments = parser.parse_intermixed_args()
    if arguments.help or arguments.version:
        from importlib.metadata import version

        print(help_text() if arguments.help else f"rforce {version('rforce')}")
        return
    if not (arguments.cfg or arguments.shell_completion or "dry_run=true" in arguments.overrides):
        worker.start_spare()
    gc.disable()  # until all is imported, which makes nothing but lasting objects
    try:
        from rforce.cli.console import exit_with
    except KeyboardInterrupt:
        sys.exit(130)
    exit_with(lambda: _run(arguments))


def _run(arguments: argparse.Namespace) -> int:
    # Imported here, so that --help need not wait for the numerical libraries.
    import yaml

    from rforce.cli.console import Display, print_completion, print_report
    from rforce.config.overrides import parse
    from rforce.errors import shown
    from rforce.invocation import Run

    gc.freeze()
    gc.enable()
    if arguments.shell_completion:
        print_completion(" ".join(arguments.overrides))
        return 0
    if arguments.resolve and not arguments.cfg:
        raise InputError("--resolve has no effect without --cfg job.")
    is_multirun = arguments.multirun or "hydra.mode=MULTIRUN" in arguments.overrides
    plugins = [f"plugins={arguments.config_dir}"] if arguments.config_dir else []
    run = Run(parse([*plugins, *arguments.overrides], is_multirun), is_multirun)
    if arguments.cfg:
        first: dict[str, dict[str, object]] = {}
        for row in run.plan.rows:
            written = {} if arguments.resolve else row.interpolations
            first.setdefault(
                row.columns["method"], row.settings | {k: shown(written[k]) for k in written}
            )
        print(yaml.safe_dump(first, sort_keys=False, allow_unicode=True), end="")
        return 0
    print(*run.plan.notes, run.workload.estimate(), sep="\n", flush=True)
    if run.plan.running.dry_run:
        return 0
    report = run.carry_out(shlex.join(["rforce-run", *sys.argv[1:]]), Display(), may_fork=True)
    print_report(report)
    return report.status


def help_text() -> str:
    lines = []
    for group in GROUPS:
        default = default_options().get(group)
        names = sorted(option_names(group), key=lambda name: name != default)
        label = f"  {group:<12}"
        listed = " ".join(_families(names) if group == "experiment" else names)
        lines.append(textwrap.fill(listed, 79, initial_indent=label, subsequent_indent=" " * 14))
    return _TEXT.format(groups="\n".join(lines))


def _families(names: list[str]) -> list[str]:
    """rforce_fig2 and rforce_table1 become rforce_*, as there are too many for a screen."""
    families = [list(own) for _, own in groupby(names, lambda name: name.split("_")[0])]
    stems = (commonprefix(own).rpartition("_")[0] for own in families)  # noqa: RUF071  (no paths)
    return [f"{stem}_*" if own[1:] else own[0] for stem, own in zip(stems, families, strict=True)]


if __name__ == "__main__":
    main()
