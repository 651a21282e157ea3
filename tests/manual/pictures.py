"""Makes every picture in the manual from the real windows: `make pictures`."""

import os
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from manual.desk_picture import save_picture

from cabunit.testing.cab import Cab
from cabunit.testing.setup import make_world
from cabunit.testing.touchscreen import Touchscreen

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"


@contextmanager
def cab_window(route, start, speed, *, size=(800, 480), driver="steady", confirmed=True):
    world = make_world(
        route,
        None,
        start=start,
        direction=None,
        speed=speed,
        driver=driver,
        brake_link=True,
        confirmed=confirmed,
        seed=0,
    )
    screen = Touchscreen(world, size)
    try:
        yield Cab(world, screen)
    finally:
        screen.close()


def take_the_loop():
    with cab_window("nullarbor", "100 m after COOK WEST zone", 100) as cab:
        cab.screenshot(IMAGES / "offer.png")
        cab.press("set_for_loop")
        cab.wait(2)
        cab.screenshot(IMAGES / "confirm.png")
    start = "500 m before BARTON WEST zone end"
    with cab_window("nullarbor", start, 85, size=(1280, 800), driver="careful") as cab:
        cab.press("set_for_loop")
        cab.wait(5)
        cab.press("set_for_loop")
        cab.wait_until(lambda: cab.screen.status == "indication")
        cab.screenshot(IMAGES / "cab.png")


def miss_a_signal():
    with cab_window("great-western", "6 km before GW122", 115) as cab:
        cab.set_device("GW122", "danger")
        cab.wait_until(lambda: cab.screen.brake == "service")
        cab.screenshot(IMAGES / "intervention.png")


def meet_a_failed_crossing_at_night():
    with cab_window("prairie", "5 km before MAIN STREET", 108, driver="careful") as cab:
        cab.set_device("MAIN STREET", "unhealthy")
        for control in ("menu", "day_night", "menu"):
            cab.touch(control)
            cab.wait(1)
        cab.drive_to("2500 m before MAIN STREET")
        cab.screenshot(IMAGES / "crossing.png")


def read_an_offer():
    with cab_window("karri", 5.7, 0, driver="careful") as cab:
        for track in ("yard_limit", "loop"):
            cab.order("KARRI", track)
            cab.wait_until(lambda: "accept_order" in cab.screen.buttons)
            if track == "yard_limit":
                cab.press("accept_order")
                cab.wait(90)
        cab.touch("order")
        cab.screenshot(IMAGES / "order.png")


def enter_a_train():
    with cab_window("nullarbor", None, 0, driver="manual", confirmed=False) as cab:
        cab.screenshot(IMAGES / "data-entry.png")


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    scenes = (take_the_loop, miss_a_signal, meet_a_failed_crossing_at_night, enter_a_train)
    for scene in (*scenes, read_an_offer, lambda: save_picture(IMAGES / "desk.png")):
        with TemporaryDirectory() as home:
            os.environ.update(XDG_DATA_HOME=home, XDG_CONFIG_HOME=home)
            scene()
