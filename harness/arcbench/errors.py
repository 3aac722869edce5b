"""The error that stands for bad input."""


class InputError(ValueError):
    """Something the user can mend. The message names the place, the cause and, if there is one, the remedy.

    The command line prints it without a traceback and exits 2.
    """
