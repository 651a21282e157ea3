"""The first release's scenarios are promises: a file may only gain tables for assessment."""

import hashlib

import pytest

from cabunit.training.scenario.load import find_scenario

# The length of each as released, and the start of its SHA-256.
RELEASED = {
    "brake-link-lost": (529, "73cb295b79cb6a66"),
    "buffer-stop": (702, "68b2f10a64f9414b"),
    "crossing-gates-fail": (728, "cd507cf670f6486b"),
    "crossing-no-hsok": (878, "e240543861247b0e"),
    "crossing-radio-lost": (753, "e2755d76fbc79764"),
    "emergency-restriction": (883, "e3fdb3b8762b972d"),
    "gps-lost-in-zone": (752, "bb26fb0199ae6a33"),
    "healthy-crossings": (755, "91c67168706245db"),
    "late-request": (1049, "20b138b46716b007"),
    "lost-reply": (1149, "2cb89fcc0b8bf2fa"),
    "missed-beacon": (837, "ced4058ecdae1c24"),
    "missed-zone": (1504, "f86ec27d01f22243"),
    "pass-stop-signal": (881, "64c195b982d61ef9"),
    "points-stick": (1163, "a650855274c203e8"),
    "red-indicator": (1109, "3c419cef1439cc40"),
    "roll-away": (548, "b423722d955998ae"),
    "signal-at-danger": (799, "9e0bd60846cd2e43"),
    "signal-put-back": (695, "8ad063309be27bcf"),
    "take-the-loop": (1136, "3ed5c0035b9eddf1"),
    "temporary-restriction": (930, "439a398e50c6ae90"),
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_scenario_begins_with_its_released_text(name):
    length, digest = RELEASED[name]
    data = find_scenario(name).read_bytes().replace(b"\r\n", b"\n")
    assert hashlib.sha256(data[:length]).hexdigest()[:16] == digest
    added = [line for line in data[length:].decode().splitlines() if line and line[0] != "#"]
    tables = {line for number, line in enumerate(added) if line[0] == "[" or not number}
    assert tables <= {"[[criterion]]", "[[model]]", "[assessment]"}
