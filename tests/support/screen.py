"""Hand-made cab states, and a cab window on a clock that the test moves."""

from collections import Counter
from itertools import combinations

from msgspec.structs import replace
from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest

from cabunit.core.inputs import Button, Check
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.screen.messages import alert
from cabunit.core.screen.state import (
    Ahead,
    Alert,
    CabState,
    Countdown,
    DataEntryView,
    Feature,
    IcapsView,
    Level,
    LoopView,
    Note,
    OrderChoice,
    OrdersView,
    OrderView,
    SignView,
    Stretch,
    Symbol,
    TargetView,
    TrainView,
)
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.status import Status
from cabunit.qt.cab_window import CabWindow
from cabunit.qt.items import find_item, visible_items
from cabunit.units import KMH, MPH, Units

SIZES = [(800, 480), (1280, 800), (1920, 1200), (480, 800), (800, 1280)]
FREIGHT = TrainView("freight", 1800, 115 * KMH, 100, "Brakes working")
PASSENGER = TrainView("passenger", 220, 125 * MPH, 135, "Brake percentage")

CRUISE = CabState(
    Units.KMH,
    Mode.FULL_SUPERVISION,
    "FULL SUPERVISION",
    route_text="Nullarbor (illustrative)",
    place_text="km 907.85",
    heading_text="towards COOK",
    clock_text="14:32:07 UTC",
    gps=Note("GPS ±6 m", Level.OK),
    radio=Note("RADIO OK", Level.OK),
    loco=Note("BRAKE LINK OK", Level.OK),
    advisory=False,
    speed_mps=96 * KMH,
    permitted_mps=110 * KMH,
    intervention_mps=116 * KMH,
    ahead=Ahead(
        (
            Feature(Symbol.ZONE, -900, "COOK WEST END", length_m=1930),
            Feature(Symbol.MLI, 4030, "MLI", "main", "main", Level.OK),
            Feature(Symbol.LOOP, 4200, "COOK", length_m=1900),
        ),
        (Stretch(0, 940, 110 * KMH), Stretch(940, 1800, 80 * KMH), Stretch(1800, 9000, 110 * KMH)),
        (Stretch(0, 1400, -4), Stretch(1400, 5000, 2), Stretch(5000, 9000, 0)),
        300,
    ),
    train=FREIGHT,
)
CONFIRM = replace(
    CRUISE,
    status=Status.INDICATION,
    permitted_mps=104 * KMH,
    target=TargetView(80 * KMH, 940, "temporary restriction", early=False),
    enabled=frozenset({Button.SET_FOR_LOOP}),
    icaps=IcapsView(
        "CONFIRM POINT OPERATION",
        "COOK WEST END",
        "Press again when the ring is full",
        Level.INFO,
        button_text="WAIT",
        wait=Countdown(2, 5),
    ),
)
ALERTS = (
    Alert(
        "a",
        "Signal passed at danger: emergency brake on",
        "Wait until the train has stopped, acknowledge, then speak to the signaller first",
        Level.ALARM,
    ),
    Alert("b", "GPS lost", "Drive to the lineside signs", Level.CAUTION),
    *(Alert(f"c{n}", f"Message {n}", "Tell train control", Level.INFO) for n in range(5)),
)
CROWDED = replace(
    CRUISE,
    units=Units.MPH,
    mode=Mode.PARTIAL_SUPERVISION,
    mode_text="PARTIAL SUPERVISION",
    place_text="112 mi 43 ch",
    gps=Note("GPS LOST", Level.ALARM),
    loco=Note("ADVISORY ONLY", Level.CAUTION),
    status=Status.INTERVENTION,
    brake=Brake.EMERGENCY,
    speed_mps=108 * MPH,
    permitted_mps=98 * MPH,
    intervention_mps=104 * MPH,
    release_mps=15 * MPH,
    target=TargetView(0, 2350, "County Road 1200 crossing unhealthy", early=False),
    penalty_s=0,
    main_window="ESR",
    alerts=ALERTS,
    enabled=frozenset({Button.ACKNOWLEDGE, Button.SHUNT}),
    icaps=IcapsView(
        "REQUEST ACKNOWLEDGED",
        "RAWLINNA EAST END",
        "Obey the MLI. If the loop is needed, stop there and use the local controls.",
        Level.OK,
        (
            Note("Train 1800 m is longer than the loop, 1500 m", Level.CAUTION),
            Note("At 45 mph you reach the MLI as the time release ends"),
        ),
        release=Countdown(117, 120),
    ),
    ahead=Ahead(
        (
            Feature(Symbol.CROSSING, 150, "Main St", "hsok", "HSOK", Level.OK),
            Feature(Symbol.SIGNAL, 400, "SN109", "diverging", "diverging", Level.CAUTION),
            Feature(Symbol.CROSSING, 900, "Elm St", "no_hsok", "no HSOK", Level.CAUTION),
            Feature(Symbol.CROSSING, 2300, "County Road 1200", "unhealthy", "fault", Level.ALARM),
            Feature(Symbol.SIGNAL, 2350, "SN111", "danger", "danger", Level.ALARM),
            *(
                Feature(Symbol.CROSSING, 2600 + 300 * n, f"Road {n}", "waiting", "waiting")
                for n in range(10)
            ),
            Feature(Symbol.BUFFER_STOP, 6000, "Buffer stop", level=Level.CAUTION),
        ),
        tuple(Stretch(400 * n, 400 * n + 400, (110 - 15 * (n % 4)) * MPH) for n in range(15)),
        tuple(Stretch(500 * n, 500 * n + 500, (-1) ** n * 12) for n in range(12)),
        None,
    ),
)
STANDING = replace(CRUISE, speed_mps=0, permitted_mps=None, ahead=None, train=None)
ENTRY = replace(
    STANDING,
    mode=Mode.DATA_ENTRY,
    mode_text="DATA ENTRY",
    data_entry=DataEntryView((FREIGHT, PASSENGER)),
)
IN_LOOP = LoopView("COOK", 2000, "loop", "main", 1200, -600, "loop")
STATES = {
    "in_loop": replace(CRUISE, icaps=IcapsView(loop=IN_LOOP)),
    "track_unknown": replace(
        CRUISE,
        icaps=IcapsView(loop=LoopView("COOK", 2000, "unknown", "failed", 1700, 300, "unknown")),
    ),
    "loop_ahead": replace(
        CONFIRM, icaps=replace(CONFIRM.icaps, loop=replace(IN_LOOP, front_m=-500, rear_m=-2300))
    ),
    "cruise": CRUISE,
    "confirm": CONFIRM,
    "press_again": replace(
        CONFIRM,
        status=Status.WARNING,
        speed_mps=108 * KMH,
        penalty_s=4.2,
        alerts=ALERTS[1:2],
        icaps=replace(CONFIRM.icaps, wait=None, window=Countdown(7, 10), button_text="PRESS AGAIN"),
    ),
    "offer": replace(
        CRUISE,
        enabled=CONFIRM.enabled,
        target=replace(CONFIRM.target, early=True),
        icaps=IcapsView("COOK WEST END\nPOINT OPERATION AVAILABLE", level=Level.INFO),
    ),
    "crowded": CROWDED,
    "no_loops": replace(CROWDED, has_loops=False, icaps=IcapsView()),
    "unknown": replace(STANDING, speed_mps=None, dial_max=250),
    "self_test": replace(
        STANDING,
        mode=Mode.SELF_TEST,
        mode_text="SELF TEST",
        checks=(
            *(Check(name, True, "sound") for name in ("Route", "Train", "Braking", "Screen")),
            Check("Sound", False, "no sound device: alarms are silent"),
            Check("Brake output", False, "no answer from the locomotive", vital=True),
        ),
    ),
    "entry": ENTRY,
    "refused": replace(
        ENTRY,
        data_entry=replace(
            ENTRY.data_entry,
            problems=("Length must be from 10 to 4000 m", "Speed must be at most 115 km/h"),
        ),
    ),
    "proposed": replace(
        ENTRY,
        enabled=frozenset({Button.CONFIRM_TRAIN, Button.DATA_ENTRY}),
        data_entry=replace(ENTRY.data_entry, proposed=FREIGHT),
    ),
}

ORDER = OrderView(12, "in_effect", "COOK", "loop", "COOK loop", "km 913.85", 913_850, 6000, True)
OFFER = replace(
    ORDER,
    number=1234567,
    state="offered",
    limit_text="MUNDRABILLA yard limit",
    place_text="km 1013.85",
    distance_m=106e3,
)
SIGNS = (
    SignView("location_ahead", "MUNDRABILLA", 1500),
    SignView("yard_limit", "COOK", 3400),
    SignView("clearance_post", "COOK", 6000),
)
CHOICES = (OrderChoice("COOK", ("main", "loop")), OrderChoice("MUNDRABILLA", ("yard_limit",)))


def ordered(state=CRUISE, order=ORDER, **view):
    return replace(state, orders=OrdersView(order, signs=SIGNS, **view))


AT_REST = replace(CRUISE, speed_mps=0, enabled=frozenset({Button.ACCEPT_ORDER}))
ARRIVED = replace(AT_REST, enabled=frozenset({Button.TRAIN_COMPLETE}))
_LONG = replace(OFFER, state="in_effect", checked=False)
_BEHIND = "MUNDRABILLA clearance post"
STATES |= {
    "no_order": ordered(AT_REST, None, choices=CHOICES),
    "order_offered": ordered(AT_REST, None, offer=OFFER),
    "order_read_back": ordered(ARRIVED, offer=replace(OFFER, state="accepted"), give_back=_BEHIND),
    "order_written": ordered(AT_REST, offer=replace(OFFER, checked=False), choices=CHOICES),
    "order_cancelling": ordered(AT_REST, offer=replace(OFFER, cancels=True)),
    "order_in_effect": ordered(STATES["loop_ahead"], give_back=_BEHIND),
    "order_and_offer": ordered(CROWDED, offer=OFFER, rear="foul"),
    "order_unchecked": ordered(order=_LONG, rear="unknown"),
    "order_arrived": ordered(ARRIVED, rear="clear", give_back=_BEHIND, fulfils=True),
    "order_fulfilled": ordered(AT_REST, replace(ORDER, state="fulfilled", distance_m=None)),
    "loop_not_ordered": ordered(
        replace(STATES["loop_ahead"], alerts=(alert(("loop_not_ordered", "COOK"), Units.KMH),)),
        replace(ORDER, track="main", limit_text="COOK main"),
    ),
}


class Screen:
    def __init__(self, size=(800, 480), *, sound=False, **options):
        self.now_s = 0.0
        self.sent = []
        self.cab = CabWindow(
            self.sent.append, size=size, sound=sound, clock=lambda: self.now_s, **options
        )
        self.window = self.cab.window
        assert QTest.qWaitForWindowExposed(self.window)
        QTest.qWaitForWindowActive(self.window, 500)  # never, without a window manager

    def close(self):
        self.cab.close()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def show(self, state, **changes):
        self.cab.show_state(replace(state, **changes))

    def wait(self, seconds):
        self.now_s += seconds
        self.cab.poll()

    def item(self, name):
        return find_item(self.window, name)

    def items(self, name):
        return [i for i in visible_items(self.window.contentItem()) if i.objectName() == name]

    def text(self, name):
        return self.item(name).property("text")

    def texts(self, name=None):
        return [
            item.property("text")
            for item in visible_items(self.window.contentItem())
            if item.inherits("QQuickText") and name in (None, item.objectName())
        ]

    def centre(self, name):
        self.window.grabWindow()  # rows and columns are laid out only for a frame
        return box(self.item(name)).center().toPoint()

    def tap(self, *names):
        for name in names:
            self.wait(0.3)
            QTest.mouseClick(self.window, Qt.MouseButton.LeftButton, pos=self.centre(name))

    def faults(self):
        """Every clipped or overlapping text, and every button under 10 mm."""
        self.window.grabWindow()
        items = list(visible_items(self.window.contentItem()))
        whole = QRectF(0, 0, self.window.width(), self.window.height())
        found, inks = [], []
        for item in items:
            if item.inherits("QQuickText") and (text := item.property("text")):
                ink, view = _ink(item), _viewport(item)
                inside = box(item).adjusted(-1, -1, 1, 1).contains(ink)
                if item.property("truncated") or not inside or not (view or whole.contains(ink)):
                    found.append(f"clipped: {text!r}")
                inks.append((text, ink.intersected(view or whole).adjusted(1, 2, -1, -2)))
        inks = [(text, ink) for text, ink in inks if ink.isValid()]
        found += [
            f"overlap: {a!r}, {b!r}" for (a, p), (b, q) in combinations(inks, 2) if p.intersects(q)
        ]
        # 800 pixels span 152.4 mm on 7 inches; the larger sizes span 215.4 mm on 10 inches.
        longest = max(whole.width(), whole.height())
        least = 10 * longest / (152.4 if longest == 800 else 215.4)
        buttons = [(i.objectName(), box(i)) for i in items if i.property("accessibleName")]
        found += [
            f"small or outside: {name}"
            for name, at in buttons
            if not whole.contains(at) or min(at.width(), at.height()) < least
        ]
        return found + [
            f"overlap: {a}, {b}" for (a, p), (b, q) in combinations(buttons, 2) if p.intersects(q)
        ]

    def faint(self):
        """Every text under 4.5:1, or 3.5:1 if dimmed, against the commonest colour behind it."""
        frame = self.window.grabWindow().convertToFormat(QImage.Format.Format_RGB32)
        dimmed = self.cab._theme.property("disabled")
        found = []
        for item in visible_items(self.window.contentItem()):
            if item.inherits("QQuickText") and (text := item.property("text")):
                ink, area = item.property("color"), _ink(item)
                area = area.intersected(_viewport(item) or area).toRect()
                if area.isEmpty():  # on another page of a list
                    continue
                patch = frame.copy(area)
                colours = Counter(patch.constBits().cast("I"))
                del colours[ink.rgb()]
                ratio = contrast(ink, QColor(colours.most_common(1)[0][0]))
                if ratio < (3.5 if ink == dimmed else 4.5):
                    found.append(f"{ratio:.1f}: {text!r}")
        return found


def luminance(colour):
    rgb = colour.getRgbF()[:3]
    r, g, b = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb)
    return 0.2126 * r + 0.7152 * g + 0.0722 * b


def contrast(one, other):
    """By the formula of WCAG 2."""
    darker, lighter = sorted((luminance(one), luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def box(item):
    return item.mapRectToScene(QRectF(0, 0, item.width(), item.height()))


def _ink(text):
    """Text.boundingRect is the laid-out lines, aligned as they are drawn."""
    return text.mapRectToScene(text.boundingRect())


def _viewport(item):
    while item := item.parentItem():
        if item.clip():
            return box(item)
    return None


def pixel(screen, point):
    return screen.window.grabWindow().pixelColor(QPointF(point).toPoint()).getRgb()[:3]
