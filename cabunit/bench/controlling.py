"""The desk's three windows, playing a scenario flat out with the control tab showing."""

import json
import sys
import time

from PySide6.QtCore import SIGNAL, QEventLoop, QObject, QRect, QTimer

from cabunit.qt.app import application
from cabunit.qt.desk.window import DeskWindow
from cabunit.qt.items import find_item
from cabunit.training.desk.desk import RATES
from cabunit.training.desk.opening import open_source

_SCREEN = QRect(0, 0, 1366, 768)


def _wait(milliseconds: int) -> None:
    loop = QEventLoop(application())
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def main() -> None:
    """It prints the share done as it goes, and then what it found, as JSON Lines."""
    scenario, run_s = sys.argv[1], float(sys.argv[2])
    windows = DeskWindow(sound=False)
    windows.arrangement.place(_SCREEN)
    windows.open(lambda: open_source(scenario))
    while windows.job:
        _wait(50)
    desk, tab = windows.desk, find_item(windows.window, "tab_control")
    assert desk
    assert tab
    tab.metaObject().invokeMethod(tab, "click")
    _wait(50)
    graph, pictures = find_item(windows.window, "graph"), list[None]()
    assert graph
    QObject.connect(graph, SIGNAL("viewChanged()"), lambda: pictures.append(None))
    began_s, began_cpu_s = time.perf_counter(), time.process_time()
    desk.rate = RATES[-1]
    desk.play(True)
    while desk.playing and desk.now_s < desk.start_s + run_s:
        _wait(250)
        print(json.dumps({"share": min(desk.now_s / run_s, 1.0)}), flush=True)
    desk.close()
    traffic, rows = desk.simulated().traffic, desk.control.at(desk.now_s).trains
    found = {
        "run_s": desk.now_s - desk.start_s,
        "took_s": time.perf_counter() - began_s,
        "cpu_s": time.process_time() - began_cpu_s,
        "pictures": len(pictures),
        "without_orders": sum(row.order is None for row in rows),
        "failures": [str(each) for each in traffic.found.failures],
    }
    windows.close()
    print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
