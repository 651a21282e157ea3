"""The ICAPS panel for the passage in hand."""

from cabunit.core.braking.train import Train
from cabunit.core.protections.loops import texts
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.protections.loops.texts import REFUSALS, WORDINGS, Phase
from cabunit.core.screen.state import Countdown, IcapsView, Level, Note
from cabunit.core.supervision.situation import Situation
from cabunit.route.model import Route
from cabunit.units import KMH

_BEFORE_THE_LOOP = (Phase.OFFER, Phase.CONFIRM, Phase.SENDING, Phase.ACKNOWLEDGED)
_SLOWEST_ADVISED_MPS = 10 * KMH  # below this it is easier to stop at the MLI and wait


def panel_text(passage: Passage | None) -> str:
    if passage is None:
        return ""
    reason = REFUSALS[passage.refusal] if passage.refusal else ""
    return WORDINGS[passage.phase].text.format(label=passage.approach.label, reason=reason)


def panel(
    passage: Passage | None,
    situation: Situation,
    route: Route,
    train: Train | None,
    *,
    has_radio: bool,
) -> IcapsView:
    if passage is None:
        return IcapsView()
    phase, now_s, settings = passage.phase, situation.now_s, route.settings
    if phase is Phase.BLANK:
        where = situation.where
        doubted = where and not where.place.trusted and where.front.x_m >= passage.zone_start_m
        return IcapsView(hint=texts.UNTRUSTED_HINT if doubted else "")
    hint, button_text = WORDINGS[phase].hint, ""
    wait = window = release = None
    if passage.first_press_s is not None:
        elapsed_s, from_s = now_s - passage.first_press_s, settings.confirm_from_s
        if elapsed_s < from_s:
            wait, button_text = Countdown(from_s - elapsed_s, from_s), "WAIT"
        else:
            left_s = max(settings.confirm_until_s - elapsed_s, 0.0)
            window = Countdown(left_s, settings.confirm_until_s - from_s)
            hint, button_text = texts.PRESS_AGAIN_HINT, "PRESS AGAIN"
    elif phase is Phase.ACKNOWLEDGED:
        if now_s < passage.release_ends_s:
            total_s = passage.approach.release_s
            release = Countdown(min(passage.release_ends_s - now_s, total_s), total_s)
        else:
            hint = texts.RELEASE_OVER_HINT
    elif passage.pressable and phase is not Phase.OFFER:
        button_text = "TRY AGAIN"
    text = panel_text(passage)
    notes = [
        *([] if has_radio or not passage.pressable else [Note(texts.NO_RADIO_NOTE, Level.CAUTION)]),
        *_too_long(passage, train),
        *_release_speed(passage, situation, route, train),
    ]
    location = "" if "\n" in text else passage.approach.label
    level = WORDINGS[phase].level
    return IcapsView(
        text, location, hint, level, tuple(notes[:2]), button_text, wait, window, release
    )


def _too_long(passage: Passage, train: Train | None) -> list[Note]:
    loop_m = passage.approach.loop_length_m
    if train is None or loop_m is None or round(train.length_m) <= round(loop_m):
        return []
    return [Note(texts.TOO_LONG_NOTE.format(train_m=train.length_m, loop_m=loop_m), Level.CAUTION)]


def _release_speed(
    passage: Passage, situation: Situation, route: Route, train: Train | None
) -> list[Note]:
    """The steady speed that arrives just as the points are free to move, if worth driving to."""
    if situation.where is None or train is None or passage.phase not in _BEFORE_THE_LOOP:
        return []
    left_s = passage.approach.release_s
    if passage.phase is Phase.ACKNOWLEDGED:
        left_s = passage.release_ends_s - situation.now_s
    distance_m = passage.road.mli_m - situation.where.front.x_m
    if left_s <= 0:
        return []
    speed_mps = distance_m / left_s
    limits = situation.where.line.limits.between(situation.where.front.x_m, passage.road.mli_m)
    allowed_mps = min([train.max_speed_mps, *(limit.speed_mps for limit in limits)])
    if not _SLOWEST_ADVISED_MPS <= speed_mps < allowed_mps:
        return []
    return [Note(texts.MEET_RELEASE_NOTE.format(speed=route.units.speed_text(speed_mps)))]
