"""The pytest plugin: the project's only public Python API. docs/testing.md describes it.

Every pytest run loads this package, so its names are imported only when they are asked for.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cabunit.errors import InputError
    from cabunit.testing.cab import Cab
    from cabunit.testing.screen import Screen

__all__ = ["Cab", "InputError", "Screen"]

_HOMES = {"Cab": "testing.cab", "InputError": "errors", "Screen": "testing.screen"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"cabunit.{_HOMES[name]}"), name)
