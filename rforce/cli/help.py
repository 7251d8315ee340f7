"""The text of `rforce-run --help`. It imports nothing heavy, so it answers at once."""

import re
import textwrap

from rforce.config.options import GROUPS, default_options, option_names

_TEXT = """\
Train recurrent networks with FORCE, and write tables, figures and report.html.

  rforce-run g=1.8 seeds=4                            R-FORCE on four sines
  rforce-run initializer=gaussian sweep=g_range       FORCE, g = 1.0 to 2.0
  rforce-run learner.alpha=[0.01,0.1,1] g=[1.2,1.5]   a list sweeps a key
  rforce-run target=file target.path=gait.csv save=[trace,model]
  rforce-run target=file target.path=laser.csv learner=auto   forecast a record
  rforce-run 'g=interval(0.5,2)' search.trials=30     search, by validation
  rforce-run experiment=rforce_table1 scale=paper executor=slurm
  rforce-run -m initializer=gaussian,rforce g=1.0,1.5 Hydra's multirun

Groups (the first option is the default; by default there is no experiment):
{groups}

Keys (times are in seconds; --cfg job lists all that a command has):
  g  seed  seeds  network.size  network.dt  learner.alpha  learner.every
  duration.settle|train|test  scale=quick|laptop|reference|paper  workers  cache=false
  save=[trace,model,rates,spikes]  load=model.npz  plugins=DIR  dry_run=true
  probes=[lyapunov,kick]  channels.independent=true  hydra.run.dir=DIR

Exit status: 0 done, 1 a trial hit an error, 2 bad input, 130 interrupted.
Also: rforce-paper-tables (every paper), rforce-cache (the cache's size).
Tab completion: eval "$(rforce-run -sc install=bash)", or zsh or fish."""


def help_text() -> str:
    lines = []
    for group in GROUPS:
        default = default_options().get(group)
        names = sorted(option_names(group), key=lambda name: name != default)
        label = f"  {group:<12}"
        listed = " ".join(_with_braces(names))
        lines.append(textwrap.fill(listed, 79, initial_indent=label, subsequent_indent=" " * 14))
    return _TEXT.format(groups="\n".join(lines))


def _with_braces(names: list[str]) -> list[str]:
    """rforce_fig2 and rforce_fig3 become rforce_fig{2,3}."""
    families: dict[str, list[str]] = {}
    for name in names:
        numbered = re.fullmatch(r"(\D+)(\d+)", name)
        families.setdefault(numbered[1] if numbered else name, []).append(
            numbered[2] if numbered else ""
        )
    return [
        stem + (ends[0] if len(ends) == 1 else f"{{{','.join(ends)}}}")
        for stem, ends in families.items()
    ]
