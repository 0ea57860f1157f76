"""The error and the warning that users are meant to see."""


class InputError(ValueError):
    """Bad input or settings. The message says what is wrong, where, and what to do.

    The workflow prints the message alone, without a traceback.
    """


class InputWarning(UserWarning):
    """Input that was skipped, or read on an assumption that the user should check."""
