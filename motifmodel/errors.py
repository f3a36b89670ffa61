"""The package's own error and warning."""


class InputError(ValueError):
    """The input or an option cannot be used. The message gives the cause and the remedy."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant it."""
