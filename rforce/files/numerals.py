"""Numbers as people write them: with a decimal point or a comma, and perhaps grouped digits."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from rforce.arrays import Array

_NUMERAL = re.compile(
    r"""(?P<sign>[-+−–]?)
    (?: (?P<grouped>[1-9]\d{0,2} (?P<group>[.,'’\ \xa0\u202f\u2009]) \d{3} (?:(?P=group)\d{3})*)
        (?![ed])
      | (?P<whole>\d+) | (?=[.,]\d) )
    (?: (?!(?P=group)) (?P<mark>[.,]) (?P<fraction>\d*) )?
    (?: [ed] (?P<exponent>[-+−]?\d{1,4}) )?
    (?P<percent>\s?%)?""",
    re.VERBOSE | re.IGNORECASE,
)
_AMBIGUOUS = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}(?:\s?%)?")
_MISSING = re.compile(
    r"|[-–—?.]|[-+]?nan|n/?a|<na>|nat|null|none|#+|#(n/a|nv|[a-z/0]+[!?])", re.IGNORECASE
)
_WORDS = {"true": 1.0, "false": 0.0, "inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_OTHER_MARK = {".": ",", ",": "."}
_ONES = str.maketrans("23456789", "11111111")


def is_number(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell)) or cell.lower() in _WORDS


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def plain_numbers(cells: Sequence[str], decimal_mark: str = ".") -> Array | None:
    """The fast way, if every cell is empty or a number without grouped digits."""
    text = "".join(cells)
    if not text or "_" in text or _OTHER_MARK[decimal_mark] in text:  # Python reads 1_2 as 12
        return None
    if decimal_mark == "," or not all(cells):
        cells = [cell.replace(",", ".") or "nan" for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None


def spellings(cells: Sequence[str]) -> set[str]:
    """The few ways in which a long column is written: its cells, with 1 for the digits 1 to 9."""
    return set("\0".join(cells).translate(_ONES).split("\0"))


def first_ambiguous(cells: Sequence[str]) -> tuple[int, str] | None:
    """The row and the mark of the first cell like 1,234, whose mark could be either kind."""
    matches = enumerate(map(_AMBIGUOUS.fullmatch, cells))
    return next(((row, match[1]) for row, match in matches if match), None)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows, beyond doubt, to be the decimal one."""
    marks = {match["mark"] or _OTHER_MARK.get(match["group"], "") for match in _certain(cells)}
    return marks - {""}


def grouping_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows, beyond doubt, to group digits."""
    return {match["group"] for match in _certain(cells) if match["group"]}


def _certain(cells: Iterable[str]) -> Iterable[re.Match[str]]:
    return filter(None, (_NUMERAL.fullmatch(c) for c in cells if not _AMBIGUOUS.fullmatch(c)))


def to_number(cell: str, decimal_mark: str) -> float | None:
    """NaN for a missing value, None for text. The mark only decides cells like 1,234."""
    match = _NUMERAL.fullmatch(cell)
    if not match:
        return math.nan if is_missing(cell) else _WORDS.get(cell.lower())
    whole, fraction = match["whole"] or "0", match["fraction"] or "0"
    if match["group"] == decimal_mark and _AMBIGUOUS.fullmatch(cell):
        whole, fraction = match["grouped"].split(decimal_mark)
    elif match["group"]:
        whole = match["grouped"].replace(match["group"], "")
    exponent = int((match["exponent"] or "0").replace("−", "-")) - 2 * bool(match["percent"])
    sign = "" if match["sign"] in "+" else "-"
    return float(f"{sign}{whole}.{fraction}e{exponent}")
