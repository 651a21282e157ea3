"""Arguments and output that several commands share."""

import argparse
import sys
from collections.abc import Callable, Iterable
from math import isfinite
from typing import TYPE_CHECKING

from cabunit.atp.train import Train
from cabunit.io.display import has_display
from cabunit.io.trains import load_train, shipped_trains

if TYPE_CHECKING:  # `run` starts its core before it imports anything heavy
    from cabunit.events import Event

ROUTE_HELP = "a shipped route's name, a route folder or a centreline file"
TRAIN_HELP = "a shipped train's name or a train file"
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
        print("cabunit: there is no display, so running headless", file=sys.stderr)
        return False
    return not args.headless


def print_events(events: Iterable["Event"]) -> None:
    for event in events:
        print(event.as_json(), flush=True)
