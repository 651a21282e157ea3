"""The one error that commands show to users."""


class InputError(Exception):
    """Bad input. The message names the file, the row and the cause, and is shown as it is."""
