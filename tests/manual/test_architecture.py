"""The architecture page's protection works as the page says, and the files it names exist."""

import re
from pathlib import Path

from support.lines import km, line

from cabunit.core import unit

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


def test_one_class_and_one_line_add_a_protection(make_cab, monkeypatch):
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    monkeypatch.setattr(unit, "PROTECTIONS", (*unit.PROTECTIONS, names["Bridge"]))
    cab = make_cab(line(), train="passenger", start=km(3000), speed=100, driver="steady")
    cab.drive_to(km(5000))
    assert cab.true_speed < 36 + 7.5  # 10 m/s, and the emergency margin
    assert cab.events("brake")[0]["cause"] == "weak bridge"


def test_every_file_that_the_architecture_page_names_exists():
    named = set(re.findall(r"`([\w/]+\.py)`", PAGE))
    assert len(named) > 10
    places = ROOT, ROOT / "cabunit" / "core"
    assert [name for name in named if not any((each / name).exists() for each in places)] == []
