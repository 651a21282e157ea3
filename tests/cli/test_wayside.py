"""`cabunit wayside` as its own process, on a pseudo-terminal."""

import json
import os
import select
import subprocess
import sys
import time

import pytest
from support.radio import COOK, SIGNER, cab, line, want

from cabunit.cli.main import main
from cabunit.core.link.messages import Restriction, SetLoop
from cabunit.errors import InputError
from cabunit.live.settings.keys import load_signer
from cabunit.sim.wayside import Wayside
from cabunit.sim.wayside.console import Console

needs_pty = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")


@pytest.fixture
def route(tmp_path):
    track = {"type": "LineString", "coordinates": [[130, -30], [130.3, -30]]}
    (tmp_path / "track.geojson").write_text(json.dumps(track))
    (tmp_path / "loops.csv").write_text(
        "name,end,points_km,mli_km,zone_start_km,zone_end_km\nCOOK,WEST,10,9.9,3,5\n"
    )
    return str(tmp_path)


@pytest.fixture
def started(route):
    """The process, once ready, and our end of its port."""
    main(["keys"])
    ours, theirs = os.openpty()
    words = ["wayside", "--route", route, "--radio", os.ttyname(theirs), "--speed", "200"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with (
        os.fdopen(ours, "r+b", buffering=0) as port,
        subprocess.Popen([sys.executable, "-m", "cabunit", *words], text=True, **pipes) as process,
    ):
        try:
            assert json.loads(process.stdout.readline())["event"] == "ready"
            yield process, port
        finally:
            process.kill()
            os.close(theirs)


@needs_pty
def test_a_separate_wayside_sets_the_points_after_its_input_has_closed(started):
    process, port = started
    process.stdin.close()
    link, shown = cab(signer=load_signer(None)), None
    wants, end_s = [want(COOK, SetLoop("WEST", 1, 20), every_s=0.1)], time.monotonic() + 30
    while shown != "loop" and time.monotonic() < end_s:
        data = port.read(999) if select.select([port], [], [], 0.02)[0] else b""
        for reply in link.receive(time.monotonic(), data):
            shown = reply.answer.statuses[0].indicator
        if sent := link.transmit(time.monotonic(), wants):
            port.write(sent.frame)
    process.terminate()
    events = [json.loads(text) for text in process.stdout]
    changes = [(each["state"], each["points"]) for each in events if each["event"] == "loop"]
    assert (changes[0], changes[-1]) == (("stop", "normal"), ("loop", "reverse"))
    assert process.wait() == 0


@needs_pty
def test_the_wayside_outlives_a_bad_line_and_a_lost_port(started):
    process, port = started
    port.close()
    print("nowhere danger\ncook west door_open", file=process.stdin, flush=True)
    assert json.loads(process.stdout.readline())["state"] == "stop"
    process.terminate()
    messages = process.stderr.read()
    assert "no device 'nowhere'" in messages
    assert "radio port lost" in messages
    assert process.wait() == 0


def test_the_wayside_has_no_built_in_key_and_names_a_bad_port(route, tmp_path, capsys):
    words = ["wayside", "--route", route, "--radio", str(tmp_path / "no-port")]
    assert main(words) == 2
    assert "cabunit keys" in capsys.readouterr().err
    main(["keys"])
    assert main(words) == 2
    assert "no-port: cannot open the radio port" in capsys.readouterr().err


def test_the_console_follows_its_script_trains_and_restrictions():
    wayside = Wayside(line(), SIGNER, 1)
    console = Console(line(), wayside, [(5, "S1", "danger")])
    assert console.step(0, b"") == console.step(4.9, b"") == (b"", [])
    console.obey("trains 49500 49300")
    console.obey("restrictions 900 100 36 2000 3000 ESR")
    _, events = console.step(5, b"\xc0junk\xc0")
    assert [event["event"] for event in events] == ["rejected", "signal", "crossing", "control"]
    assert events[2]["words"] == "warning, healthy"
    assert wayside.restrictions == [Restriction(100, 900, 10.0), Restriction(2000, 3000, None)]


@pytest.mark.parametrize("text", ["S1", "trains 5", "trains nan 1", "restrictions 1 2 0"])
def test_the_console_refuses_a_line_it_cannot_use(text):
    with pytest.raises(InputError):
        Console(line(), Wayside(line(), SIGNER, 1)).obey(text)
