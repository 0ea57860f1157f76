"""The errors and the warning that users are meant to see."""

import warnings


class InputError(ValueError):
    """Bad input or settings. The message says what is wrong, where, and what to do.

    The workflow prints the message alone, without a traceback.
    """


class NoReturnError(InputError):
    """Trajectories leave a chain's domain, and the data do not show where they come back."""


class TooLargeError(InputError):
    """An input is larger than the limit up to which it is read."""


class InputWarning(UserWarning):
    """Input that was skipped, or read on an assumption that the user should check."""


def warn(message: str) -> None:
    """Tell the user of something skipped, or read on an assumption."""
    warnings.warn(message, InputWarning, stacklevel=2)
