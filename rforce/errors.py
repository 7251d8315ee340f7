"""The one exception that means "the user can fix this", and wording that its messages share."""

import difflib
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `--help` does without it
    import pydantic


class InputError(ValueError):
    """Bad input. The message names the key or the file, the cause, and what is allowed."""


def shown(value: object) -> str:
    """A value as one would type it on the command line."""
    if isinstance(value, list | tuple):
        return f"[{','.join(shown(item) for item in value)}]"
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def explain(error: "pydantic.ValidationError", prefix: str = "") -> InputError:
    """One line for each setting that is out of bounds."""
    lines: dict[str, str] = {}
    for problem in error.errors():
        key = (prefix + ".".join(map(str, problem["loc"]))).rstrip(".")
        reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if problem["type"] == "missing":
            line = f"{key} has no value, and needs one."
        elif problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            line = f"{key} is not a known key."
        elif problem["loc"]:
            line = f"{key}={shown(problem['input'])}: {reason.rstrip('.')}."
        else:
            line = reason
        lines.setdefault(key, line)
    return InputError("\n".join(lines.values()))
