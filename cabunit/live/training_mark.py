"""How `cabunit sim` tells a unit that its journey is not real. Supervision never looks at it."""

from math import inf

# A proprietary NMEA sentence, which every other reader skips.
MARK = b"$PCAB,TRAINING*3C\r\n"
_EVERY_S = 0.9
_LAPSE_S = 5.0


class Marker:
    """Marks a stream of whole sentences. A silent receiver stays silent."""

    def __init__(self) -> None:
        self._sent_s = -inf

    def marked(self, now_s: float, data: bytes) -> bytes:
        if not data or now_s - self._sent_s < _EVERY_S:
            return data
        self._sent_s = now_s
        return MARK + data


class MarkWatch:
    """`training` holds through a silence, and ends once sentences keep coming with no mark."""

    def __init__(self) -> None:
        self.training = False
        self.was_live = False  # at some time, for longer than a mark could be missed
        self._tail = b""
        self._unmarked_s = 0.0
        self._heard_s = -inf

    def hear(self, now_s: float, data: bytes) -> None:
        data, self._tail = self._tail + data, (self._tail + data)[1 - len(MARK) :]
        if MARK in data:
            self.training, self._unmarked_s = True, 0.0
        elif b"RMC," in data or b"GGA," in data or b"GNS," in data or b"GLL," in data:
            self._unmarked_s += min(now_s - self._heard_s, 1.0)
            if self._unmarked_s > _LAPSE_S:
                self.training, self.was_live = False, True
        else:
            return
        self._heard_s = now_s
