"""What had to be guessed to read a user's file is always said, whichever command read it."""

from collections.abc import Sequence

from cabunit.files.text import harmless

_MOST_TOLD = 5


def tell(assumptions: Sequence[str]) -> None:
    """On standard error, unless the program that hosts the unit has set logging up."""
    if not assumptions:
        return
    import logging  # most files need no guess

    for assumption in assumptions[:_MOST_TOLD]:
        logging.getLogger("cabunit").warning("cabunit: %s", harmless(assumption))
    if (more := len(assumptions) - _MOST_TOLD) > 0:
        logging.getLogger("cabunit").warning("cabunit: and %d more", more)
