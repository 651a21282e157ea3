from pathlib import Path
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from cabunit.cli.main import main
from cabunit.errors import InputError
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.live.memory import last_first, recall
from cabunit.live.ports import naming as ports
from cabunit.live.ports.naming import PortName, parse_port
from cabunit.live.settings import config as config_module
from cabunit.live.settings.config import Config, find_config, read_config, save_config, user_path

SAMPLES = Path(__file__).parents[1] / "samples"


def test_the_version_1_samples_open():
    config = read_config(SAMPLES / "config-v1.toml")
    assert (config.route, config.train, config.address) == ("nullarbor", "freight", 8114)
    assert config.keys_path == SAMPLES / "keys"
    assert config.ports()["radio"] == PortName("/dev/ttyUSB0", 4800)
    memory = recall(SAMPLES / "unit-memory-v1.json")
    assert (memory.address, memory.train.length_m, memory.running) == (8114, 700, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "version 2 needs a newer cabunit"),
        ('locco = "COM3"', "line 1: locco is not a known key; is it loco"),
        ("address = 70000", "line 1: address must be"),
        ('radio = "gpsd://localhost"', "cabunit.toml: .* gpsd can only be the gps port"),
        ('gps = "@9600"', "names no port"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (path := tmp_path / "cabunit.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(path)


def test_a_port_may_carry_its_baud_rate():
    assert parse_port("COM3@115200") == PortName("COM3", 115200)
    assert parse_port("socket://host:1") == PortName("socket://host:1")


def test_saving_changes_only_the_lines_that_differ(tmp_path):
    text = (SAMPLES / "config-v1.toml").read_text()
    (path := tmp_path / "cabunit.toml").write_text(text)
    save_config(path, replace(read_config(path), radio="COM4", train=""))
    assert path.read_text() == text.replace("/dev/ttyUSB0@4800", "COM4").replace('"freight"', '""')


def test_saving_keeps_a_file_that_could_not_be_read(tmp_path):
    (path := tmp_path / "cabunit.toml").write_text("gps = = 1")
    save_config(path, config := Config(route="nullarbor", gps='a "quoted" \\ name'))
    assert read_config(path) == config
    assert (tmp_path / "cabunit.toml.unread-1").read_text() == "gps = = 1"


def test_the_users_file_outranks_the_machines(tmp_path, monkeypatch):
    monkeypatch.setattr(config_module, "SYSTEM_PATH", system := tmp_path / "cabunit.toml")
    assert find_config(None) == user_path()
    system.touch()
    assert find_config(None) == system
    save_config(user_path(), Config())
    assert find_config(None) == user_path()


def test_an_amended_train_is_offered_first_however_often_it_is_amended():
    stored = shipped_trains()
    assert [t.name for t in last_first(load_train("passenger"), stored)][:2] == [
        "passenger",
        "freight",
    ]
    first = last_first(replace(load_train("freight"), length_m=900), stored)[0]
    again = last_first(replace(first, length_m=800), stored)
    assert [(train.name, train.length_m) for train in again[:2]] == [
        ("freight (last)", 800),
        ("freight", 1800),
    ]


def test_ports_lists_usb_adapters_first_under_their_stable_names(tmp_path, monkeypatch, capsys):
    def port(device, description, vid=None, pid=None, serial_number=None):
        return SimpleNamespace(**locals())

    device = str(tmp_path / "ttyUSB0")
    (link := tmp_path / "usb-u-blox").symlink_to(device)
    found = [port("/dev/ttyS0", "n/a"), port(device, "u-blox 7", 0x1546, 0x1A7)]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    monkeypatch.setattr(ports, "_STABLE_LINKS", [(tmp_path, "usb-*")])
    assert main(["ports"]) == 0
    assert capsys.readouterr().out == f"{link}  {device}  1546:01a7  u-blox 7\n/dev/ttyS0\n"
