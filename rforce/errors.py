"""The one exception that means "the user can fix this"."""


class InputError(ValueError):
    """Bad input. The message names the key or the file, the cause, and what is allowed."""
