"""`cabunit keys`: make, list and revoke radio keys. Only their ids are ever shown."""

import argparse
import os
import sys
from pathlib import Path

from cabunit.errors import InputError
from cabunit.live.settings.keys import Key, default_path, exposure, new_key, read_keys, write_keys

_ACTIONS = {
    "list": "show each key's id, date and use",
    "new": "add a key, which signs from now on; the others are still accepted",
    "use": "sign with the key ID",
    "revoke": "remove the key ID for good",
    "replace": "revoke every key and make a new one",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no action: make the file if there is none, and list it."
    _add_file(parser, None)
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    for name, summary in _ACTIONS.items():
        action = actions.add_parser(name, help=summary, description=summary)
        _add_file(action, argparse.SUPPRESS)
        if name in ("use", "revoke"):
            action.add_argument("id", metavar="ID", help="as `cabunit keys list` shows it")
        if name == "new":
            action.add_argument(
                "--standby", action="store_true", help="accept it, but do not sign with it yet"
            )


def _add_file(parser: argparse.ArgumentParser, default: str | None) -> None:
    where = str(default_path()).replace("%", "%%")
    parser.add_argument(
        "--keys", type=Path, default=default, metavar="FILE", help=f"default: {where}"
    )


def run(args: argparse.Namespace) -> int:
    path = args.keys or default_path()
    if not os.path.lexists(path) and args.action in (None, "new", "replace"):
        keys = [new_key()]
        write_keys(path, keys, overwrite=False)
        _say(f"Made {path}. Copy it privately to each cab and wayside.")
    else:
        keys = read_keys(args.keys)
        if args.action not in (None, "list"):
            keys = _changed(keys, args, path)
            write_keys(path, keys, overwrite=True)
            _say(f"Changed {path}. Copy it to each cab and wayside, and restart them.")
    if warning := exposure(path):
        _say(f"warning: {warning}")
    for key in keys:
        print(key.id, key.made or "-", "signs" if key is keys[0] else "accepted")
    return 0


def _changed(keys: list[Key], args: argparse.Namespace, path: Path) -> list[Key]:
    if args.action == "replace":
        return [new_key()]
    if args.action == "new":
        return [*keys, new_key()] if args.standby else [new_key(), *keys]
    chosen = [key for key in keys if key.id == args.id.lower()]
    others = [key for key in keys if key not in chosen]
    if not chosen:  # what was typed is not repeated, in case it was the key itself
        raise InputError(f"{path}: no key has that id; it has {', '.join(k.id for k in keys)}")
    if args.action == "use":
        return chosen + others
    if not others:
        raise InputError(
            f"{path}: that is the only key; `cabunit keys replace` swaps it for another"
        )
    return others


def _say(text: str) -> None:
    print(text, file=sys.stderr)
