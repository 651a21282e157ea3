"""The demonstration, told in words."""

from cabunit.cli.main import main


def test_the_demonstration_on_karri_tells_a_whole_cross(capsys, monkeypatch):
    monkeypatch.setattr("cabunit.cli.demo.has_display", lambda: False)
    assert main(["demo", "--route", "karri", "--no-record"]) == 0
    rest = capsys.readouterr().out
    for words in (
        "to cross 7SP3 (gw50, 1800 m) at KARRI",
        "order 1: to KARRI loop",
        "LOOP REPORTED SET",
        "order 1 is fulfilled",
        "7SP3 passes on the main",
        "The points are set by hand",
        "The run ends at km 13.20. The unit never had to brake.",
    ):
        assert words in rest
        rest = rest.partition(words)[2]
