"""The picture of the trainer's desk."""

from PySide6.QtGui import QImage, QPainter
from support.desk import Seat, go_to

_GAP = 10


def save_picture(path):
    """The three windows, as a freight train runs down to points that have stuck."""
    seat = Seat()
    seat.open("points-stick")
    windows = seat.windows
    windows.trainee.resize(800, 270)
    windows.window.resize(1080, 480 + _GAP + 270)
    go_to(seat.desk, 1000)
    go_to(seat.desk, 270)
    seat.click("map_zoom_in")
    seat.click("tab_events")
    seat.click("play")
    seat.wait(1)
    picture = QImage(800 + _GAP + 1080, windows.window.height(), QImage.Format.Format_RGB32)
    picture.fill("#5c6b82")
    with QPainter(picture) as painter:
        painter.drawImage(0, 0, windows.cab.window.grabWindow())
        painter.drawImage(0, 480 + _GAP, windows.trainee.grabWindow())
        painter.drawImage(800 + _GAP, 0, windows.window.grabWindow())
    windows.close()
    if not picture.save(str(path)):
        raise OSError(f"cannot write {path}")
