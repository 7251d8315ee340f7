"""A table as CSV, Markdown and LaTeX, in which the user's text stays text; its columns in words."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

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


def counted(number: float, noun: str) -> str:
    """Such as "1 seed" or "2.5 months"."""
    text = cell_text(float(number))
    return f"{text} {noun}{'s' * (text != '1')}"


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


_MATH = {
    "±": r"\pm", "∓": r"\mp", "×": r"\times", "÷": r"\div", "·": r"\cdot", "−": "-", "⁻": "^-",
    "†": r"\dagger", "∞": r"\infty", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx",
    "≡": r"\equiv", "∼": r"\sim", "∝": r"\propto", "≪": r"\ll", "≫": r"\gg", "→": r"\to",
    "←": r"\leftarrow", "↔": r"\leftrightarrow", "↑": r"\uparrow", "↓": r"\downarrow",
    "∈": r"\in", "√": r"\surd", "∂": r"\partial", "∇": r"\nabla", "∑": r"\sum", "∫": r"\int",
    "′": "'", "°": r"^\circ", "ς": r"\varsigma", "∆": r"\Delta", "‖": r"\|", "ℓ": r"\ell",
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (rf"\mathrm{{{c}}}" for c in "ABEZHIKMNOPTXo"), strict=True)),
}  # fmt: skip
_WRITTEN = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {character: f"${command}$" for character, command in _MATH.items()}
)
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_READ_AS_IT_IS = "ßæÆøØœŒłŁı–—‘’“”…§¡¿"
"""With the letters under those accents, what pdfLaTeX's default fonts have."""


def latex_text(text: str) -> str:
    """Any text as LaTeX that compiles with no package and shows that text."""
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _WRITTEN:
        return _WRITTEN[character]
    if " " <= character <= "~" or character in _READ_AS_IT_IS:
        return character
    if character < "\u0180" and re.fullmatch(
        f"[A-Za-z][{_ACCENTS}]", unicodedata.normalize("NFD", character)
    ):
        return character
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and "Α" <= character <= "ω":
        name = greek[2].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if greek[1] == 'SMALL' else name.title()}$"
    plain = unicodedata.normalize("NFKC", character)
    if plain != character:
        raised = unicodedata.decomposition(character).startswith("<super>")
        return rf"\textsuperscript{{{latex_text(plain)}}}" if raised else latex_text(plain)
    return f"{{[}}U+{ord(character):04X}{{]}}"


_NAMES = {
    "size": "units, N",
    "g": "coupling strength, g",
    "valid_lyapunov_times": "valid Lyapunov times",
    "held_out_r2": "held-out R²",
    "correct": "share correct",
}
_INITIALS = ("mae", "mase", "mse", "nmse", "nrmse", "psth")
_SYMBOLS = {"size": "N"}


def in_words(column: str) -> str:
    """Such as "test MAE". A dotted key stays as the user typed it."""
    words = [word.upper() if word in _INITIALS else word for word in column.split("_")]
    return _NAMES.get(column, column if "." in column else " ".join(words))


def as_heading(column: str) -> str:
    words = in_words(column)
    return words if "." in words else words[:1].upper() + words[1:]


def as_symbol(column: str) -> str:
    """The short name that stands before a value, as in "N = 400"."""
    return _SYMBOLS.get(column, column.rpartition(".")[2])
