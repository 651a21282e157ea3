"""The key file. No message from here ever quotes a key or a line of the file."""

import hashlib
import os
import re
import secrets
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_config_path

from cabunit.core.link.auth import KEY_BYTES, KeySigner, Signer
from cabunit.errors import InputError
from cabunit.files.disk import MB, is_absent, is_file, read_bytes, too_new, write_atomically
from cabunit.files.text import decode

VERSION = 1
MAX_KEYS = 16  # every frame is tried against each

_OPEN_TO_OTHERS = stat.S_IROTH | stat.S_IWOTH
_HEADING = re.compile(r"cabunit keys (\d{1,9})")
_KEY = re.compile(rf"([0-9a-fA-F]{{{2 * KEY_BYTES}}})(?:\s+(\d{{4}}-\d\d-\d\d))?")


@dataclass(frozen=True)
class Key:
    secret: bytes = field(repr=False)
    made: str = ""  # an ISO date

    @property
    def id(self) -> str:
        """Safe to show, and the same wherever the key is."""
        return hashlib.sha256(b"cabunit key id\0" + self.secret).hexdigest()[:8]


def default_path() -> Path:
    return user_config_path("cabunit", appauthor=False) / "keys"


def new_key() -> Key:
    return Key(secrets.token_bytes(KEY_BYTES), datetime.now(UTC).date().isoformat())


def load_signer(path: Path | None) -> Signer:
    return KeySigner([key.secret for key in read_keys(path)])


def read_keys(path: Path | None) -> list[Key]:
    """The first one signs."""
    advice = "cabunit keys" if path is None else f"cabunit keys --keys {path}"
    path = path or default_path()
    if is_absent(path):
        raise InputError(
            f"{path}: no radio keys. Run `{advice}` to make one, or copy the other end's file here"
        )
    text = decode(read_bytes(path, MB), str(path), "latin-1")  # only a comment is not ASCII
    lines = [
        (f"{path}, line {number}", content)
        for number, line in enumerate(text.split("\n"), 1)
        if (content := " ".join(line.partition("#")[0].split()))
    ]
    _check_heading(*(lines[0] if lines else (str(path), "")))
    keys = {key.secret: key for key in (_parse_key(*line) for line in lines[1:])}
    if not 1 <= len(keys) <= MAX_KEYS:
        raise InputError(f"{path}: holds {len(keys)} keys; it needs 1 to {MAX_KEYS}")
    return list(keys.values())


def write_keys(path: Path, keys: Sequence[Key], *, overwrite: bool) -> None:
    if len(keys) > MAX_KEYS:
        raise InputError(f"{path}: already holds {MAX_KEYS} keys; revoke one first")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make its folder: {error.strerror}") from None
    lines = [
        f"cabunit keys {VERSION}",
        "# Secret. The first key signs; all are accepted.",
        *(f"{key.secret.hex()} {key.made}".rstrip() for key in keys),
    ]
    content = ("\n".join(lines) + "\n").encode()
    before = path.stat() if is_file(path) else None
    write_atomically(path, content, overwrite=overwrite, mode=0o600)
    if before:
        _hand_back(path, content, before)


def _hand_back(path: Path, content: bytes, before: os.stat_result) -> None:
    """A change made by root must not lock the unit's user out of its keys."""
    if sys.platform != "win32":
        with suppress(OSError), path.open("rb") as file:  # only root may give a file away
            if file.read(len(content) + 1) == content:  # that user could have swapped in a link
                os.fchown(file.fileno(), before.st_uid, before.st_gid)
                if not before.st_mode & _OPEN_TO_OTHERS:
                    os.fchmod(file.fileno(), before.st_mode & 0o660)


def exposure(path: Path | None) -> str | None:
    """A warning if other users can get at an existing key file."""
    path = path or default_path()
    if os.name == "posix" and path.stat().st_mode & _OPEN_TO_OTHERS:
        return f"{path} is open to other users; run `chmod 600 {path}`"
    return None


def _check_heading(where: str, line: str) -> None:
    heading = _HEADING.fullmatch(line.lower())
    if heading is None:
        raise InputError(f"{where}: not a key file, which starts with `cabunit keys {VERSION}`")
    if int(heading[1]) > VERSION:
        raise too_new(where, heading[1], VERSION)


def _parse_key(where: str, line: str) -> Key:
    match = _KEY.fullmatch(line)
    if match is None:
        raise InputError(f"{where}: a key is {2 * KEY_BYTES} hexadecimal digits, then its date")
    return Key(bytes.fromhex(match[1]), match[2] or "")
