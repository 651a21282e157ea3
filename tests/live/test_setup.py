import sys

import pytest
from PySide6.QtCore import QCoreApplication
from PySide6.QtTest import QTest
from support.screen import SIZES, Screen

from cabunit.live.ports.naming import FoundPort
from cabunit.live.settings.config import Config, read_config, user_path
from cabunit.live.setup_form import SetupForm
from cabunit.qt.setup_window import SetupWindow

GPS, MODEM = PORTS = [
    FoundPort(
        "/dev/serial/by-id/usb-u-blox", "/dev/ttyACM0", "u-blox 7 - GPS/GNSS Receiver", "", ""
    ),
    FoundPort("/dev/ttyUSB0", "/dev/ttyUSB0", "CP2102N USB to UART Bridge Controller", "", "A5069"),
]


class Setup(Screen):
    def __init__(self, path, config=None, problem="", size=(800, 480)):
        self.now_s, self.ports = 0.0, list(PORTS)
        self.form = SetupForm(config or Config(), path.parent, problem, lambda: self.ports[:])
        self.cab = SetupWindow(self.form, path, size=size, clock=lambda: self.now_s)
        self.window, self._finger = self.cab.window, QTest.createTouchDevice()
        assert QTest.qWaitForWindowExposed(self.window)

    def tap(self, *names, after_s=0.3):
        for name in names:
            self.now_s += after_s
            at = self.centre(name)
            QTest.touchEvent(self.window, self._finger).press(0, at).commit()
            QTest.touchEvent(self.window, self._finger).release(0, at).commit()
            QCoreApplication.processEvents()


@pytest.fixture
def open_setup(qapp):
    opened = []

    def open_setup(*args, **options):
        opened.append(Setup(*args, **options))
        return opened[-1]

    yield open_setup
    for setup in opened:
        setup.close()


def test_ports_route_and_train_are_picked_by_touch_and_saved(open_setup, tmp_path):
    (own := tmp_path / "routes" / "<b>branch").mkdir(parents=True)
    (own / "track.geojson").touch()
    setup = open_setup(path := tmp_path / "cabunit.toml")
    setup.tap("start")
    assert setup.text("setup_message") == "Choose a route and the GPS port"
    assert not path.exists()
    setup.tap("route", f"choice_{own}", "train", "choice_passenger")
    setup.tap("radio", f"choice_{GPS.name}", "gps", f"choice_{GPS.name}")  # moves it
    setup.tap("loco", f"choice_{MODEM.name}")
    assert "<b>branch" in setup.texts()
    setup.tap("start")
    wanted = Config(1, str(own), "passenger", gps=GPS.name, loco=MODEM.name, setup_at_start=True)
    assert setup.cab.chosen == read_config(path) == wanted


def test_a_port_appears_when_plugged_in_and_a_bounce_picks_nothing(open_setup, tmp_path, qtbot):
    setup = open_setup(tmp_path / "cabunit.toml")
    setup.tap("gps")
    setup.tap(f"choice_{GPS.name}", after_s=0.05)
    assert setup.form.config.gps == ""
    setup.ports += [FoundPort(f"COM{n}", f"COM{n}", "", "", "") for n in range(9)]
    qtbot.waitUntil(lambda: setup.item("more") is not None, timeout=30_000)
    setup.tap("more", "choice_COM8")
    assert setup.form.config.gps == "COM8"


def test_a_port_configured_by_its_device_is_known_under_its_stable_name(open_setup, tmp_path):
    (stable := tmp_path / "usb-FTDI").symlink_to(device := tmp_path / "ttyUSB0")
    config = Config(route="nullarbor", gps="loop://", radio=f"{device}@4800")
    setup = open_setup(path := tmp_path / "cabunit.toml", config)
    setup.ports.append(FoundPort(str(stable), str(device), "FT232R", "", ""))
    setup.form.look_for_ports()
    setup.tap("loco")
    assert "Now the Radio port" in setup.texts()
    setup.tap(f"choice_{stable}", "start")
    assert read_config(path) == Config(route="nullarbor", gps="loop://", loco=str(stable))


def test_a_disk_that_cannot_be_written_does_not_keep_the_unit_from_running(open_setup, tmp_path):
    (tmp_path / "file").touch()
    config = Config(route="nullarbor", gps="loop://")
    setup = open_setup(tmp_path / "file" / "cabunit.toml", config)
    setup.tap("start")
    assert "cannot write" in setup.text("setup_message")
    setup.tap("start")
    assert setup.cab.chosen == config


@pytest.mark.parametrize("size", SIZES)
def test_everything_fits_and_is_large_enough_to_touch(open_setup, tmp_path, size):
    config = Config(route="nullarbor", gps=GPS.name, radio="socket://192.0.2.10:4001@9600")
    problem = "/var/lib/cabunit/.config/cabunit/keys: no radio keys. Run `cabunit keys` to make one"
    setup = open_setup(tmp_path / "cabunit.toml", config, problem, size)
    assert setup.faults() == []
    setup.tap("loco")
    assert setup.faults() == []


_DRIVEN_BY_TOUCH = """
import sys
from PySide6.QtCore import QTimer
from cabunit.cli.main import main
from cabunit.qt.app import application
from cabunit.qt.items import find_item

def touch():
    for window in application().topLevelWindows():
        if window.isVisible() and (message := find_item(window, "setup_message")):
            print(message.property("text"))
            window.tapped.emit(taps.pop(0))
        elif window.isVisible() and find_item(window, "set_for_loop"):
            print("cab")
            window.close()
    QTimer.singleShot(400, touch)

taps = sys.argv[1:]
QTimer.singleShot(400, application(), touch)
sys.exit(main(["run"]))
"""


def test_a_start_that_fails_opens_set_up_which_then_starts_the_cab(bench):
    user_path().parent.mkdir(parents=True)
    user_path().write_text('route = "gone"\ngps = "loop://"\ntrain = "freight"\n')
    command = sys.executable, "-c", _DRIVEN_BY_TOUCH
    unit = bench.start("route", "choice_nullarbor", "start", command=command)
    assert unit.wait() == 0, unit
    assert unit.lines[0].startswith("gone: no such route")
    assert unit.lines[-1] == "cab\n"
    assert read_config(user_path()).route == "nullarbor"
