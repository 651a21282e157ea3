"""A small line for the desk, and its windows on a virtual clock."""

import time

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit
from support.route import make_folder

from cabunit.qt.desk.window import DeskWindow
from cabunit.qt.items import find_item, visible_items
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.opening import open_source

NO_QT_WARNINGS = [
    pytest.mark.qt_log_level_fail("WARNING"),
    pytest.mark.qt_log_ignore("This plugin does not support"),
]


def scenario_file(folder, *, title="Small", start_km=1.7, end_s=600, extra=""):
    """East along the equator at 72 km/h: a zone from 2 to 4 km, an MLI at 7, a signal at 12."""
    make_folder(
        folder,
        length_km=20,
        speeds="from_km,to_km,speed\n0,20,80\n",
        loops="name,end,points_km,mli_km,zone_start_km,zone_end_km\nALPHA,WEST,7.02,7,2,4\n",
        signals="name,km,direction\nS1,12,increasing\n",
    )
    path = folder / "small.toml"
    path.write_text(
        f'title = "{title}"\nroute = "line"\ntrain = "passenger"\nbriefing = "{title}"\n'
        f"[start]\nplace = {start_km}\nspeed = 72\n[end]\ntime_s = {end_s}\n{extra}"
    )
    return str(path)


def karri_file(folder, *, start="place = 7.0", name="7SP3", other=True):
    """Two trains that face each other across Karri, and no order for either."""
    path = folder / "two.toml"
    path.write_text(
        'title = "Two"\nroute = "karri"\ntrain = "passenger"\ndriver.accepts_orders = true\n'
        f"[start]\n{start}\n"
        + other
        * f'[[other_train]]\nname = "{name}"\nplace = 15\ndirection = "decreasing"\n'
    )
    return str(path)


def open_desk(source, *route_and_train):
    return Desk(open_source(str(source), *route_and_train))


def go_to(desk, at_s):
    desk.seek(at_s)
    desk.advance(0)


class Seat:
    """Works the windows as a trainer does."""

    def __init__(self):
        self.now_s = 0.0
        self.windows = DeskWindow(sound=False, clock=lambda: self.now_s)

    @property
    def desk(self):
        return self.windows.desk

    def open(self, source, *route_and_train):
        self.windows.open(lambda: open_source(str(source), *route_and_train))
        self.settle()

    def settle(self):
        """Wait for any long job, and let the layouts follow."""
        while self.windows.job:
            time.sleep(0.005)
            self.windows.advance()
        self.windows.advance()
        for _ in range(2):
            for window in (self.windows.window, self.windows.trainee):
                window.grabWindow()
            QGuiApplication.processEvents()

    def wait(self, seconds):
        for _ in range(round(seconds * 4)):
            self.now_s += 0.25
            self.windows.advance()
            self.windows.cab.poll()
        self.settle()

    def item(self, name):
        windows = self.windows.window, self.windows.trainee, self.windows.cab.window
        return next(filter(None, (find_item(window, name) for window in windows)), None)

    def text(self, name):
        return self.item(name).property("text")

    def items(self, window):
        return list(visible_items(window.contentItem()))

    def click(self, name, across=0.5):
        item = self.item(name)
        at = item.mapToScene(QPointF(item.width() * across, item.height() / 2)).toPoint()
        QTest.mouseClick(item.window(), Qt.MouseButton.LeftButton, pos=at)
        self.settle()

    def pick(self, button, path, sheet=None):
        self.click(button)
        dialog = (sheet or self.windows.chooser).dialog
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.settle()

    def type(self, name, text):
        """Over what the field holds."""
        self.click(name)
        window = self.item(name).window()
        QTest.keySequence(window, QKeySequence.StandardKey.SelectAll)
        for letter in text:
            QTest.keyClick(window, letter)

    def choose(self, name, words):
        """From a drop-down list, by the keyboard."""
        choice = self.item(name)
        row = list(choice.property("model")).index(words)
        self.click(name)
        choice.forceActiveFocus()
        QTest.keyClick(choice.window(), Qt.Key.Key_Home)
        for _ in range(row):
            QTest.keyClick(choice.window(), Qt.Key.Key_Down)
        QTest.keyClick(choice.window(), Qt.Key.Key_Return)
        self.settle()

    def on_map(self, km, to_km=None):
        """Click the line in the route editor, or drag along it."""
        chart, item = self.windows.workshop.map, self.item("route_map")
        start, end = (
            item.mapToScene(QPointF(*chart.pixel_of(each * 1000))).toPoint()
            for each in (km, to_km or km)
        )
        QTest.mousePress(item.window(), Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(item.window(), end)
        QTest.mouseRelease(item.window(), Qt.MouseButton.LeftButton, pos=end)
        self.settle()
