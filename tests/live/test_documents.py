import re
from pathlib import Path

from cabunit.core.loco.protocol import LineReader, Report, Selector, encode_demand, encode_report
from cabunit.live.settings.config import Config, read_config

DOCS = Path(__file__).parents[2] / "docs"


def test_the_locomotive_pages_example_lines_are_the_ones_on_the_wire():
    lines = re.findall(rb"`(\$\w+,\d\S+)`", (DOCS / "locomotive.md").read_bytes())
    wire = b"\r\n".join(lines) + b"\r\n"
    demands, reports = LineReader().demands(wire), LineReader().reports(wire)
    assert [demand.outputs for demand in demands] == [0, 1, 3, 7]
    assert reports[1] == Report(17, 0, Selector.FORWARD, 22.222, 1)
    assert b"".join([*map(encode_demand, demands), *map(encode_report, reports)]) == wire


def test_the_installers_page_has_a_working_configuration_and_names_every_key(tmp_path):
    page = (DOCS / "installing.md").read_text("utf-8")
    (path := tmp_path / "cabunit.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", page)[1])
    assert read_config(path).ports().keys() == {"gps", "radio", "loco"}
    assert [key for key in Config.__struct_fields__ if f"| `{key}`" not in page] == []
