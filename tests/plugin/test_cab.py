def test_the_driver_takes_the_loop(make_cab):
    cab = make_cab("nullarbor", start="200 m before COOK WEST zone", speed=100)
    assert cab.screen.icaps == ""
    cab.drive_to("100 m after COOK WEST zone")
    assert cab.screen.icaps == "COOK WEST END\nPOINT OPERATION AVAILABLE"
    cab.press("set_for_loop")
    cab.wait(5)
    cab.press("set_for_loop")
    cab.wait_until(lambda: cab.screen.icaps == "REQUEST ACKNOWLEDGED", timeout_s=10)
    cab.wait_until(lambda: cab.device_state("COOK WEST") == "loop")
