"""Today's cab and wayside, each against the other end as it was first released.

The sample is a conversation between that release's two ends, with what its cab made of each answer.
Never make it again from today's code.
"""

import hmac
import json
from io import BytesIO
from pathlib import Path

import msgspec
from msgspec.structs import astuple
from support.control import UP, Office

from cabunit.core.link.auth import KeySigner
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import Device, Kind, LoopStatus, Question, Request, Restriction
from cabunit.formats.routes.load import load_route
from cabunit.sim.wayside import Wayside

SAMPLES = Path(__file__).parents[2] / "samples"
EXCHANGES = [json.loads(line) for line in (SAMPLES / "radio-v1.jsonl").read_bytes().splitlines()]
KEY = bytes(range(32))
REFUSALS = (None, "local_control", "points_occupied", "other_train", "points_failed", "unknown_end")


def unframed(frame):
    before, stuffed, after = frame.split(b"\xc0")
    data = stuffed.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
    assert before == after == b""
    assert len(data) <= 1024
    return data[:-12], data[-12:]


def read_by_first_cab(exchange, frame):
    """By its rules, restated without the codec. It drops a frame with anything else in it."""
    (asked, _), (body, tag) = unframed(bytes.fromhex(exchange["asked"])), unframed(frame)
    parts = (":".join(exchange["device"]).encode(), asked, body)
    text = b"cabunit radio 1\0" + b"".join(len(part).to_bytes(4) + part for part in parts)
    assert tag == hmac.digest(KEY, text, "sha256")[:12]
    assert body[:8] == b"\x18" + asked[1:6] + asked[12:14]
    rest, statuses = BytesIO(body[15:]), []

    def take(length):
        data = rest.read(length)
        assert len(data) == length
        return data

    def optional(per_unit):
        return None if (value := int.from_bytes(take(2))) == 0xFFFF else value / per_unit

    while first := rest.read(1):
        match divmod(first[0], 16):
            case 1, (0 | 1 | 2 | 4 | 5 | 6) as low:
                left_s, end = optional(10), take(take(1)[0]).decode()
                statuses.append([end, ("stop", "main", "loop")[low & 3], left_s, low > 3])
            case 2, low if low < 4:
                statuses.append([("danger", "proceed", "diverging", "occupied")[low]])
            case 3, low if low < 8:
                statuses.append([bool(low & bit) for bit in (1, 2, 4)])
            case 4, 0:
                ends_m = [int.from_bytes(take(4), signed=True) for _ in range(2)]
                statuses.append([*ends_m, optional(360)])
            case unknown:
                raise AssertionError(f"the first cab drops a frame with the status {unknown}")
    return REFUSALS[body[14]], statuses


def test_the_restated_rules_read_the_sample_as_the_first_cab_did():
    for each in EXCHANGES:
        read = read_by_first_cab(each, bytes.fromhex(each["answered"]))
        assert read == (each["refusal"], each["statuses"])


def test_the_first_cab_learns_the_same_from_today_s_wayside():
    wayside = Wayside(load_route(str(SAMPLES / "route-v1")), KeySigner([KEY]), 22)
    wayside.restrictions += [Restriction(26000, 26400, 40 / 3.6), Restriction(27000, 27100, None)]
    last_s, passed_by = 0, []
    for each in EXCHANGES:
        for now_s in range(last_s, each["at_s"]):
            wayside.step(now_s, b"", ())
        last_s = each["at_s"]
        if each["state"]:
            wayside.set_state(*each["state"])
        frame = wayside.step(last_s, bytes.fromhex(each["asked"]), ())
        refusal, statuses = read_by_first_cab(each, frame)
        if each["device"][0] == "loop":  # it looks only for the ends that its route names
            passed_by += [end for end, *_ in statuses if end not in ("WEST", "EAST")]
            statuses = [status for status in statuses if status[0] not in passed_by]
        assert (refusal, statuses) == (each["refusal"], each["statuses"])
    assert " N-" in passed_by  # so lies were told


def test_today_s_cab_asks_as_the_first_did_and_understands_the_first_wayside():
    cab = CabLink(KeySigner([KEY]), 1, 11, 1200, 0.1)
    for each in EXCHANGES:
        device = Device(Kind(each["device"][0]), each["device"][1])
        want = Request(device, msgspec.convert(each["question"], Question), 0.0)
        assert cab.transmit(each["at_s"], [want]).frame.hex() == each["asked"]
        [reply] = cab.receive(each["at_s"] + 0.5, bytes.fromhex(each["answered"]))
        assert reply.answer.refusal == each["refusal"]
        for status, known in zip(reply.answer.statuses, each["statuses"], strict=True):
            no_lie = [None] if isinstance(status, LoopStatus) else []
            assert list(astuple(status)) == known + no_lie


def test_the_first_release_takes_no_frame_of_train_orders_for_one_of_its_own():
    """Both its ends drop a frame of an unknown type, and an answer with an unknown status."""
    office = Office()
    office.add("A", 7000, UP)
    assert office.refusal("A", "KARRI", "loop") is None
    asked = office.frame("A")
    answered = office.control.step(office.now_s, asked).radio
    assert unframed(asked)[0][0] not in (0x10, 0x11, 0x12, 0x13, 0x18, 0x19)
    body, _ = unframed(answered)
    assert (body[0], body[15] // 16 in (1, 2, 3, 4)) == (0x18, False)
