#!/usr/bin/env bash
# Run the tests with the lowest version of each dependency that pyproject.toml allows.
set -euo pipefail
python=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" - >"$scratch/oldest.txt" <<'PYTHON'
import re, tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cluster"] + extras["nwb"] + extras["search"]:
    if lowest := re.match(r"([\w-]+)>=([\d.]+)", requirement):
        print("==".join(lowest.groups()))
PYTHON
"$python" -m venv "$scratch/venv"
"$scratch/venv/bin/pip" install --quiet --constraint "$scratch/oldest.txt" --editable ".[cluster,nwb,search]" \
  hypothesis pytest pytest-xdist reservoirpy
"$scratch/venv/bin/pytest" -n auto
