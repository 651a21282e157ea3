"""The `make_cab` fixture. Every pytest run imports this, so it imports nothing until it is used."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from cabunit.testing.cab import Cab
    from cabunit.testing.touchscreen import Touchscreen


@pytest.fixture
def make_cab(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Cab"]]:
    """Makes a cabunit cab, with its train and wayside, on a virtual clock."""
    from cabunit.testing.cab import Cab
    from cabunit.testing.setup import make_world

    windows: list[Touchscreen] = []

    def make(
        route: str | os.PathLike[str] = "nullarbor",
        *,
        train: str | os.PathLike[str] | None = None,
        start: str | float | None = None,
        direction: str | None = None,
        speed: float = 0,
        driver: str = "careful",
        brake_link: bool = True,
        confirmed: bool = True,
        seed: int = 0,
        window: bool | tuple[int, int] = False,
    ) -> Cab:
        world = make_world(
            route,
            train,
            start=start,
            direction=direction,
            speed=speed,
            driver=driver,
            brake_link=brake_link,
            confirmed=confirmed,
            seed=seed,
        )
        if not window:
            return Cab(world, None)
        _start_qt(request)
        from cabunit.testing.touchscreen import Touchscreen

        home = request.getfixturevalue("tmp_path_factory").mktemp("cabunit-screen")
        with pytest.MonkeyPatch.context() as patch:  # neither read nor change the user's settings
            patch.setenv("XDG_CONFIG_HOME", str(home))
            windows.append(Touchscreen(world, (1280, 800) if window is True else window))
        return Cab(world, windows[-1])

    yield make
    for opened in windows:
        opened.close()


def _start_qt(request: pytest.FixtureRequest) -> None:
    from cabunit.live.display import has_display

    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        request.getfixturevalue("qapp")
    except pytest.FixtureLookupError:
        pytest.fail("window=True needs pytest-qt: pip install 'cabunit[test]'", pytrace=False)
