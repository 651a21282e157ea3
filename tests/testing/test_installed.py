"""The plugin as a tester meets it: installed, from a folder of their own."""

import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

from cabunit.sim.faults import FAULTS
from cabunit.testing import Cab, Screen

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGE = (DOCS / "testing.md").read_text()


def run_pytest(folder, source, *flags):
    (folder / "test_mine.py").write_text(source)
    hidden = ("QT_", "DISPLAY", "WAYLAND", "PYTHONPATH", "PYTEST_")
    env = {key: value for key, value in os.environ.items() if not key.startswith(hidden)}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *flags]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True).stdout


def test_the_examples_in_the_docs_pass_with_no_display(tmp_path):
    source = "\n\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    output = run_pytest(tmp_path, source)
    assert source.count("def test_") >= 4
    assert f"{source.count('def test_')} passed" in output, output


def test_the_plugin_loads_nothing_until_used_and_the_core_needs_no_qt(tmp_path):
    source = """
import sys

def test_unused():
    loaded = {name for name in sys.modules if name.startswith("cabunit")}
    assert loaded == {"cabunit", "cabunit.testing", "cabunit.testing.plugin"}

def test_core(make_cab):
    cab = make_cab(start="100 m after COOK WEST zone", speed=90)
    cab.press("set_for_loop")
    assert cab.screen.icaps == "CONFIRM POINT OPERATION"
    assert "PySide6" not in sys.modules

def test_window(make_cab):
    make_cab(window=True)

def test_time_out(make_cab):
    make_cab().wait_until(lambda: False, timeout_s=1)
"""
    output = run_pytest(tmp_path, source, "-p", "no:pytest-qt")
    assert "2 failed, 2 passed" in output, output
    assert "window=True needs pytest-qt" in output
    assert "did not come true within 1 s" in output
    assert "cab.py" not in output  # the traceback ends at the tester's own line


def test_the_docs_list_every_public_name_and_every_fault():
    names = [name for name in vars(Cab) if not name.startswith("_")]
    names += [field.name for field in fields(Screen)]
    assert [name for name in names if not re.search(rf"`{name}[`(]", PAGE)] == []
    scenarios = (DOCS / "scenarios.md").read_text()
    assert [name for name in FAULTS if f"| `{name}` |" not in scenarios] == []
