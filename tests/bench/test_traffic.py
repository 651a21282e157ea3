from cabunit.bench.radio import measure_traffic


def test_two_trains_keep_full_speed_on_a_lossy_channel():
    traffic = measure_traffic(9600, 0.05, loss=0.2, seeds=1)
    assert (traffic.journeys, traffic.slowed) == (2, 0)
    assert 5 < traffic.busy_pct < 60


def test_the_measurement_notices_a_link_that_is_too_poor():
    assert measure_traffic(1200, 0.3, loss=0.9, seeds=1).slowed == 2
