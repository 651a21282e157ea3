"""Train files with a table of stopping distances."""

import shutil
from pathlib import Path

import msgspec
import pytest

from cabunit.core.braking.train import StoppingDistance, Train
from cabunit.core.inputs import EnterTrain
from cabunit.core.supervision.data_entry import DataEntry
from cabunit.errors import InputError
from cabunit.formats.trains import load_train
from cabunit.units import Units

SAMPLE = Path(__file__).parents[1] / "samples" / "train-table-v1"
HEADER = "speed_kmh,gradient_permille,distance_m\n"


def load(folder, table):
    shutil.copy(SAMPLE / "train.toml", folder)
    (folder / "stops.csv").write_text(table, "utf-8")
    return load_train(str(folder / "train.toml"))


def test_the_version_1_sample_is_held_whole_and_needs_no_file_afterwards():
    train = load_train(str(SAMPLE / "train.toml"))
    assert (train.table_brake.release, len(train.table_brake.stops)) == ("direct", 9)
    assert StoppingDistance(80, 0, 827) in train.table_brake.stops
    assert msgspec.json.decode(msgspec.json.encode(train), type=Train) == train


def test_a_table_may_be_saved_from_a_spreadsheet_with_blank_cells(tmp_path):
    table = "\ufeffBraking\nSpeed (km/h);Gradient (‰);Distance (m)\n0;0;0\n40;-2,5;400\n80;-30;-\n"
    assert load(tmp_path, table).table_brake.stops == (StoppingDistance(40, -2.5, 400),)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "row 2: no stopping distances"),
        ("40,0,300\n80,0,far\n", "row 3: distance_m"),
        ("40,0,-300\n", "row 2: distance_m is -300"),
        ("80,0,1.2\n", "row 2: .* distances are in metres"),
        ("40,0,300\n40,0,350\n", "row 3: .* also given as 300 m"),
        ("40,0,300\n80,0,200\n", "row 3: .* is shorter than 300 m"),
        ("40,-10,250\n40,10,400\n", "row 2: .* a gradient is positive uphill"),
    ],
)
def test_a_table_that_no_train_could_have_is_refused_by_its_row(tmp_path, rows, cause):
    with pytest.raises(InputError, match=f"stops.csv, {cause}"):
        load(tmp_path, HEADER + rows)


def test_a_missing_table_is_named(tmp_path):
    with pytest.raises(InputError, match=r"stops\.csv"):
        load_train(shutil.copy(SAMPLE / "train.toml", tmp_path))


def test_the_keypad_can_shorten_such_a_train_and_cut_brakes_out_but_not_lengthen_it():
    entry = DataEntry([load_train("gw16")], Units.KMH)
    entry.enter(EnterTrain("gw16", 681, 20, 100))
    assert entry.problems == ("Length must be 10 to 680 m",)
    entry.enter(EnterTrain("gw16", 500, 20, 85))
    train = entry.confirm()
    assert (train.length_m, train.table_brake.working_pct) == (500, 85)
