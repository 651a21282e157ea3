import random

from support.live import sentences


def test_the_baud_rate_is_found_and_then_kept(bench):
    noise = random.Random(1).randbytes

    def at_38400(data):
        bench.gps.write(data if bench.gps.is_at(38400) else noise(40))

    bench.receiver = at_38400
    unit = bench.supervising("loco")
    bench.receiver = lambda _: bench.gps.write(noise(40))
    bench.beats(20)  # longer than a trial of an unproven rate
    assert bench.gps.is_at(38400)
    assert unit.events("gps", state="ok")


def test_a_receiver_that_falls_silent_with_its_port_open_is_lost(bench):
    unit = bench.supervising()
    bench.receiver = len
    unit.expect("gps", state="lost")
    assert unit.messages == []


def test_fixes_that_came_before_the_start_are_not_used(bench):
    bench.receiver = len
    bench.gps.write(b"".join(sentences(15_000 + 1.5 * n, 15, n / 10 - 9) for n in range(25)))
    unit = bench.run("loco")
    bench.beats(5)
    bench.receiver = bench.gps.write
    assert unit.expect("gps", state="ok")["along_m"] < 2000
    assert len(unit.events("gps")) == 1


def test_fixes_that_come_ten_at_a_time_leave_no_backlog(bench):
    held = []

    def in_bursts(data):
        held.append(data)
        if len(held) == 10:
            bench.gps.write(b"".join(held))
            held.clear()

    bench.receiver = in_bursts
    bench.along_m = 940  # four bursts short of the zone
    unit = bench.run()
    offer = unit.expect("icaps", text="COOK WEST END\nPOINT OPERATION AVAILABLE")
    assert offer["along_m"] >= 1000
    assert bench.along_m < 1150  # reading one fix a burst, it would be past 1500
