"""Message authentication. The link sees only a `Signer`, so a recording needs no key."""

import hmac
from collections.abc import Sequence
from functools import lru_cache
from typing import Protocol

TAG_BYTES = 12
KEY_BYTES = 32


class Signer(Protocol):
    def sign(self, body: bytes) -> bytes:
        """A tag of `TAG_BYTES` bytes."""

    def verify(self, body: bytes, tag: bytes) -> bool: ...


class KeySigner:
    """Truncated HMAC-SHA256. The first key signs and all verify, so keys can overlap."""

    def __init__(self, keys: Sequence[bytes]) -> None:
        if not keys or not all(keys):
            raise ValueError("a signer needs at least one key, and no empty one")
        self._keys = tuple(keys)

    def sign(self, body: bytes) -> bytes:
        return _tag(self._keys[0], body)

    def verify(self, body: bytes, tag: bytes) -> bool:
        return any(hmac.compare_digest(_tag(key, body), tag) for key in self._keys)

    def __repr__(self) -> str:
        return f"<KeySigner of {len(self._keys)} key(s)>"


@lru_cache(maxsize=16)
def _keyed(key: bytes) -> hmac.HMAC:
    """Copying this for each tag is quicker than keying afresh."""
    return hmac.new(key, digestmod="sha256")


def _tag(key: bytes, body: bytes) -> bytes:
    mac = _keyed(key).copy()
    mac.update(body)
    return mac.digest()[:TAG_BYTES]
