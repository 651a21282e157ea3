from cabunit.core.inputs import GpsBytes, GpsFix
from cabunit.core.position.model import Fix
from cabunit.sim.script import Script


def test_a_packed_log_gives_back_every_input_in_any_order():
    log = [(n / 3, GpsFix(Fix(n / 7, 1.0)) if n % 2 else GpsBytes(b"%d" % n)) for n in range(2001)]
    script = Script(iter(log))
    assert len(script) == len(log)
    order = [*range(len(log)), 0, 2000, 999, 1000, 1999]
    assert [script[index] for index in order] == [log[index] for index in order]
