import csv
import zipfile
from pathlib import Path

import pytest
from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from support.desk import Seat, go_to, scenario_file

from cabunit.record.retention import default_folder
from cabunit.training.assess.register import read_register


class Trainer(Seat):
    def type(self, name, text):
        item = self.item(name)
        at = item.mapToScene(QPointF(10, 10)).toPoint()
        item.window().requestActivate()
        QTest.qWaitForWindowActive(item.window())
        QTest.mouseClick(item.window(), Qt.MouseButton.LeftButton, pos=at)
        item.selectAll()
        for char in text:
            QTest.keyClick(item.window(), char)

    def drive(self, lesson, name, notch):
        self.open(lesson)
        self.type("trainee_name", name)  # with no Enter
        self.click(notch)
        go_to(self.desk, 60)

    def save_as(self, button, path):
        self.pick(button, path, self.windows.classroom)


@pytest.fixture
def trainer(qapp):
    yield (trainer := Trainer())
    trainer.windows.close()


def test_a_class_is_taught_judged_exported_and_deleted(trainer, tmp_path, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", (shown := []).append)
    lesson = scenario_file(tmp_path, end_s=30)
    trainer.drive(lesson, "<b>Ann", "power_4")
    trainer.wait(1.25)
    assert trainer.windows.desk.simulation.examiner.result().passed is False
    trainer.drive(lesson, "Bo", "coast")

    trainer.windows.arrangement.place(QRect(0, 0, 1366, 768))
    trainer.settle()
    trainer.click("verdict")
    assert not trainer.windows.cab.window.isVisible()  # put away, rather than half covered
    assert trainer.text("class_trainee") == "Bo"
    assert trainer.text("mistake_0") in ("Do your own braking", "Keep within the speed limits")
    trainer.click("verdict_fail")
    trainer.type("verdict_remarks", "Asleep")
    trainer.click("verdict_save")
    trainer.click("class_debrief_model")
    page = Path(shown[0].toLocalFile()).read_text(encoding="utf-8")
    assert all(words in page for words in ("<b>Failed</b>", "Asleep", "Model"))

    trainer.save_as("class_csv", tmp_path / "class.csv")
    rows = csv.DictReader((tmp_path / "class.csv").read_text().splitlines())
    assert sorted((r["trainee"], r["computed"], r["passed"], r["remarks"]) for r in rows) == [
        ("<b>Ann", "false", "false", ""),
        ("Bo", "true", "false", "Asleep"),
    ]
    trainer.save_as("class_export", tmp_path / "bo.zip")
    assert "001-small.sqlite" in zipfile.ZipFile(tmp_path / "bo.zip").namelist()

    trainer.click("class_delete")
    trainer.click("class_delete_confirm")
    assert list(read_register([default_folder()]).trainees) == ["<b>Ann"]
    assert trainer.text("class_trainee") == "<b>Ann"
    assert not list(default_folder().with_name("debriefs").iterdir())

    trainer.click("class_close")
    assert trainer.windows.cab.window.isVisible()
    trainer.click("verdict")  # on Bo's run, which must not open Ann's
    assert "has been deleted" in trainer.text("notice")
