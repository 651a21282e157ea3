import re
from html.parser import HTMLParser
from itertools import pairwise

import pytest
from support.record import TRAIN, cabunit, events_of, record, route, world

from cabunit.core.events import Event
from cabunit.core.inputs import Button, EnterTrain, EquipmentFault, Press
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.screen.instruments import Reading
from cabunit.core.unit import Output, Setup
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.record.writer import Recorder
from cabunit.sim.drivers import Hands, RecklessDriver
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.findings import findings_of
from cabunit.training.debrief.page import debrief_page
from cabunit.units import KMH


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.sqlite"


def found(path, kind=None):
    findings = findings_of(Evidence(Journey(Recording(path))))
    return [finding for finding in findings if kind in (None, finding.kind)]


def told(path, kind=None):
    return [(each.at.t, each.title) for each in found(path, kind)]


def presses(times):
    def press(run):
        if item := times.get(run.now_s + 0.25):
            run.send(Press(item) if isinstance(item, Button) else item)

    return press


def written(path, speeds_kmh, events=None, places_m=None):
    """A recording of made-up figures, a second apart, with 80 km/h permitted."""
    recorder = Recorder(path, Setup(route(), (TRAIN,), has_loco=True), blocking=True)
    for t, kmh in enumerate(speeds_kmh):
        known = () if kmh is None else (places_m and places_m[t], kmh * KMH, 80 * KMH)
        due = tuple(Event(t, name, None, fields) for name, fields in (events or {}).get(t, ()))
        recorder.add(t, (), Output(b"", b"", Brake.NONE, due, (), Reading(t, t, *known)))
    recorder.close()


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def paths(self, style):
        return [a["d"] for tag, a in self.tags if a.get("class") == style and a["d"] != "M0 6H24"]


def test_an_overspeed_has_its_time_worst_excess_and_reaction(path):
    events = {
        2: [
            ("status", {"status": "overspeed"}),
            ("alert", {"key": "overspeed", "text": "Too fast for line speed"}),
        ],
        3: [("status", {"status": "warning"})],
        8: [("status", {"status": "normal"})],
    }
    written(path, [79, 80, 82, 85, 86, 85, 83, 81, 79, 78], events)
    overspeed, reaction = found(path)
    assert (overspeed.at.t, overspeed.title) == (2, "Too fast for line speed")
    assert overspeed.detail == (
        "Lasted 6.0 s. At worst 6.0 km/h over: 86 km/h with 80 km/h permitted."
    )
    assert reaction.detail == "Given at 85 km/h. The train was slowing 3.0 s later."


def test_a_careful_run_has_only_notes(path):
    steps = record(world(), path, 300)
    offer, first, second = (
        event.t
        for event in events_of(steps)
        if event.event == "press" or "AVAILABLE" in event.fields.get("text", "")
    )
    findings = found(path)
    assert {each.weight for each in findings} == {"note"}
    assert findings[0].detail == f"{first - offer:.1f} s after the offer."
    assert findings[1].detail.startswith(f"{second - first:.1f} s after the first press")
    assert "Loop reported set: ALPHA WEST END" in [each.title for each in findings]


def test_every_brake_application_on_a_reckless_driver_is_found(path):
    steps = record(world(driver=RecklessDriver()), path, 80)
    applied = [
        after.now_s
        for before, after in pairwise(steps)
        if before.output.brake is Brake.NONE and after.output.brake is not Brake.NONE
    ]
    assert [t for t, _ in told(path, "Intervention")] == applied != []
    assert len(found(path, "Overspeed")) >= len(applied)
    assert "The driver had not braked when the unit intervened" in found(path, "Reaction")[0].detail


def test_early_lapsed_and_late_presses(path):
    run = world(driver=None)
    times = dict.fromkeys((10, 30, 32, 150), Button.SET_FOR_LOOP)
    record(run, path, 155, presses(times))
    assert told(path, "Press") == [
        (10, "Press before the offer for ALPHA WEST END"),
        (32, "Second press too early"),
        (45.25, "First press for ALPHA WEST END lapsed"),
        (150, "Press too late for ALPHA WEST END"),
    ]
    assert found(path, "Press")[1].detail == "2.0 s after the first; it counts from 5 s."
    assert [title for _, title in told(path, "Loop")] == ["No request for ALPHA WEST END"]


def test_a_request_too_late_for_the_release(path):
    recorder = Recorder(path, Setup(route(), (TRAIN,)), blocking=True)
    for t, phase in enumerate(("sending", "acknowledged")):
        seen = Reading(t, t, 0, 30.0, loop="A", phase=phase, to_mli_m=2400, release_left_s=120)
        recorder.add(t, (), Output(b"", b"", Brake.NONE, (), (), seen))
    recorder.close()
    (finding,) = found(path)
    assert "reach the MLI 40 s before the release ended" in finding.detail


def test_stopping_accuracy_agrees_with_the_true_train(path):
    run = world(10_500.0)
    run.plant.lineside.wayside.set_state("S1", "danger")
    record(run, path, 220)
    assert run.plant.dynamics.speed_mps == 0
    short_m = re.fullmatch(r"Stopped (\d+) m short of .*S1.*", found(path, "Stop")[-1].title)[1]
    assert int(short_m) == pytest.approx(12_000 - run.plant.dynamics.front_m, abs=8)


def test_a_signal_passed_at_stop_the_overrun_and_its_acknowledgement(path):
    def put_back(run):
        if run.plant.dynamics.front_m > 11_880:
            run.plant.lineside.wayside.set_state("S1", "danger")

    run = world(11_500.0, 20.0)
    run.driver.hands = Hands(acknowledges=True)
    record(run, path, 90, put_back)
    passed, stopped = found(path, "Stop")[:2]
    assert re.fullmatch(r"Passed .*S1 at stop", passed.title)
    assert re.fullmatch(r"Stopped \d+ m beyond .*S1.*", stopped.title)
    assert f"after “{passed.title}”" in found(path, "Reaction")[-1].detail


def test_data_entry_isolations_refusals_and_faults(path):
    run = world(500.0, 0.0, driver=None, confirmed=False)
    times = {
        6: EnterTrain("short", 150.0, 100 * KMH, 110.0),
        7: Button.CONFIRM_TRAIN,
        10: Button.TEMPORARY_ISOLATION,
        15: Button.SHUNT,
        22: Button.TEMPORARY_ISOLATION,
        25: EquipmentFault("fan"),
        30: Button.COMPLETE_ISOLATION,
    }
    record(run, path, 40, presses(times))
    assert told(path) == [
        (7, "Train data confirmed: short"),
        (10, "Temporary Isolation"),
        (15, "Shunt refused"),
        (25, "F03 Equipment failed: fan"),
        (25, "Emergency brake for fault F03"),
        (30, "Complete Isolation"),
    ]
    assert found(path)[0].detail == "150 m, at most 100 km/h, braking 110%."
    temporary, complete = found(path, "Isolation")
    assert temporary.detail.startswith("For 12.0 s. Ran 0 m")
    assert complete.detail.startswith("For 10.0 s, until the recording ends.")


def test_distance_is_what_was_run_whichever_way_and_ignores_a_jump(path):
    written(path, [36] * 6, places_m=[100, 110, 120, 110, 5000, 4990])
    assert Evidence(Journey(Recording(path))).run_m == [0, 10, 20, 30, 40, 50]


def test_the_chart_is_to_scale_and_unknown_speed_is_a_gap(path):
    written(path, [40, 40, 40, None, None, 80, 80, 80])
    page = Page(debrief_page(Journey(Recording(path))))
    first, second = page.paths("speed")[0].split("M")[1:]
    zero = max(float(d.split()[1].split("H")[0]) for d in page.paths("grid") if "H" in d)
    assert zero - float(second.split()[-1]) == pytest.approx(
        2 * (zero - float(first.split()[-1])), abs=0.2
    )


def test_a_long_run_makes_a_small_page_that_keeps_its_peak(path):
    written(path, [100 if t == 12_345 else 50 for t in range(30_000)])
    html = debrief_page(Journey(Recording(path)))
    heights = {point.split()[1] for d in Page(html).paths("speed") for point in d[1:].split("L")}
    assert len(heights) == 2
    assert len(html) < 700_000


def test_the_page_stands_alone_and_names_stay_text(capsys, tmp_path):
    name = '</title><script>alert("{x}")</script> & <img src=x>'
    path = tmp_path / "<i>.sqlite"
    record(world(name=name), path, 20, presses({15: EquipmentFault(name)}))
    assert cabunit(capsys, "debrief", path) == (0, f"{path.with_suffix('.html')}\n", "")
    html = path.with_suffix(".html").read_text(encoding="utf-8")
    page = Page(html)
    assert f"F03 Equipment failed: {name}" in page.text
    assert not {tag for tag, _ in page.tags} & {"script", "img", "link", "i", "iframe"}
    assert not re.search(r"url\(|@import|https?:", html)
    links = {attributes["href"] for _, attributes in page.tags if "href" in attributes}
    assert links <= {f"#{attributes.get('id')}" for _, attributes in page.tags}
    assert "#finding-1" in links


def test_a_page_is_not_overwritten_unless_forced(capsys, path):
    written(path, [0])
    assert cabunit(capsys, "debrief", path)[0] == cabunit(capsys, "debrief", path)[0] == 0
    path.with_suffix(".html").write_text("with the trainer's notes")
    assert cabunit(capsys, "debrief", path)[0] == 2
    assert cabunit(capsys, "debrief", path, "--force")[0] == 0
    assert "Journey debrief" in path.with_suffix(".html").read_text(encoding="utf-8")


def test_the_page_says_how_far_the_train_ran_in_full_supervision(path):
    modes = {2: "full_supervision", 7: "partial_supervision", 9: "full_supervision"}
    written(path, [36] * 11, {t: [("mode", {"mode": mode})] for t, mode in modes.items()})
    assert "Full SupervisionFor 60 m" in Page(debrief_page(Journey(Recording(path)))).text


def test_a_run_with_nothing_in_it_does_not_look_clean(capsys, path):
    written(path, [])
    assert "Speed was never supervised" in cabunit(capsys, "debrief", path, "-o", "-")[1]


def test_a_damaged_recording_says_so_on_the_page(capsys, path, monkeypatch):
    monkeypatch.setattr("cabunit.record.store._STREAM_STEPS", 20)
    record(world(), path, 90)
    path.write_bytes(path.read_bytes()[:-4096])
    _, out, err = cabunit(capsys, "debrief", path, "-o", "-")
    assert "This recording is incomplete: damaged after" in out
    assert "warning" in err


def test_a_log_with_no_limits_is_told_from_stop_to_stop(path):
    # 60 s at 20 m/s, 40 s of braking at 0.5 m/s², which is 400 m, and 30 s at a stand.
    written(path, [72] * 61 + [72 - 1.8 * t for t in range(1, 40)] + [0] * 31 + [36] * 20)
    text = Page(debrief_page(Journey(Recording(path)))).text
    assert "and standing for 30 s" in text
    assert "Hardest braking 0.50 m/s²" in text
    assert "From 72 km/h in 400 m, 0.50 m/s² on average" in text


def test_slowing_just_after_the_unit_has_braked_is_not_put_down_to_the_driver(path):
    events = {
        1: [("brake", {"demand": "service", "cause": "line speed"})],
        3: [("brake", {"demand": "none"}), ("status", {"status": "warning"})],
        7: [("status", {"status": "normal"})],
    }
    written(path, [90, 90, 89, 87, 85, 83, 81, 79], events)
    assert "cannot be put down to the driver" in found(path, "Reaction")[0].detail
