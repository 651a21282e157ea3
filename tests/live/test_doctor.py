import json
import os
from collections import Counter

import pytest

from cabunit.cli.main import main
from cabunit.core.link.codec import Deframer
from cabunit.core.link.messages import Poll
from cabunit.live.doctor import examination, machine
from cabunit.live.doctor.devices import check_permission
from cabunit.live.doctor.finding import Finding, Verdict
from cabunit.live.ports.naming import PortName
from cabunit.sim.receiver import nmea_epoch


def findings(doctor):
    return {found["check"]: found for found in map(json.loads, doctor.lines)}


def test_a_sound_installation_passes_and_nothing_is_commanded(bench):
    bench.wayside()
    doctor = bench.start("doctor", *bench.flags("radio", "loco"), "--json", "--wait", 30)
    assert doctor.wait() == 0, doctor
    found = findings(doctor)
    assert found.pop("sound")["verdict"] in ("ok", "warn")  # as the machine has it
    assert {each["verdict"] for each in found.values()} == {"ok"}
    assert found.keys() >= {"display", "permissions", "fix", "radio", "keys", "disk", "locomotive"}
    assert found["fix"]["detail"].startswith("0.00000, 10.01")
    assert bench.demands == []
    sent = Deframer().packets(bench.transmitted, Counter())
    assert {packet.message.question for packet in sent} == {Poll()}
    assert "5a5a" not in str(doctor)


def test_each_fault_is_named_with_its_remedy(bench):
    bench.receiver = lambda _: bench.gps.write(nmea_epoch(0, 0, 0, 0, 0, valid=False))
    bench.loco.unplug()
    bench.keys.chmod(0o644)
    env = {"QT_QPA_PLATFORM": "absent", "XDG_DATA_HOME": str(bench.keys)}
    doctor = bench.start("doctor", *bench.flags("radio", "loco"), "--json", "--wait", 1, env=env)
    assert doctor.wait() == 1
    found = findings(doctor)
    for check, verdict, words in (
        ("display", "fail", "no window opens"),
        ("disk", "fail", "cannot write"),
        ("keys", "warn", "open to other users"),
        ("loco port", "fail", "no such device"),
        ("fix", "fail", "has no fix"),
        ("radio", "warn", "no answer"),
    ):
        assert (found[check]["verdict"], words in found[check]["detail"]) == (verdict, True), check
        assert found[check]["remedy"]


def test_a_port_closed_to_this_user_is_found(tmp_path, monkeypatch):
    (device := tmp_path / "ttyUSB0").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may open anything
    monkeypatch.setattr(type(device), "group", lambda _: "dialout")
    assert "usermod -aG dialout" in check_permission(PortName(str(device))).remedy


@pytest.mark.parametrize("display", [False, True])
def test_a_missing_setting_names_its_file_and_set_up_only_where_it_can_open(
    tmp_path, monkeypatch, capsys, display
):
    (path := tmp_path / "cabunit.toml").write_text("version = 1")
    monkeypatch.setattr(examination, "has_display", lambda: display)
    for slow in ("display", "sound"):
        monkeypatch.setattr(machine, f"check_{slow}", lambda: Finding("", Verdict.OK, ""))
    assert main(["doctor", "--config", str(path), "--json"]) == 1
    found = map(json.loads, capsys.readouterr().out.splitlines())
    remedies = {each["check"]: each["remedy"] for each in found}
    for check, key in (("route", "route"), ("gps port", "gps"), ("loco port", "loco")):
        assert remedies[check].startswith(f"set `{key}` in {path}")
        assert ("--setup" in remedies[check]) == display


def test_a_file_that_cannot_be_read_brings_no_verdict_on_its_settings(bench):
    path = bench.folder / "cabunit.toml"
    path.write_text('route = "bench"\ngps = "loop://"\nradio = "loop://"\nlocco = "COM3"\n')
    doctor = bench.start("doctor", "--config", path, "--json")
    assert doctor.wait() == 1
    assert list(findings(doctor)) == ["configuration", "display", "sound", "disk"]
    assert "line 4" in findings(doctor)["configuration"]["detail"]


def test_a_wayside_that_has_revoked_the_cabs_key_does_not_answer_it(bench):
    stolen = bench.folder / "stolen"
    stolen.touch(0o600)
    stolen.write_bytes(bench.keys.read_bytes())
    assert main(["keys", "replace", "--keys", str(bench.keys)]) == 0
    wayside = bench.wayside()
    doctor = bench.start("doctor", *bench.flags("radio"), "--keys", stolen, "--json", "--wait", 2)
    doctor.wait()
    assert bench.transmitted
    assert (findings(doctor)["radio"]["verdict"], wayside.events("answer")) == ("warn", [])
    bench.run("radio")
    wayside.expect("answer")
