"""Arguments that several commands share."""

import argparse
from collections.abc import Callable
from math import isfinite

from cabunit.cli.output import say
from cabunit.core.braking.train import Train
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.live.display import has_display

ROUTE_HELP = "a route folder, a centreline file or the name of a shipped route"
TRAIN_HELP = "a shipped train's name or a train file"
KEYS_HELP = "default: the file that `cabunit keys` makes"
HEADLESS_HELP = "open no window; print events as JSON Lines"


def number(low: float, high: float) -> Callable[[str], float]:
    """An argument type for a finite number in a range."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None
        if not (isfinite(value) and low <= value <= high):
            raise argparse.ArgumentTypeError(f"{text} is outside {low:g} to {high:g}")
        return value

    return parse


def stored_trains(chosen: str | None) -> tuple[Train, ...]:
    """What Data Entry offers: the chosen train, then the shipped ones."""
    return (*([load_train(chosen)] if chosen else []), *shipped_trains())


def wants_window(args: argparse.Namespace) -> bool:
    if not args.headless and not has_display():
        say("there is no display, so running headless")
        return False
    return not args.headless
