"""The `make_cab` fixture. Every pytest run imports this, so it imports nothing until it is used."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from cabunit.testing.cab import Cab


@pytest.fixture
def make_cab(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Cab"]]:
    """Makes a cabunit cab, with its train and wayside, on a virtual clock."""
    from cabunit.testing.cab import Cab
    from cabunit.testing.recording import Recording
    from cabunit.testing.setup import make_run

    opened = ExitStack()

    def make(
        route: str | os.PathLike[str] | None = None,
        *,
        train: str | os.PathLike[str] | None = None,
        start: str | float | None = None,
        direction: str | None = None,
        speed: float | None = None,
        driver: str | None = None,
        brake_link: bool | None = None,
        confirmed: bool | None = None,
        seed: int | None = None,
        window: bool | tuple[int, int] = False,
        scenario: str | os.PathLike[str] | None = None,
        log: str | os.PathLike[str] | None = None,
        record: str | os.PathLike[str] | None = None,
    ) -> Cab:
        run = make_run(
            scenario,
            log,
            route=route,
            train=train,
            start=start,
            direction=direction,
            speed=speed,
            driver=driver,
            brake_link=brake_link,
            confirmed=confirmed,
            seed=seed,
        )
        recording = None if record is None else Recording(Path(record), run)
        if recording:
            opened.callback(lambda: recording.open and recording.close())
        if not window:
            return Cab(run, None, recording)
        _start_qt(request)
        from cabunit.testing.touchscreen import Touchscreen

        home = request.getfixturevalue("tmp_path_factory").mktemp("cabunit-screen")
        with pytest.MonkeyPatch.context() as patch:  # neither read nor change the user's settings
            patch.setenv("XDG_CONFIG_HOME", str(home))
            screen = Touchscreen(run, (1280, 800) if window is True else window)
        opened.callback(screen.close)
        return Cab(run, screen, recording)

    with opened:
        yield make


def _start_qt(request: pytest.FixtureRequest) -> None:
    from cabunit.live.display import has_display

    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        request.getfixturevalue("qapp")
    except pytest.FixtureLookupError:
        pytest.fail("window=True needs pytest-qt: pip install 'cabunit[test]'", pytrace=False)
