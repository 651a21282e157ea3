"""The scenario editor's pages. They follow the format's types, so a new key needs no code."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from msgspec import NODEFAULT, Struct, inspect

from cabunit.core.link.messages import Kind
from cabunit.formats.routes.load import shipped_routes
from cabunit.formats.trains import shipped_train_names
from cabunit.route.model import Route
from cabunit.sim.fault_table import FAULTS, Choice
from cabunit.sim.faults import device_names
from cabunit.sim.places import place_names
from cabunit.sim.wayside.directory import STATES, indicator_states
from cabunit.training.authoring.document import (
    KeyPath,
    with_item,
    with_items_swapped,
    without_item,
)
from cabunit.training.authoring.editing import Field, typed_number
from cabunit.training.authoring.scenario_draft import ScenarioDraft
from cabunit.training.authoring.scenario_words import item_words, label
from cabunit.training.course import own_routes
from cabunit.training.scenario.criteria import TAKES
from cabunit.training.scenario.format import ScenarioFile
from cabunit.training.scenario.load import ACTION_KEYS, MOMENT_KEYS, OUTCOME_KEYS, SHOWS
from cabunit.training.scenario.orders import ORDER_ACTIONS
from cabunit.training.scenario.patterns import event_fields
from cabunit.training.scenario.words import fault_title, message_words, sentence, spoken
from cabunit.units import Units

_Group = Mapping[str, tuple[str, ...]]  # keys of which one is given, and what goes with each
_WHEN = {"": (), **MOMENT_KEYS}
_DRIVERS = {
    key: takes
    for key, takes in ACTION_KEYS.items()
    if key not in ("fault", "clear", "state", *ORDER_ACTIONS)
}
_GROUPS: dict[str, dict[str, _Group]] = {
    "trigger": {"When": _WHEN, "What": ACTION_KEYS},
    "model": {"When": _WHEN, "What": _DRIVERS},
    "expect": {"What": OUTCOME_KEYS},
    "criterion": {"What": TAKES},
}
_GROUP_KEYS = {"When": "moment", "What": "what"}
_NEW: dict[str, dict[str, object]] = {
    "trigger": {"at_s": 60, "fault": "gps_loss"},
    "model": {"at_stand": True, "press": "acknowledge"},
    "expect": {"never": {"event": "status", "status": "intervention"}},
    "criterion": {"never": {"event": "status", "status": "warning"}},
}
_YES_NO = {"true": "Yes", "false": "No"}
_DEVICES = [kind for kind in Kind if kind is not Kind.CONTROL]


class Row(Struct, frozen=True):
    """Of the editor's outline."""

    page: KeyPath
    text: str
    adds: bool = False  # it heads a list
    wrong: bool = False


class ScenarioForm:
    def __init__(self, draft: ScenarioDraft) -> None:
        self.draft = draft
        self._page: KeyPath = ()
        self._file: Any = inspect.type_info(ScenarioFile)

    @property
    def page(self) -> KeyPath:
        """Undo may have taken its item away."""
        return self._page if len(self._page) < 2 or self.draft.value(self._page) is not None else ()

    def turn_to(self, page: KeyPath) -> None:
        self._page = page

    def outline(self) -> list[Row]:
        rows, lists = [Row((), label(""))], []
        units = self._route.units if self._route else Units.KMH
        for each in self._file.fields:
            key = each.name
            if isinstance(each.type, inspect.StructType):
                rows.append(Row((key,), label(key, "")))
            elif _table_of(each.type):
                lists.append(Row((key,), label(key, ""), adds=True))
                for n, item in enumerate(self.draft.value((key,)) or ()):
                    lists.append(Row((key, n), item_words(key, item, units)))
        wrong = [page for page, _ in self.problems()]
        return [Row(row.page, row.text, row.adds, row.page in wrong) for row in rows + lists]

    def problems(self) -> Iterator[tuple[KeyPath, str]]:
        """Each with the page on which to mend it."""
        tables = {each.name for each in self._file.fields if _table_of(each.type)}
        for problem in self.draft.problems:
            where, _, cause = problem.partition(" ")
            table, _, key = where.rstrip(":").partition(".")
            table, _, number = table.rstrip("]").partition("[")
            page: KeyPath = (table, int(number) - 1) if number.isdigit() else (table,)
            if table in tables:
                words = f"{label(table, '')} {number}".strip()
                yield page, f"{words}: {label(key, table)} {cause}" if key else f"{words}: {cause}"
            else:
                yield (), sentence(problem)

    def add(self, key: str) -> None:
        items, item = self.draft.value((key,)) or [], dict(_NEW.get(key, {}))
        for each in self._table((key,)).fields:
            if each.name == "name":
                names = (
                    f"{sentence(spoken(key)).split()[-1]} {n + 1}" for n in range(len(items) + 1)
                )
                taken = [other.get("name") for other in items]
                item = {"name": next(name for name in names if name not in taken), **item}
            elif each.required:
                item[each.name] = self._first_value(each.name, each.type)
        self.draft.change(with_item(self.draft.text, key, item))
        self._page = key, len(items)

    def remove(self) -> None:
        match self.page:
            case (str(key), int(index)):
                self.draft.change(without_item(self.draft.text, key, index))
                self._page = key, max(min(index, len(self.draft.value((key,)) or ()) - 1), 0)

    def move(self, by: int) -> None:
        match self.page:
            case (str(key), int(index)) if 0 <= index + by < len(self.draft.value((key,))):
                self.draft.change(with_items_swapped(self.draft.text, key, index, index + by))
                self._page = key, index + by

    def fields(self) -> list[Field]:
        page = self.page
        own = {each.name: each for each in self._table(page).fields if each.name != "version"}
        if not page:
            own = {key: each for key, each in own.items() if not _table_of(each.type)}
        elif len(page) == 1 and not isinstance(self._info(page), inspect.StructType):
            return []
        groups = _GROUPS.get(str(page[0]), {}) if page else {}
        grouped = {
            k for group in groups.values() for key, takes in group.items() for k in (key, *takes)
        }
        grouped |= (
            {k for key, takes in ACTION_KEYS.items() for k in (key, *takes)} if groups else set()
        )
        plain = [key for key in own if key not in grouped and self._applies(key)]

        def take(keys: Iterable[str]) -> list[Field]:
            taken = [plain.pop(plain.index(key)) for key in keys if key in plain]
            return [field for key in taken for field in self._fields(page, own[key])]

        fields = take(["name", "title", "briefing"])
        for title, group in groups.items():
            chosen = next((key for key in group if key and self._given((*page, key))), "")
            choices = {
                key: label(key) if key else "From the start"
                for key in group
                if key not in ORDER_ACTIONS
                or key == chosen
                or (self._route and self._route.territory)
            }
            enter = partial(self._choose, group, own)
            fields.append(Field(_GROUP_KEYS[title], title, chosen, enter, "", choices, typed=False))
            for key in (chosen, *group[chosen]) if chosen else ():
                if key == chosen and isinstance(own[key].type, inspect.BoolType):
                    continue  # choosing it said all
                fields += self._fields(page, own[key]) if self._applies(key) else ()
            fields += take(["of", "delay_s", "then"])
        return fields + take(list(plain))

    @property
    def _route(self) -> Route | None:
        return self.draft.scenario.route if self.draft.scenario else None

    def _info(self, page: KeyPath) -> Any:
        return next(each.type for each in self._file.fields if each.name == page[0])

    def _table(self, page: KeyPath) -> Any:
        return _table_of(self._info(page)) if page else self._file

    def _given(self, path: KeyPath) -> bool:
        return all(self.draft.value(path) is not no for no in (None, False))

    def _applies(self, key: str) -> bool:
        page = self.page
        if len(page) < 2 or page[0] == "other_train" or self._given((*page, key)):
            return True
        if key in ("of", "train"):
            return bool(self.draft.value(("other_train",)))
        fault = FAULTS.get(self.draft.value((*page, "fault")) or self.draft.value((*page, "clear")))
        if fault is None:
            return key != "device" or not self._given((*page, "clear"))
        takes = {"device": fault.device, "value": fault.value, "place": fault.stretch}
        return bool((takes | {"length_m": fault.stretch}).get(key, True))

    def _choose(self, group: _Group, own: Mapping[str, Any], chosen: str) -> None:
        page = self.page
        if chosen and self._given((*page, chosen)):
            return
        changes: dict[str, object] = {
            k: None for key, takes in group.items() for k in (key, *takes) if k
        }
        if chosen in ("state", "shows"):
            changes["device"] = device = next(iter(self._devices()), "")
            changes[chosen] = next(iter(self._states(chosen, device)), "")
        elif chosen:
            changes[chosen] = self._first_value(chosen, own[chosen].type)
        self.draft.set(*(((*page, key), value) for key, value in changes.items()))

    def _first_value(self, key: str, info: Any) -> object:
        kinds = _kinds(info)
        if isinstance(first := kinds[0], inspect.DictType):
            return {"event": "brake"}
        if isinstance(first, inspect.StructType):
            required = (each for each in first.fields if each.required)
            return {each.name: self._first_value(each.name, each.type) for each in required}
        if isinstance(first, inspect.BoolType):
            return True
        if len(kinds) > 1 and (scenario := self.draft.scenario):  # a place
            at_m = scenario.start.along_m + scenario.start.direction * 1000
            at_m = min(max(at_m, 10), scenario.route.track.length_m - 10)
            return round(scenario.route.posts.posted_m(at_m) / 1000, 2)
        if isinstance(first, inspect.FloatType | inspect.IntType):
            return {"handle": 0, "unblock": 1}.get(key, 60)
        return next(iter(self._choices(key, first)), "")

    def _fields(self, parent: KeyPath, about: Any) -> list[Field]:
        key, kinds = about.name, _kinds(about.type)
        path, first = (*parent, key), kinds[0]
        if isinstance(first, inspect.DictType):
            return self._event(path)
        if isinstance(first, inspect.StructType):
            return [field for each in first.fields for field in self._fields(path, each)]
        if isinstance(first, inspect.CollectionType):
            return [self._member(path, value) for value in _options(first.item_type)]
        default = None if about.default is NODEFAULT else about.default
        choices, words = self._choices(key, first), label(key, str(parent[0]) if parent else None)
        typed = not (_options(first) or key in ("fault", "clear", "device", "state", "shows", "of"))
        parse: Callable[[str], object] = str
        if isinstance(first, inspect.BoolType):
            parse = "true".__eq__
        elif isinstance(first, inspect.FloatType | inspect.IntType):
            parse = partial(typed_number, label=words)
        if (
            key == "value"
            and (fault := FAULTS.get(self.draft.value((*parent, "fault"))))
            and fault.value
        ):
            words = sentence(fault.value.meaning)
            if isinstance(fault.value, Choice):
                choices, typed, parse = _spoken(fault.value.choices), False, str
                default = fault.value.choices[0]
            else:
                default = fault.value.default
        elif len(kinds) > 1:
            choices = {name: name for name in place_names(self._route)} if self._route else {}
            parse = _place
        elif key in ("speed", "above", "below") and self._route:
            words += f", {self._route.units}"
        text = _text(self.draft.value(path))
        keeps = about.required or any(key in group for group in self._groups())
        if not typed:
            text = text or _text(default)
            needed = key == "device" and any(self._given((*parent, k)) for k in ("state", "shows"))
            if default is None and not (keeps or needed):
                unset = "The next one ahead" if self._given((*parent, "fault")) else "Not set"
                choices = {"": unset, **choices}
        enter = partial(self._enter, path, parse, default, keeps)
        name = ".".join(map(str, path[len(self.page) :]))
        return [Field(name, words, text, enter, _text(default), choices, typed, key == "briefing")]

    def _groups(self) -> Iterable[_Group]:
        return _GROUPS.get(str(self.page[0]), {}).values() if self.page else ()

    def _enter(
        self, path: KeyPath, parse: Callable[[str], object], default: object, keeps: bool, text: str
    ) -> None:
        """An empty field takes its key out, unless it `keeps` it: then it is left as it was."""
        if text == (_text(self.draft.value(path)) or _text(default)) or (
            keeps and not text.strip()
        ):
            return
        changes: list[tuple[KeyPath, object]] = [
            (path, parse(text.strip()) if text.strip() else None)
        ]
        parent, key = path[:-1], path[-1]
        if key in ("fault", "clear"):  # the old one's arguments mean nothing to it
            changes += [((*parent, each), None) for each in ACTION_KEYS["fault"]]
        for each in ("state", "shows") if key == "device" else ():
            states, now = self._states(each, text), self.draft.value((*parent, each))
            changes += (
                [((*parent, each), states[0])] if now and states and now not in states else []
            )
        self.draft.set(*changes)

    def _member(self, path: KeyPath, value: str) -> Field:
        """One of the words that a list may hold."""
        words = self.draft.value(path) or []
        choices = {"false": "Judged", "true": "Waived"} if path[-1] == "waive" else _YES_NO

        def enter(text: str) -> None:
            others = [each for each in words if each != value]
            self.draft.set((path, others + [value] * (text == "true") or None))

        name, text = f"{path[-1]}.{value}", _text(value in words)
        return Field(name, label(value, str(path[-1])), text, enter, "", choices, typed=False)

    def _event(self, path: KeyPath) -> list[Field]:
        events = event_fields(self._route) if self._route else {}
        pattern, name = self.draft.value(path) or {}, str(path[-1])
        choices = {key: label(key, "event") for key in events}
        if not any(name in group for group in self._groups()):
            choices = {"": "Not set", **choices}

        def choose(event: str) -> None:
            if event != pattern.get("event", ""):
                self.draft.set((path, {"event": event} if event else None))

        words = label(name) if "" in choices else "Event"
        fields = [Field(name, words, pattern.get("event", ""), choose, "", choices, typed=False)]
        for key, takes in events.get(pattern.get("event", ""), {}).items():
            parse: Callable[[str], object] = str
            values: dict[str, str] = {}
            if isinstance(takes, tuple):
                say = message_words if key == "key" else str if key == "to" else spoken
                values = {each: " ".join(sentence(say(each)).split()) for each in takes}
            elif takes is bool:
                values, parse = _YES_NO, "true".__eq__
            elif takes is float:
                parse = partial(typed_number, label=label(key))
            enter = partial(self._enter, (*path, key), parse, None, False)
            words, text = (
                label(key) if key == "key" else sentence(spoken(key)),
                _text(pattern.get(key)),
            )
            values = values and {"": "Any", **values}
            fields.append(Field(f"{name}.{key}", words, text, enter, "Any", values, not values))
        return fields

    def _choices(self, key: str, info: Any) -> dict[str, str]:
        route, page = self._route, self.page
        if isinstance(info, inspect.BoolType):
            return _YES_NO
        if options := _options(info):
            return {
                each: label(each, "choice") if "creasing" in each else sentence(spoken(each))
                for each in options
            }
        if key in ("fault", "clear"):
            every = {"all": "All faults"} if key == "clear" else {}
            return every | {name: fault_title(name) for name in FAULTS}
        if key in ("state", "shows"):
            return _spoken(self._states(key, self.draft.value((*page, "device"))))
        names: Iterable[str] = ()
        if key == "device":
            fault = FAULTS.get(
                self.draft.value((*page, "fault")) or self.draft.value((*page, "clear"))
            )
            names = [n for n, kind in self._devices().items() if not fault or kind is fault.device]
        elif key in ("of", "train") and page and page[0] != "other_train":
            names = [each.get("name", "") for each in self.draft.value(("other_train",)) or ()]
        elif key == "route":
            own = {self.draft.path_to(folder): folder.name for folder in own_routes()}
            return {name: name for name in shipped_routes()} | own
        elif key == "train":
            names = shipped_train_names()
        elif key == "takes_loop" and route:
            names = device_names(route, Kind.LOOP)
        elif key == "to" and route and route.territory:
            names = [each.name for each in route.territory.locations]
        return {name: name for name in names}

    def _devices(self) -> dict[str, Kind]:
        route = self._route
        return {n: kind for kind in _DEVICES for n in device_names(route, kind)} if route else {}

    def _states(self, key: str, device: str | None) -> list[str]:
        kind = self._devices().get(device or "")
        if key == "state" and kind is Kind.INDICATOR and self._route:
            return [*indicator_states(next(e for e in self._route.indicators if e.name == device))]
        return [str(each) for each in (STATES if key == "state" else SHOWS)[kind]] if kind else []


def _kinds(info: Any) -> list[Any]:
    """What a key may be, text last."""
    kinds = info.types if isinstance(info, inspect.UnionType) else [info]
    given = [each for each in kinds if not isinstance(each, inspect.NoneType)]
    return sorted(given, key=lambda each: isinstance(each, inspect.StrType))


def _table_of(info: Any) -> Any:
    table = info.item_type if isinstance(info, inspect.CollectionType) else info
    return table if isinstance(table, inspect.StructType) else None


def _options(info: Any) -> list[str]:
    if isinstance(info, inspect.EnumType):
        return [str(member.value) for member in info.cls]
    if isinstance(info, inspect.BoolType):
        return list(_YES_NO)
    return [str(each) for each in info.values] if isinstance(info, inspect.LiteralType) else []


def _spoken(values: Iterable[str]) -> dict[str, str]:
    return {each: sentence(spoken(each)) for each in values}


def _place(text: str) -> str | float:
    return float(text) if text.removeprefix("-").replace(".", "", 1).isdecimal() else text


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
