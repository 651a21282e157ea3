def test_the_ceiling_after_data_entry_is_explained_while_it_holds(make_cab):
    cab = make_cab("nullarbor", speed=40, driver="manual")
    cab.set_handle(-1)
    cab.wait_until(lambda: cab.true_speed == 0)
    cab.wait(5)
    cab.press("data_entry")
    cab.enter_train()
    cab.wait(1)
    assert (cab.screen.permitted_speed, cab.screen.alerts[0]) == (15, "Direction not proved")
    cab.set_driver("careful")
    cab.wait_until(lambda: cab.screen.permitted_speed > 15, timeout_s=200)
    assert "Direction not proved" not in cab.screen.alerts
