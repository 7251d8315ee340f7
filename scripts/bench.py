"""Time rforce against other ways of doing the same work. It needs two quiet cores, and Linux.

Writes outputs/bench/bench.json, from which write_performance.py makes docs/benchmarks.md.
"""

import argparse
import json
import os
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SECTIONS = ("trial", "sizes", "kernels", "threads", "limits", "commands", "overhead")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    sections = parser.parse_args().sections or SECTIONS
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")

    from rforce.reports.page import provenance
    from rforce.reports.tables import markdown

    file = ROOT / "outputs" / "bench" / "bench.json"
    measured = json.loads(file.read_text("utf-8")) if file.exists() else {}
    made_with = provenance()
    sys.path.append(str(ROOT / "tests"))  # the plain NumPy statements are the tests' oracles
    import bench_cases

    for section in sections:
        rows = getattr(bench_cases, section)()
        measured[section] = {"rows": rows, "provenance": made_with}
        print(markdown(rows), flush=True)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(measured, indent=1), "utf-8")


if __name__ == "__main__":
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    main()
