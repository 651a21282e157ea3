"""Changes to the text of a TOML file that leave its comments, order and other keys alone."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit

KeyPath = tuple[str | int, ...]

# A table's header, with the comments just above it.
_HEADER = re.compile(r"""(?m)^(?:[ \t]*#.*\n)*[ \t]*(\[\[?)[ \t]*["']?([\w-]+)["']?[ \t]*([.\]])""")


def with_value(text: str, path: KeyPath, value: object) -> str:
    """None takes the key out."""
    blocks, own = _blocks(text, path[0])
    if len(path) > 2 and isinstance(path[1], int) and own:  # so it goes above the next's comments
        blocks[own[path[1]]] = _set(blocks[own[path[1]]], (path[0], 0, *path[2:]), value)
        return "".join(blocks)
    return _set(text, path, value)


def with_item(text: str, key: str, item: Mapping[str, object]) -> str:
    """At the end of its list."""
    blocks, own = _blocks(text, key)
    if not own and key in tomllib.loads(text):  # the list is written in one line
        document: Any = tomlkit.parse(text)
        document[key].append(_item(item))
        return tomlkit.dumps(document)
    lines = (f"{name} = {_item(value).as_string()}\n" for name, value in item.items())
    blocks.insert(own[-1] + 1 if own else len(blocks), f"[[{key}]]\n{''.join(lines)}")
    return _joined(blocks)


def without_item(text: str, key: str, index: int) -> str:
    blocks, own = _blocks(text, key)
    if not own:
        return _set(text, (key, index), None)
    del blocks[own[index]]
    return _joined(blocks)


def with_items_swapped(text: str, key: str, one: int, other: int) -> str:
    blocks, own = _blocks(text, key)
    if not own:
        items = tomllib.loads(text)[key]
        return _set(_set(text, (key, one), items[other]), (key, other), items[one])
    blocks[own[one]], blocks[own[other]] = blocks[own[other]], blocks[own[one]]
    return _joined(blocks)


def _set(text: str, path: KeyPath, value: object) -> str:
    document = tomlkit.parse(text)
    table: Any = document
    for step in path[:-1]:
        if isinstance(step, str) and step not in table:
            if value is None:
                return text
            table[step] = tomlkit.table() if table is document else tomlkit.inline_table()
        table = table[step]
    if value is not None:
        table[path[-1]] = _item(value, lines=len(path) == 1)
    elif isinstance(path[-1], int) or path[-1] in table:
        del table[path[-1]]
    return tomlkit.dumps(document)


def _item(value: object, *, lines: bool = False) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _item(each) for key, each in value.items()})
        return table
    if isinstance(value, str):
        # tomlkit spells an escape character in a way that tomllib does not read.
        value = value.replace("\x1b", "")
        several = lines and "\n" in value and not value.startswith("\n")
        return tomlkit.string(value, multiline=several)
    return tomlkit.item(int(value) if isinstance(value, float) and value.is_integer() else value)


def _blocks(text: str, key: object) -> tuple[list[str], list[int]]:
    """The text cut before each table, and which of the pieces are the items of `key`."""
    blocks, own, start = [], [], 0
    for header in _HEADER.finditer(text):
        if header[3] == "." or not _is_whole(text[start : header.start()]):
            continue  # it belongs to the table above, or is inside a briefing
        blocks.append(text[start : header.start()])
        start = header.start()
        if (header[1], header[2]) == ("[[", key):
            own.append(len(blocks))
    return [*blocks, text[start:]], own


def _is_whole(text: str) -> bool:
    try:
        tomllib.loads(text)
    except ValueError:
        return False
    return True


def _joined(blocks: list[str]) -> str:
    return "\n\n".join(block.rstrip("\n") for block in blocks if block) + "\n"
