"""The clock along the top of the screen."""


def test_the_clock_runs_on_while_gps_is_lost(make_cab):
    def clock_s():
        hours, minutes, seconds = cab._world.unit.state().clock_text.removesuffix(" UTC").split(":")
        return 3600 * int(hours) + 60 * int(minutes) + int(seconds)

    cab = make_cab("nullarbor", speed=0, driver="manual")
    cab.wait(5.5)
    before_s = clock_s()
    cab.inject("gps_loss")
    cab.wait(90)
    assert cab._world.unit.state().gps.text == "GPS LOST"
    assert clock_s() == before_s + 90
