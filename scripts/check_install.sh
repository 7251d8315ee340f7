#!/usr/bin/env bash
# Install rforce from a wheel, and from a git URL, and use each in empty folders,
# also for each tutorial's first command.
set -euo pipefail
python=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m build --outdir "$scratch/dist" "$checkout" >"$scratch/build.log" 2>&1 ||
  { cat "$scratch/build.log"; exit 1; }
"$python" -m venv "$scratch/venv"
bin="$scratch/venv/bin"
export RFORCE_CACHE_DIR="$scratch/cache"

try_it() {
  cd "$(mktemp -d "$scratch/empty.XXXX")"
  "$bin/rforce-run" --help >/dev/null
  "$bin/rforce-run" experiment=quickstart scale=quick cache=false hydra.run.dir=run
  test -s run/report.html
  test -s run/figures/spectrum.pdf
  "$bin/rforce-paper-tables" paper=composite scale=quick dry_run=true
  for tutorial in "$checkout"/docs/tutorial*.md; do
    cd "$(mktemp -d "$scratch/empty.XXXX")"
    RFORCE_CACHE_DIR=$PWD/cache "$bin/python" "$checkout/scripts/run_examples.py" --first "$tutorial"
  done
}

"$bin/pip" install --quiet "$scratch"/dist/*.whl
try_it
if [ -d "$checkout/.git" ]; then
  "$bin/pip" install --quiet --force-reinstall --no-deps "git+file://$checkout"
  try_it
fi
echo "The installed package works."
