"""The set-up screen's choices, and what each touch does to the configuration."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from cabunit.formats.routes.folder import shipped_routes
from cabunit.formats.trains import shipped_train_names
from cabunit.live.ports.naming import FoundPort, list_ports, parse_port
from cabunit.live.settings.config import PORTS, SYSTEM_PATH, Config

_PER_PAGE = 6
_TITLES = {
    "route": "Route",
    "train": "Train",
    **{role: f"{name} port" for role, name in PORTS.items()},
    "setup_at_start": "Show this screen",
}
_MISSING = {"route": "a route", "gps": "the GPS port"}


class Choice(Struct, frozen=True):
    value: str | bool
    text: str
    detail: str = ""


_STANDING_CHOICES = {
    "route": [],
    "train": [Choice("", "Ask the driver", "Data Entry at each start")],
    "gps": [],
    "radio": [Choice("", "None", "no points, signals or crossings")],
    "loco": [Choice("", "None", "advisory only: the unit cannot brake")],
    "setup_at_start": [
        Choice(True, "At every start", "for a portable unit"),
        Choice(False, "Only if the start fails", "for a fitted unit"),
    ],
}


class Tile(Struct, frozen=True):
    name: str
    heading: str
    text: str
    detail: str
    selected: bool = False
    wanted: bool = False


class SetupView(Struct, frozen=True):
    title: str
    tiles: list[Tile]
    choosing: bool
    more: str  # on the button that turns the page, if there is one
    message: str
    alarming: bool
    ready: bool


class SetupForm:
    def __init__(
        self,
        config: Config,
        folder: Path,
        problem: str = "",
        find_ports: Callable[[], Sequence[FoundPort]] = list_ports,
    ) -> None:
        """Routes and trains of the railway's own are looked for under `folder`."""
        # Whoever sets a unit up by touch alone must be able to get back here.
        self.config = replace(config, setup_at_start=True) if config.missing else config
        self.problem = problem
        self._original = config
        self._folders = dict.fromkeys((folder.absolute(), SYSTEM_PATH.parent))
        self._find_ports = find_ports
        self._ports = find_ports()
        self._key = ""  # the setting being chosen
        self._page = 0

    def look_for_ports(self) -> None:
        self._ports = self._find_ports()

    def tap(self, name: str) -> None:
        if name in _TITLES:
            self._key, self._page = name, 0
        elif name == "more":
            self._page += 1
        elif name == "back":
            self._key = ""
        elif self._key:
            for choice in self._choices(self._key):
                if name == _tile_name(choice):
                    self._choose(choice.value)

    def _choose(self, value: str | bool) -> None:
        changes = {self._key: value}
        if self._key in PORTS and (other := self._role_of(str(value))):
            changes[other] = ""
        self.config, self.problem, self._key = replace(self.config, **changes), "", ""

    def _role_of(self, port: str) -> str:
        """The other role that has this port, under any of its names."""
        device = port and parse_port(port).device
        ports = self.config.ports().items()
        return next((role for role, at in ports if role != self._key and at.device == device), "")

    def view(self) -> SetupView:
        missing = self.config.missing
        if not self._key:
            tiles = [self._summary(key, wanted=key in missing) for key in _TITLES]
            wanted = " and ".join(_MISSING[key] for key in missing)
            message = self.problem or (wanted and f"Choose {wanted}")
            return SetupView("SET-UP", tiles, False, "", message, bool(self.problem), not missing)
        choices = self._choices(self._key)
        pages = max(1, -(-len(choices) // _PER_PAGE))
        page = self._page % pages
        tiles = [self._option(choice) for choice in choices[page * _PER_PAGE :][:_PER_PAGE]]
        more = f"MORE {page + 1}/{pages}" if pages > 1 else ""
        message = "A port appears here when it is plugged in" if self._key in PORTS else ""
        return SetupView(_TITLES[self._key], tiles, True, more, message, False, False)

    def _summary(self, key: str, *, wanted: bool) -> Tile:
        value = getattr(self.config, key)
        choice = next((c for c in self._choices(key) if c.value == value), Choice("", "Not chosen"))
        return Tile(key, _TITLES[key], choice.text, choice.detail, wanted=wanted)

    def _option(self, choice: Choice) -> Tile:
        other = self._role_of(str(choice.value)) if self._key in PORTS else ""
        selected = choice.value == getattr(self.config, self._key)
        heading = "Chosen" if selected else other and f"Now the {_TITLES[other]}"
        return Tile(_tile_name(choice), heading, choice.text, choice.detail, selected)

    def _choices(self, key: str) -> list[Choice]:
        choices = [*_STANDING_CHOICES[key], *self._found(key)]
        for value in (getattr(self._original, key), getattr(self.config, key)):
            if value and all(choice.value != value for choice in choices):
                text = value if key in PORTS else Path(value).name
                choices.append(Choice(value, text, "as configured"))
        return choices

    def _found(self, key: str) -> list[Choice]:
        if key == "route":
            own = [path.parent for path in self._own("routes/*/track.geojson")]
            return _files(own, shipped_routes())
        if key == "train":
            return _files(self._own("trains/*.toml"), shipped_train_names())
        if key not in PORTS:
            return []
        ports = [
            Choice(
                port.name, port.description or port.device, f"{port.device} {port.serial_number}"
            )
            for port in self._ports
        ]
        return (
            [*ports, Choice("gpsd://localhost", "gpsd", "on this unit")] if key == "gps" else ports
        )

    def _own(self, pattern: str) -> list[Path]:
        paths: list[Path] = []
        for folder in self._folders:
            with suppress(OSError):
                paths += sorted(folder.glob(pattern))
        return paths


def _files(own: list[Path], shipped: list[str]) -> list[Choice]:
    return [
        *(Choice(str(path), path.name.removesuffix(".toml")) for path in own),
        *(Choice(name, name, "illustrative") for name in shipped),
    ]


def _tile_name(choice: Choice) -> str:
    """By value, not by place: the list may change between a look and a touch."""
    return f"choice_{choice.value}"
