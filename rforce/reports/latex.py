"""Any text as LaTeX that compiles with no package and shows that text."""

import re
import unicodedata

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
