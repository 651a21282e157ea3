"""The face that every protection shows to the unit."""

from collections.abc import Iterable
from typing import Any

from cabunit.core.inputs import Button
from cabunit.core.link.messages import Reply, Sent
from cabunit.core.screen.drawing import Drawing
from cabunit.core.supervision.findings import Findings
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Barred
from cabunit.route.model import Route


class Protection:
    """Each step calls `hear` to `sent`, in that order. A protection overrides what it needs."""

    @classmethod
    def applies_to(cls, route: Route) -> bool:
        """If not, the unit leaves it out."""
        return True

    def __init__(self, route: Route) -> None:
        self._route, self._settings = route, route.settings

    def remembered(self) -> Any:
        """The bad news that must outlast a restart, as plain JSON values. It changes seldom."""

    def recall(self, facts: Any) -> None:
        """Take back what `remembered` gave. It may raise `msgspec.ValidationError`."""

    def hear(self, now_s: float, reply: Reply) -> None:
        """Every authentic reply comes to every protection."""

    def follow(self, situation: Situation) -> None:
        """Bring the facts up to where the train now is."""

    def press(self, button: Button, situation: Situation) -> bool:
        """Whether the press was this protection's, and counted."""
        return False

    def findings(self, situation: Situation) -> Findings:
        """Its targets, radio wants and messages. They are restated at every step."""
        raise NotImplementedError

    def barred(self) -> Iterable[Barred]:
        """Track that is reported unfit to roll onto, whichever way the train is looking."""
        return ()

    def sent(self, now_s: float, sent: Sent) -> None:
        """The radio has put somebody's want on the air."""

    def drawing(self, situation: Situation) -> Drawing:
        """Asked only when the screen is. It changes nothing."""
        return Drawing()
