"""Columns and keys as a reader would name them."""

_NAMES = {
    "size": "units, N",
    "g": "coupling strength, g",
    "n": "trials",
    "valid_lyapunov_times": "valid Lyapunov times",
    "ci99": "± 99% interval",
    "ci_over": "interval over",
    "failures": "failed",
    "published_ci99": "± published interval",
}
_INITIALS = ("mae", "mse", "nmse", "nrmse")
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
