import pytest

from cabunit.sim.channel import Channel


def joined(seed=1):
    channel = Channel(1200, 0.3, seed)
    for station in "abc":
        channel.join(station)
    return channel


def test_sixty_bytes_hold_a_slow_channel_for_0_8_s_and_reach_everyone_else():
    channel = joined()
    channel.send(0, "a", bytes(60))
    assert channel.receive(0.79, "b") == b""
    assert [channel.receive(0.96, station) for station in "abc"] == [b"", bytes(60), bytes(60)]
    assert channel.busy_s == pytest.approx(0.8)


def test_a_modem_waits_for_a_carrier_to_end():
    channel = joined()
    channel.send(0, "a", b"a" * 60)
    channel.send(0.4, "b", b"b" * 60)
    assert channel.receive(1.59, "c") == b"a" * 60
    assert channel.receive(2, "c") == b"b" * 60


def test_modems_that_key_up_together_spoil_both_transmissions():
    spoiled = 0
    for seed in range(400):
        channel = joined(seed)
        channel.send(0, "a", b"a")
        channel.send(0, "b", b"b")
        assert len(channel.receive(5, "c")) == 2 - channel.collisions != 1
        spoiled += channel.collisions // 2
    # Two uniform starts in 0.15 s fall within 0.02 s of each other: 1 - (13/15)^2.
    assert spoiled / 400 == pytest.approx(0.249, abs=0.06)


def test_the_set_share_of_transmissions_is_lost():
    channel, heard = joined(), b""
    channel.loss = 0.2
    for at_s in range(1000):
        channel.send(at_s, "a", b"x")
        heard += channel.receive(at_s + 0.9, "b")
    assert len(heard) == pytest.approx(800, abs=40)


def test_a_delay_is_added_to_the_air_time():
    channel = joined()
    channel.delay_s = 3.0
    channel.send(0, "a", b"late")
    assert channel.receive(3.3, "b") == b""
    assert channel.receive(3.5, "b") == b"late"
