"""The accuracies that the full-FORCE paper gives in its text."""

import math
from typing import Any

import pandas as pd

from rforce.papers.full_force.scores import HINTS, shares
from rforce.results.results import Results


def accuracy(results: Results, tests: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """A row for each test, without and with hints.

    A mark looks at the response alone, so the NMSE says how the output behaved in between.
    """
    rows = []
    for name, test in tests.items():
        target, prefix = test["target"], test.get("prefix", "")
        for hints, published in zip(HINTS, test["published"], strict=True):
            correct = shares(results, f"{prefix}correct", hints, target=target)
            clear = shares(results, f"{prefix}accuracy", hints, math.nan, target=target)
            nmse = shares(results, "test_nmse", hints, math.inf, target=target)
            rows.append(
                {
                    "test": name,
                    "hints": "yes" if hints else "no",
                    "seeds": len(correct),
                    "correct, of all": _per_cent(correct),
                    "correct, of the clear": _per_cent(clear),
                    "published": published,
                    "median NMSE of the whole test": nmse.median(),
                }
            )
    return pd.DataFrame(rows)


def _per_cent(values: pd.Series) -> str:
    known = 100 * values.dropna()
    spread = f" ({known.min():.0f} to {known.max():.0f})" if len(known) > 1 else ""
    return f"{known.mean():.0f}{spread}" if len(known) else ""
