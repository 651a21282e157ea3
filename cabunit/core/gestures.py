"""Turns contacts (fingers, keys, physical buttons) into presses. Time is passed in."""

from msgspec import Struct

from cabunit.core.inputs import Button

GUARDED = frozenset(
    {
        Button.PASS_STOP_SIGNAL,
        Button.SHUNT,
        Button.TEMPORARY_ISOLATION,
        Button.COMPLETE_ISOLATION,
        Button.TRAIN_COMPLETE,
    }
)
HOLD_S = 2.0
BOUNCE_S = 0.25  # a contact this soon after the last one ended is still that one
RESTING_S = 2.5  # a contact longer than this is a finger left resting, not a press


class _Contact(Struct, frozen=True):
    since_s: float
    live: bool  # can still become a press


class Gestures:
    """Ordinary buttons act on release; guarded ones once, after a hold. One contact, one press."""

    def __init__(self) -> None:
        self._contacts: dict[Button, _Contact] = {}
        self._released_s: dict[Button, float] = {}

    def down(self, now_s: float, button: Button) -> None:
        if button in self._contacts:  # a second finger, or a repeating key
            return
        bounced = 0 <= now_s - self._released_s.get(button, float("-inf")) < BOUNCE_S
        # A resting finger or a stuck switch must not lock out the other buttons.
        busy = any(c.live and now_s - c.since_s <= RESTING_S for c in self._contacts.values())
        self._contacts[button] = _Contact(now_s, live=not bounced and not busy)

    def up(self, now_s: float, button: Button) -> Button | None:
        """The press that this release completes, if any."""
        contact = self._contacts.pop(button, None)
        if contact is None:
            return None
        held_s = now_s - contact.since_s
        if button in GUARDED:
            if contact.live and held_s < HOLD_S:
                return None  # nothing fired, so a bounce may start the hold afresh
            pressed = contact.live  # complete, though no poll came in time to see it
        else:
            pressed = contact.live and held_s <= RESTING_S
        self._released_s[button] = now_s
        return button if pressed else None

    def cancel(self, button: Button) -> None:
        """The finger slid off, or the contact was lost."""
        self._contacts.pop(button, None)

    def poll(self, now_s: float) -> list[Button]:
        """The holds that have completed since the last call."""
        done = [button for button in self._contacts if self.progress(now_s, button) >= 1]
        for button in done:
            self._contacts[button] = _Contact(self._contacts[button].since_s, live=False)
        return done

    def progress(self, now_s: float, button: Button) -> float:
        """How far a hold has come, from 0 to 1; 0 when none is under way."""
        contact = self._contacts.get(button)
        if contact is None or not contact.live or button not in GUARDED:
            return 0.0
        return min(1.0, max(0.0, (now_s - contact.since_s) / HOLD_S))
