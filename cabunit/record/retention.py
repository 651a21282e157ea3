"""The default folder of recordings, and what is deleted from it."""

import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_path

from cabunit.record.header import SUFFIX
from cabunit.record.papers import is_a_record

CAP_BYTES = 4_000_000_000
KEPT_S = 48 * 3600
_IN_USE_S = 600
_OWN_NAME = re.compile(rf"\d{{8}}T\d{{6}}Z-(live|sim)-[0-9a-f]{{6}}{re.escape(SUFFIX)}")


def default_folder() -> Path:
    return user_data_path("cabunit", appauthor=False) / "recordings"


def new_path(started: datetime, *, simulated: bool) -> Path:
    kind = "sim" if simulated else "live"
    return default_folder() / f"{started:%Y%m%dT%H%M%SZ}-{kind}-{os.urandom(3).hex()}{SUFFIX}"


def simulated_path(live: Path) -> Path:
    return live.with_name(live.name.replace("-live-", "-sim-"))


def make_room(current: Path, now_s: float, cap_bytes: int) -> bool:
    """Delete from `current`'s folder until it is within the cap, and say whether it is.

    What is over 48 hours old goes first, then simulated runs, each oldest first. A live run of
    the last 48 hours never goes, nor does a trainee's record or a file that somebody has renamed.
    """
    total, spare = 0, []
    for path in current.parent.glob(f"*{SUFFIX}"):
        with suppress(OSError):
            if name := _OWN_NAME.fullmatch(path.name):
                status = path.stat()
                total += status.st_size
                age_s = now_s - status.st_mtime
                if path != current and age_s > (_IN_USE_S if name[1] == "sim" else KEPT_S):
                    spare.append((status.st_mtime, path, status.st_size))
    for _, path, size in sorted(spare):
        if total > cap_bytes and not is_a_record(path):
            with suppress(OSError):
                path.unlink()
                total -= size
                Path(f"{path}-journal").unlink()
    return total <= cap_bytes
