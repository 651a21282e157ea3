"""The trainee's windscreen and local control box, as ui/Desk/LineAhead.qml draws them."""

from collections.abc import Sequence

from cabunit.qt.figures import View, distance_text
from cabunit.record.frame import Frame
from cabunit.sim.wayside.view import DeviceView
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.local_box import box_controls, box_in_reach
from cabunit.training.desk.sighting import Sighted, in_view

_CAPTIONS = 3
_MOST_DRAWN = 16
_LAMPS = {"track occupied": "red", "points released": "green"}  # ESS-08-02 4.7.3.2


def ahead_view(desk: Desk, frame: Frame, devices: Sequence[DeviceView]) -> View:
    seen = in_view(desk.route, devices, frame) if devices else []
    # The next signal and the next train are always named, however many boards are nearer.
    firsts = [next((e for e in seen if e.shape == shape), None) for shape in ("lamp", "train")]
    ranked = sorted(seen, key=lambda each: each not in firsts)
    return {
        "things": _furthest_first(ranked[:_MOST_DRAWN]),
        "captions": [
            {"text": each.words, "distance": distance_text(each.distance_m, desk.route.units)}
            for each in _furthest_first(ranked[:_CAPTIONS])[::-1]
        ],
        "empty": "Nothing in sight" if devices else "No lineside was recorded",
        "box": _box_view(desk, frame, devices),
    }


def _furthest_first(seen: Sequence[Sighted]) -> list[Sighted]:
    return sorted(seen, key=lambda each: -each.distance_m)


def _box_view(desk: Desk, frame: Frame, devices: Sequence[DeviceView]) -> View | None:
    """A real box shows no timer, so neither does this."""
    box = desk.simulation and frame.truth and box_in_reach(desk.route, devices, frame.truth)
    if not box:
        return None
    return {
        "name": box.name,
        "controls": [{"state": state, "text": text} for state, text in box_controls(box).items()],
        "lamps": [
            {"text": name.capitalize(), "colour": colour, "lit": name in box.lights}
            for name, colour in _LAMPS.items()
            if box.door_open
        ],
    }
