import json
from pathlib import Path

import pytest

from cabunit.cli.main import main

SAMPLES = Path(__file__).parents[1] / "samples"
FREIGHT = "--brake-position freight_G --brake-percentage 100 --length 700"
WORKED = {
    "ebd_m": 582.1,
    "ebi_m": 935.3,
    "sbi2_m": 1432.8,
    "w_m": 1477.3,
    "p_m": 1521.7,
    "i_m": 2008.7,
}


def curve(capsys, flags, *words):
    status = main(["curve", "--json", *flags.split(), *map(str, words)])
    out, err = capsys.readouterr()
    return (json.loads(out), err) if status == 0 else (status, err)


def test_the_worked_example_from_flags_and_from_a_version_1_train_file(capsys):
    for train in (FREIGHT.split(), ["--train", SAMPLES / "train-v1.toml"]):
        found, _ = curve(capsys, "--speed 80 --gradient -10", *train)
        assert {key: found[key] for key in WORKED} == pytest.approx(WORKED, abs=0.06)
        assert (found["p_eoa_m"], found["t_be_s"]) == pytest.approx((924.8, 15.895), abs=0.06)


def test_a_version_1_train_with_given_decelerations(capsys):
    found, _ = curve(
        capsys, "--speed 72 --no-service-brake --train", SAMPLES / "train-given-v1.toml"
    )
    assert (found["ebd_m"], found["ebi_m"], found["sbi2_m"]) == pytest.approx((200, 240, 240))


def test_the_factors_can_be_given(capsys):
    found, _ = curve(capsys, f"{FREIGHT} --speed 72 --kv 1 --kr 1 --kt 1")
    assert found["ebi_m"] == pytest.approx(400 / (2 * 0.826) + 20 * 14.45, abs=0.001)


def test_a_brake_that_cannot_hold_the_gradient_gives_nulls_and_says_so(capsys):
    found, err = curve(
        capsys,
        "--brake-position freight_P --brake-percentage 30 --length 500 --speed 60 --gradient -30",
    )
    assert (found["ebd_m"], found["i_m"], "cannot hold" in err) == (None, None, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--speed 80", "give --train, or also --brake-position, --brake-percentage, --length"),
        (f"{FREIGHT} --speed 80 --length 1800", "length_m is 1800, outside 10 to 1500"),
        (f"{FREIGHT} --speed 80 --brake-percentage 20", "percentage is 20, outside 30 to 250"),
        (f"{FREIGHT} --speed 210", "above the brake data"),
        (f"{FREIGHT} --speed 60 --target 80", "--target 80 is above the speed"),
        ("--train freight --kv 1", "--kv does not apply"),
        ("--train nosuch", "the shipped trains are freight, passenger"),
        ("--train freight --plot curves.bmp", "must end in .png, .svg or .pdf"),
    ],
)
def test_bad_input_names_its_cause(capsys, flags, cause):
    status, err = curve(capsys, flags)
    assert (status, cause in err) == (2, True), err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "version 2"),
        ("kdry = 0.8", "kdry = nan", "kdry"),
        ("kdry = 0.8", "kdyr = 0.8", "kdyr"),
        ("up_to_kmh = 120", "up_to_kmh = 100", "steps must reach the maximum speed"),
        ("service_mps2 = 0.8", "service_mps2 = 1.3", "service_mps2 is 1.3"),
    ],
)
def test_a_bad_train_file_names_itself_and_the_cause(capsys, tmp_path, old, new, cause):
    path = tmp_path / "mine.toml"
    path.write_text((SAMPLES / "train-given-v1.toml").read_text().replace(old, new))
    status, err = curve(capsys, "--train", path)
    assert (status, "mine.toml" in err, cause in err) == (2, True, True), err


def test_the_plot_draws_every_curve(capsys, tmp_path):
    curve(capsys, "--train passenger --target 60 --plot", tmp_path / "curves.svg")
    picture = (tmp_path / "curves.svg").read_text(encoding="utf-8")
    assert all(
        name in picture for name in ("<svg", "Permitted", "Indication", "Emergency intervention")
    )


TABLE_TRAIN = SAMPLES / "train-table-v1" / "train.toml"


def test_a_table_s_own_distance_is_the_intervention_and_its_points_are_plotted(capsys, tmp_path):
    found, err = curve(capsys, "--speed 80 --train", TABLE_TRAIN, "--plot", tmp_path / "c.svg")
    assert (found["sbi1_m"], found["sbi2_m"], found["ebi_m"], err) == (827, 827, 827, "")
    assert "Table of stopping distances, 0 ‰" in (tmp_path / "c.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "edge", "least_m"),
    [
        ("--speed 90", "highest speed on this gradient is 80 km/h", 1000),
        ("--gradient -20", "steepest fall is -15 ‰", 1350),
        ("--gradient 20", "steepest rise is 15 ‰", 634),
    ],
)
def test_beyond_a_table_the_command_says_so_and_is_restrictive(capsys, flags, edge, least_m):
    found, err = curve(capsys, flags, "--train", TABLE_TRAIN)
    assert edge in err
    assert found["sbi2_m"] >= least_m
