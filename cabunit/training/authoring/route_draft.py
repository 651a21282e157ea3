"""A route being laid out at the desk. Each change is checked as `route check` would check it."""

import re
from collections.abc import Mapping
from functools import partial
from math import ceil
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.errors import InputError
from cabunit.files.disk import (
    exists,
    is_file,
    is_folder,
    read_bytes,
    write_atomically,
    write_folder,
)
from cabunit.files.text import decode
from cabunit.formats.routes.advice import advise
from cabunit.formats.routes.folder import OWN_NAME, find_route, table_file
from cabunit.formats.routes.load import inspect_sources
from cabunit.formats.routes.report import Report, listed
from cabunit.resources import GEODATA_DIR
from cabunit.route.model import Route
from cabunit.sim.places import along_m
from cabunit.training.authoring.document import with_value
from cabunit.training.authoring.editing import Field, History, make_folder, unused_path
from cabunit.training.authoring.placing import new_items, with_zone_at
from cabunit.training.authoring.route_items import KINDS, Item, items_of, km_text, table_of
from cabunit.training.course import own_folder
from cabunit.units import Units

_DRAWN_ZONES = "zones.geojson: a zone that is drawn there stays as drawn, wherever you move it here"


class Advice(Struct, frozen=True):
    text: str
    error: bool  # the route cannot be used until it is mended
    item: int | None = None


class _Layout(Struct, frozen=True):
    name: str
    units: Units
    items: tuple[Item, ...]


class RouteDraft:
    def __init__(self, route: Route, source: str, train: Train) -> None:
        """`source` is as `--route` took it, or empty. Stopping distances are judged for `train`."""
        self._sources, self.train = dict(route.sources), train
        self.folder = find_route(source) if source else None
        self.route, report = self._inspect(self._sources)
        found = dict(items_of(self.route, report))
        self._first = _Layout(route.name, route.units, tuple(found.values()))
        self.history, self._saved = History(self._first), self._first
        self._first_rows = {row: index for index, row in enumerate(found)}
        self.selected: int | None = None
        self.advice: list[Advice] = []
        self._check()

    @property
    def items(self) -> tuple[Item, ...]:
        return self.history.now.items

    @property
    def unsaved(self) -> bool:
        return self.history.now != self._saved

    def undo(self) -> None:
        self.history.undo()
        self._check()

    def redo(self) -> None:
        self.history.redo()
        self._check()

    def assume_line_speed(self, fastest_mps: float) -> None:
        """For a log's own line: the next round figure, along all of it."""
        speed = max(ceil(self.route.units.from_mps(fastest_mps) / 10), 1) * 10
        whole = {"from": 0.0, "to": self.route.track.length_m}
        self._put(*self.items, Item("speed", whole, {"speed": str(speed)}))
        self._saved = self.history.now  # nobody's work is lost with it

    def place(self, tool: str, at_m: float) -> None:
        at_m = self.snapped_m(at_m)
        if tool == "zone":
            self.selected, item = with_zone_at(at_m, self.route, self.items)
            self.change(self.selected, item)
        else:
            items = new_items(tool, at_m, self.route, self.items)
            self.selected = len(self.items)
            self._put(*self.items, *items)

    def snapped_m(self, at_m: float) -> float:
        """To a round 10 m of posted distance, on the line."""
        posted_m, posts = self.route.posts.posted_m(at_m), self.route.posts
        places_m = posts.places_m(round(posted_m, -1)) or [at_m]
        return self._on_line(min(places_m, key=lambda each_m: abs(each_m - at_m)))

    def dragged(self, index: int, handle: str, to_m: float) -> Item:
        """As it would be. A loop's points take their MLI and zone along; `zone` is its middle."""
        item = self.items[index]
        places_m, to_m = item.places_m, self.snapped_m(to_m)
        stems = {"points": list(places_m), "zone": ["zone_start", "zone_end"]}.get(handle, [handle])
        from_m = places_m.get(handle, sum(places_m[stem] for stem in stems) / len(stems))
        moved = {stem: self._on_line(places_m[stem] + to_m - from_m) for stem in stems}
        return _in_order(item.with_places(moved))

    def change(self, index: int, item: Item) -> None:
        self._put(*self.items[:index], item, *self.items[index + 1 :])

    def remove(self) -> None:
        if (index := self.selected) is not None:
            self.selected = None
            self._put(*self.items[:index], *self.items[index + 1 :])

    def fields(self) -> list[Field]:
        """Of the selected item, or else of the route."""
        if self.selected is None:
            layout, units = self.history.now, {each.value: each.value for each in Units}
            return [
                Field("name", "Route's name", layout.name, self._name),
                Field("units", "Speeds in", layout.units, self._units, "", units, typed=False),
            ]
        item = self.items[self.selected]
        kind, posts = KINDS[item.kind], self.route.posts
        fields = [
            Field(
                key,
                column.label,
                item.cells.get(key, ""),
                partial(self._enter_cell, self.selected, key),
                column.hint,
                column.choices,
                typed=not column.choices,
            )
            for key, column in kind.columns.items()
        ]
        places = [
            Field(
                f"{stem}_km".lstrip("_"),
                f"{label}, km",
                km_text(posts, item.places_m[stem]),
                partial(self._enter_place, self.selected, stem),
            )
            for stem, label in kind.places.items()
        ]
        return [fields[0], *places, *fields[1:]]

    def save(self, folder: Path | None = None) -> Path:
        """In place if that loses nothing of what is there; otherwise as a new folder."""
        if errors := [each.text for each in self.advice if each.error]:
            raise InputError(f"mend this before saving: {errors[0]}")
        files = self._files(self.history.now)[0]
        files.pop(OWN_NAME, None)
        for name in self._files(self._saved)[0].keys() - files.keys():
            if name.endswith(".csv"):  # a table that was saved, and is now empty again
                files[name] = self._files(self.history.now, every=True)[0][name]
        if (
            folder is None
            and self.folder
            and (changed := self._changes(self.folder, files)) is not None
        ):
            for name in changed:
                write_atomically(self.folder / name, files[name], overwrite=True)
        else:
            folder = folder or unused_path(own_folder("routes"), self.history.now.name)
            if self.folder and is_file(credits := self.folder / "README.md"):
                files[credits.name] = read_bytes(credits)
            make_folder(folder.parent)
            write_folder(folder, files)
            self.folder = folder
        self._saved = self.history.now
        return self.folder

    def _changes(self, folder: Path, files: Mapping[str, bytes]) -> list[str] | None:
        """None where a file to be replaced holds more than the desk would write back."""
        if not is_folder(folder):
            return None
        before, tables = self._files(self._saved)[0], self._files(self._saved, every=True)[0]
        changed = [name for name in files if files[name] != before.get(name)]
        if not all(exists(folder / name) for name in before if name != OWN_NAME):
            return None  # capitals in its names, or something has gone
        for name in changed:
            if name not in before and table_file(name, before):
                return None
            if exists(folder / name) and read_bytes(folder / name) != tables.get(name):
                return None
        shipped = GEODATA_DIR in folder.resolve().parents
        return None if (shipped and changed) or set(before) - {OWN_NAME, *files} else changed

    def _put(self, *items: Item) -> None:
        self.history.do(replace(self.history.now, items=items))
        self._check()

    def _on_line(self, at_m: float) -> float:
        return min(max(at_m, 0.0), self.route.track.length_m)

    def _name(self, text: str) -> None:
        if text.strip():
            self.history.do(replace(self.history.now, name=" ".join(text.split())))
            self._check()

    def _units(self, text: str) -> None:
        """Speeds keep their meaning, so each cell names the unit that it was given in."""
        old = self.history.now

        def kept(item: Item) -> Item:
            bare = {k: v for k, v in item.cells.items() if k.endswith("speed") and v[-1:].isdigit()}
            return item.with_cells(**{key: f"{cell} {old.units}" for key, cell in bare.items()})

        if text != old.units:
            self.history.do(_Layout(old.name, Units(text), tuple(map(kept, old.items))))
            self._check()

    def _enter_cell(self, index: int, column: str, text: str) -> None:
        item, text = self.items[index], " ".join(text.split())
        if (item.kind, column) != ("loop", "name"):
            self.change(index, item.with_cells(**{column: text}))
            return
        name = item.cells["name"].casefold()

        def renamed(each: Item) -> Item:  # both its ends, and its signs
            key = {"loop": "name", "sign": "location"}.get(each.kind, "")
            own = key and each.cells.get(key, "").casefold() == name
            return each.with_cells(**{key: text}) if own else each

        self._put(*map(renamed, self.items))

    def _enter_place(self, index: int, stem: str, text: str) -> None:
        item, text = self.items[index], text.strip()
        if text != km_text(self.route.posts, item.places_m[stem]):
            place = f"km {text}" if re.fullmatch(r"-?[\d.]+", text) else text
            at_m = along_m(self.route, place, item.facing(self.route.posts) or 1)
            self.change(index, _in_order(item.with_places({stem: at_m})))

    def _files(
        self, layout: _Layout, *, every: bool = False
    ) -> tuple[dict[str, bytes], dict[str, int]]:
        """And the item of each row. Unless `every`, a table that is unchanged stays as it came."""
        files, rows = dict(self._sources), dict[str, int]()
        for name, kind in KINDS.items():
            file = f"{kind.table}.csv"
            own = [n for n, item in enumerate(layout.items) if item.kind == name]
            first = [n for n, item in enumerate(self._first.items) if item.kind == name]
            if not every and [layout.items[n] for n in own] == [
                self._first.items[n] for n in first
            ]:
                now = dict(zip(first, own, strict=True))
                rows |= {row: now[n] for row, n in self._first_rows.items() if n in now}
                continue
            files.pop(table_file(file, files) or "", None)
            files[file], indexes = table_of(name, layout.items, self.route.posts)
            rows |= {f"{file}, row {row}": index for row, index in enumerate(indexes, 2)}
        for key in ("name", "units"):
            if getattr(layout, key) != getattr(self._first, key):
                text = decode(files.get("route.toml", b""), "route.toml")
                files["route.toml"] = with_value(text, (key,), str(getattr(layout, key))).encode()
        return files, rows

    @staticmethod
    def _inspect(files: Mapping[str, bytes]) -> tuple[Route, Report]:
        report = Report(keep_rows=True)
        route = inspect_sources(files, report)
        if route is None:
            raise InputError("\n".join(listed(report.errors)))
        return route, report

    def _check(self) -> None:
        if self.selected is not None and self.selected >= len(self.items):
            self.selected = None
        files, rows = self._files(self.history.now)
        self.route, report = self._inspect(files)
        advise(self.route, report, self.train)
        report.warnings += [_DRAWN_ZONES] * ("zones.geojson" in files)
        self.advice = [
            self._advice(message, error, rows)
            for error, messages in ((True, report.errors), (False, report.warnings))
            for message in listed(messages)
        ]

    def _advice(self, message: str, error: bool, rows: Mapping[str, int]) -> Advice:
        """With names in place of rows, which nobody at the desk can see."""
        origin, _, cause = message.partition(": ")
        if (index := rows.get(origin)) is None:
            return Advice(message, error)

        def named(match: re.Match[str]) -> str:
            other = rows.get(f"{origin.partition(',')[0]}, {match[0]}")
            return match[0] if other is None else self.items[other].title

        cause = re.sub(r"\brow \d+", named, re.sub(r"(?<=END) in row \d+", "", cause))
        return Advice(f"{self.items[index].title}: {cause}", error, index)


def _in_order(item: Item) -> Item:
    if "from" not in item.places_m:
        return item
    return item.with_places(dict(zip(("from", "to"), sorted(item.places_m.values()), strict=True)))
