"""`cabunit control` as its own process, and its journal."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from support.control import DOWN, UP, Office
from support.signed import SIGNS, signed_folder, signed_route

from cabunit.cli.main import main
from cabunit.control.centre import Control
from cabunit.control.commands import BlockTrack, Enrol, Issue, Standing
from cabunit.control.track import Piece
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import TRAIN_CONTROL, Request
from cabunit.core.link.orders import Sighting
from cabunit.core.protections.orders.book import Book
from cabunit.errors import InputError
from cabunit.live.control_journal import Journal
from cabunit.live.control_lines import command_of
from cabunit.live.settings.keys import load_signer
from cabunit.route.signs import Goal

SAMPLE = Path(__file__).parents[1] / "samples" / "control-1.journal"
TERRITORY = signed_route().territory
needs_pty = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")


@contextmanager
def running(route, journal, *flags):
    """The process, what it said when ready, and our end of its radio. It ends by SIGKILL."""
    ours, theirs = os.openpty()
    words = ["--route", route, "--radio", os.ttyname(theirs), "--journal", journal, *flags]
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    command = [sys.executable, "-m", "cabunit", "control", *words]
    with (
        os.fdopen(ours, "r+b", buffering=0) as port,
        subprocess.Popen(command, text=True, **pipes) as process,
    ):
        try:
            yield process, json.loads(process.stdout.readline()), port
        finally:
            process.send_signal(signal.SIGKILL)
            os.close(theirs)


def talk(port, link, book, done):
    seen, end_s = Sighting(6995, 7005, 500, UP), time.monotonic() + 30
    while not done(book):
        assert time.monotonic() < end_s
        data = port.read(999) if select.select([port], [], [], 0.02)[0] else b""
        for reply in link.receive(time.monotonic(), data):
            for told in reply.answer.statuses:
                book = book.hear(told, can_keep=True)
        want = Request(TRAIN_CONTROL, book.report(TERRITORY.version, seen), 0.05)
        if sent := link.transmit(time.monotonic(), [want]):
            port.write(sent.frame)
    return book


@needs_pty
def test_killed_at_any_moment_it_comes_back_with_all_that_it_had_said(tmp_path):
    main(["keys"])
    route, journal = signed_folder(tmp_path), tmp_path / "journal"
    link = CabLink(load_signer(None), 7, 1, 9600, 0.05)
    with running(route, journal, "--new") as (process, _, port):
        talk(port, link, Book(), lambda _: link.answered > 1)
        print("nonsense\ntrain 7 4PM6\norder 4pm6 karri loop", file=process.stdin, flush=True)
        book = talk(port, link, Book(), lambda book: book.offer)
        talk(port, link, book.accept(), lambda book: book.live)
    told = set()
    for burst in (1, 40, 0):
        with running(route, journal) as (process, ready, _):
            [train] = ready["trains"]
            assert {"from_m": 14100, "to_m": 16100, "loop": True} in train["reserved"]
            assert told <= {block["number"] for block in ready["blocks"]}
            print("block 33 34\n" * 500, file=process.stdin, flush=True)
            told |= {json.loads(process.stdout.readline())["number"] for _ in range(burst)}
            process.send_signal(signal.SIGKILL)  # in the midst of the rest
            told |= {json.loads(line)["number"] for line in process.stdout}


def history():
    office = Office()
    office.add("A", 7000, UP)
    office.add("B", 25000, DOWN)
    office.order("A", "KARRI", "loop")
    office.do(BlockTrack(33000, 34000, "tamping"))
    office.refusal("B", "KARRI", "main")
    return office.records


def test_a_journal_cut_at_any_byte_of_a_write_keeps_all_before_it_and_goes_on(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(os, "fsync", lambda _: None)  # only for speed
    path, (*before, last) = tmp_path / "journal", history()
    with closing(Journal(path, TERRITORY, new=True)) as journal:
        journal.append(before)
        start = path.stat().st_size
        journal.append([last])
    data = path.read_bytes()
    for length in range(start, len(data) + 1):
        path.write_bytes(data[:length])
        kept = [*before, last] if length >= len(data) - 1 else before
        with closing(Journal(path, TERRITORY)) as journal:
            assert journal.records == kept
            journal.append([last])
        with closing(Journal(path, TERRITORY)) as journal:
            assert journal.records == [*kept, last]


def test_a_journal_of_version_1_still_opens(tmp_path):
    (path := tmp_path / "journal").write_bytes(SAMPLE.read_bytes())
    with closing(Journal(path, TERRITORY)) as journal:
        view = Control(TERRITORY, Office().signer, 1, journal.records).view()
        with pytest.raises(InputError, match="another train control"):
            Journal(path, TERRITORY)
    assert view.trains[0].reserved == (Piece(14100, 16100, loop=True), Piece(6495, 14100))
    assert (view.trains[1].offer.limit_m, view.blocks[0].purpose) == (14100, "tamping")


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        (lambda data: data.replace(b"16100", b"16000", 1), [], "line 6: damaged"),
        (lambda data: data[:-3] + b"\n", [], "line 10: damaged"),
        (lambda data: b"", [], "not a train control journal"),
        (lambda data: b'7faee593 {"cabunit_control_journal":2}\n', [], "needs a newer cabunit"),
        (lambda data: data, ["--new"], "already exists"),
        (None, [], "start one with --new"),
    ],
)
def test_a_journal_that_may_hide_an_order_is_refused_untouched(
    tmp_path, capsys, change, flags, cause
):
    main(["keys"])
    path = tmp_path / "journal"
    if change:
        path.write_bytes(change(SAMPLE.read_bytes()))
    words = ["--route", str(signed_folder(tmp_path)), "--radio", "loop://", "--journal", str(path)]
    assert main(["control", *words, *flags]) == 2
    assert cause in capsys.readouterr().err
    assert path.read_bytes() == change(SAMPLE.read_bytes()) if change else not path.exists()


def test_a_journal_is_only_for_its_own_route(tmp_path):
    (path := tmp_path / "journal").write_bytes(SAMPLE.read_bytes())
    with pytest.raises(InputError, match="other signs"):
        Journal(path, signed_route(signs=SIGNS.replace("8.5,", "8.6,")).territory)


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ('train 7 "Up ore" Decreasing loop', Enrol(7, "Up ore", DOWN, "loop")),
        ("ORDER A karri Loop from box  # cross B", Issue("A", "karri", Goal.LOOP, "box")),
        ("standing A 7 500 increasing", Standing("A", pytest.approx(7000), 500, UP)),
        ("  ", None),
    ],
)
def test_typed_lines_become_commands(line, command):
    assert command_of(signed_route(), line) == command


@pytest.mark.parametrize(
    "line", ["go", "order A KARRI", "order A KARRI siding", "train x A", "block 1 99", "cancel 'A"]
)
def test_a_line_that_cannot_be_used_is_refused(line):
    with pytest.raises(InputError):
        command_of(signed_route(), line)
