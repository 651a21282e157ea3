"""The file from which a stopped campaign is resumed."""

from pathlib import Path

import msgspec
from msgspec import Struct, field

from cabunit.campaign.trial import Tally
from cabunit.campaign.workers import fingerprint
from cabunit.errors import InputError
from cabunit.files.disk import is_absent, read_bytes, too_new, write_atomically

VERSION = 1


class _Versioned(Struct):
    version: int


class Progress(Struct):
    """The tally of a seed's first runs."""

    seed: int
    brake_strength: float
    program: str
    tally: Tally = field(default_factory=Tally)
    version: int = VERSION
    traffic: str | None = None

    @property
    def runs(self) -> int:
        return self.tally.counts.get("runs", 0)

    def save(self, path: Path) -> None:
        write_atomically(path, msgspec.json.encode(self), overwrite=True)


def read_progress(path: Path) -> Progress:
    data = read_bytes(path)
    try:
        if (version := msgspec.json.decode(data, type=_Versioned).version) > VERSION:
            raise too_new(path, version, VERSION)
        return msgspec.json.decode(data, type=Progress)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: not a campaign's progress file: {error}") from None


def resumed(
    path: Path | None, seed: int, brake_strength: float, runs: int, traffic: str | None
) -> Progress:
    """As far as the file has got; or from the start, if there is none yet."""
    if path is None or is_absent(path):
        return Progress(seed, brake_strength, fingerprint(), traffic=traffic)
    progress = read_progress(path)
    if (progress.seed, progress.brake_strength) != (seed, brake_strength):
        raise InputError(
            f"{path}: it is of --seed {progress.seed} --brake-strength {progress.brake_strength:g}"
        )
    if progress.traffic != traffic:
        kind = f"--traffic {progress.traffic}" if progress.traffic else "one train, not --traffic"
        raise InputError(f"{path}: it is of {kind}")
    if progress.program != fingerprint():
        raise InputError(f"{path}: its runs were made by a different cabunit; name a new file")
    if progress.runs > runs:
        raise InputError(f"{path}: it already holds {progress.runs} runs, more than --runs")
    return progress
