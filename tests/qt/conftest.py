import pytest
from support.screen import Screen


@pytest.fixture
def open_screen(qapp):
    """Opens cab windows, and fails the test if their QML complained."""
    screens = []

    def opened(*args, **options):
        screens.append(Screen(*args, **options))
        return screens[-1]

    yield opened
    checks = [screen.cab.host_checks()[0] for screen in screens]
    for screen in screens:
        screen.close()
    assert [check.detail for check in checks if not check.passed] == []


@pytest.fixture
def screen(open_screen):
    return open_screen(watchdog=False)
