"""A table as CSV, Markdown and LaTeX. In each, the user's text stays text."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd

from rforce.reports.latex import latex_text

_CHARACTERS_ACROSS = 76
"""Of a footnote's size, on the narrow page of LaTeX's article class."""
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


class Bold(str):
    """A cell that stands out."""


def cell_text(value: object, digits: int = 3) -> str:
    if value is None or value is pd.NA:
        return ""
    if isinstance(value, float | np.floating):
        value = float(value)
        if not math.isfinite(value):
            return "" if math.isnan(value) else f"{value}".replace("inf", "∞")
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 and digits == 3 else f"{value:.{digits}g}"
    return str(value)


def as_text(table: pd.DataFrame, exact: list[str] | None = None) -> list[list[str]]:
    """The header and the rows. Settings, named in `exact`, keep all their digits."""
    digits = [12 if name in ("g", *(exact or [])) else 3 for name in table.columns]
    rows = table.astype(object).itertuples(index=False)
    body = [[cell_text(value, d) for value, d in zip(row, digits, strict=True)] for row in rows]
    return [[str(name) for name in table.columns], *body]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def guard(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_START) else value

    guarded = table.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(guard))
    guarded.to_csv(path, index=False, header=[guard(str(name)) for name in table.columns])


def markdown(rows: list[list[str]], caption: str = "") -> str:
    header, *body = [[_markdown_cell(cell) for cell in row] for row in rows]
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)]
    return "\n".join([*lines, *(["", markdown_text(caption)] if caption else [])]) + "\n"


def _markdown_cell(cell: str) -> str:
    return f"**{markdown_text(cell)}**" if isinstance(cell, Bold) else markdown_text(cell)


def markdown_text(text: str) -> str:
    # An underscore inside a word has no meaning in Markdown, and most keys have one.
    return re.sub(r"([\\`*|<>\[\]&$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(text.split()))


def latex(rows: list[list[str]], caption: str = "") -> str:
    """A `tabular` that needs the booktabs package, with the caption as a comment above it."""
    header, *body = [" & ".join(map(latex_text, row)) + r" \\" for row in rows]
    lines = [f"% {' '.join(caption.split())}"] if caption else []
    lines += [
        rf"\begin{{tabular}}{{l{'r' * (len(rows[0]) - 1)}}}",
        r"\toprule",
        header,
        r"\midrule",
    ]
    return "\n".join([*lines, *body, r"\bottomrule", r"\end{tabular}"]) + "\n"


def latex_float(rows: list[list[str]], labels: int, caption: str) -> str:
    """A whole `table` with its caption. Its values go in blocks that fit a page's width."""
    widths = [
        max(len(cell) + 2 * cell.count("e-") for cell in column) + 3
        for column in zip(*rows, strict=True)
    ]
    widest = max(widths[labels:], default=1)
    across = max(1, (_CHARACTERS_ACROSS - sum(widths[:labels])) // widest)
    blocks = []
    for first in range(labels, max(len(rows[0]), labels + 1), across):
        filled = [rows[0], *(row for row in rows[1:] if any(row[first:][:across]))]
        header, *body = (
            " & ".join([*map(latex_text, row[:labels]), *map(cell, row[first:][:across])])
            for row, cell in zip(filled, [latex_text, *[_latex_number] * len(rows)], strict=False)
        )
        blocks.append("".join([f"{header} \\\\\n\\midrule\n", *(f"{row} \\\\\n" for row in body)]))
    columns = "l" * (labels + min(across, len(rows[0]) - labels))
    if (excess := sum(widths[:labels]) + widest - _CHARACTERS_ACROSS) > 0:  # the names wrap
        share = max(widths[0] - excess - 3, 12) / _CHARACTERS_ACROSS
        columns = rf"p{{{share:.2f}\linewidth}}{columns[1:]}"
    lines = [
        r"% It needs \usepackage{booktabs}.",
        r"\begin{table}\centering\footnotesize",
        rf"\caption{{{latex_text(caption)}}}\label{{tab:results}}\smallskip",
        rf"\begin{{tabular}}{{{columns}}}\toprule",
        "\\midrule\n".join(blocks) + r"\bottomrule",
        r"\end{tabular}\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_number(cell: str) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", r"$\\cdot10^{\1\2}$", latex_text(cell))
    return rf"\textbf{{\boldmath {text}}}" if isinstance(cell, Bold) else text
