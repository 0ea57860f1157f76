"""The error that users are meant to see."""


class InputError(ValueError):
    """Bad input or settings. The message says what is wrong, where, and what to do.

    The workflow prints the message alone, without a traceback.
    """
