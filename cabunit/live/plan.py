"""What a live run is asked to do."""

from msgspec import Struct

from cabunit.live.settings.config import Config


class Plan(Struct, frozen=True):
    config: Config
    required: frozenset[str] = frozenset()  # the ports that must open at once; others are retried
    record: str | None = ""  # empty for a new file in the usual folder, None for no recording
    training: bool = False  # whatever the GPS says
