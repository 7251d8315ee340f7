"""`rforce-run`."""

import argparse
import gc
import shlex
import sys

from rforce.cli.help import help_text
from rforce.errors import InputError
from rforce.execution import worker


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

    from rforce.cli.console import Display, print_report
    from rforce.config.messages import shown
    from rforce.config.overrides import parse
    from rforce.invocation import Run

    gc.freeze()
    gc.enable()
    if arguments.shell_completion:
        from rforce.cli.completion import serve

        serve(" ".join(arguments.overrides))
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


if __name__ == "__main__":
    main()
