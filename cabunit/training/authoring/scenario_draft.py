"""A scenario being edited at the desk. It is the file's own text, so nothing in it is lost."""

import os
import tomllib
from pathlib import Path
from typing import Any

from cabunit.errors import InputError
from cabunit.files.disk import exists, read_bytes, write_atomically
from cabunit.files.text import decode
from cabunit.files.toml import MAX_TOML_BYTES, parse_toml
from cabunit.resources import GEODATA_DIR
from cabunit.training.authoring.document import KeyPath, with_value
from cabunit.training.authoring.editing import History, make_folder, unused_path
from cabunit.training.course import own_folder
from cabunit.training.scenario.format import VERSION, ScenarioFile
from cabunit.training.scenario.load import Scenario, checked_scenario, source_beside


class ScenarioDraft:
    def __init__(self, text: str, home: Path | None = None) -> None:
        """The paths in it count from the folder of the file `home`. It is saved as a new file."""
        self._home = home or own_folder("lessons") / "new.toml"
        make_folder(self._home.parent)  # or no path could be followed from it
        self.path: Path | None = None  # once it has a file of its own
        self._on_disk = b""
        self._saved: str | None = None
        self.history = History(text)
        self.scenario: Scenario | None = None  # as it last was with no problem
        self.problems: list[str] = []
        self._check()

    @classmethod
    def of_file(cls, path: Path) -> "ScenarioDraft":
        """A shipped scenario is copied, under another title so that its runs are told apart."""
        data = read_bytes(path, MAX_TOML_BYTES)
        text = text_of(data, path)
        if GEODATA_DIR in path.resolve().parents:
            draft = cls(retitled(text, "copy"), path)
        else:
            draft = cls(text, path)
            draft.path, draft._on_disk = path, data
        draft._saved = draft.text
        return draft

    @property
    def text(self) -> str:
        return self.history.now

    @property
    def unsaved(self) -> bool:
        return self.text != self._saved

    def value(self, path: KeyPath) -> Any:
        found: Any = self._document
        for step in path:
            try:
                found = found[step]
            except (LookupError, TypeError):
                return None
        return found

    def path_to(self, other: Path) -> str:
        return relative_path(other, self._home.parent)

    def change(self, text: str) -> None:
        self.history.do(text)
        self._check()

    def set(self, *changes: tuple[KeyPath, object]) -> None:
        """One step to undo. None takes a key out."""
        text = self.text
        for path, value in changes:
            text = with_value(text, path, value)
        self.change(text)

    def undo(self) -> None:
        self.history.undo()
        self._check()

    def redo(self) -> None:
        self.history.redo()
        self._check()

    def save(self, path: Path | None = None) -> Path:
        """`path` may be replaced. Otherwise only the draft's own file is, if nobody changed it."""
        self._check()  # its route may have changed
        if self.problems:
            raise InputError(f"mend this before saving: {self.problems[0]}")
        target = (
            path or self.path or unused_path(own_folder("lessons"), self.value(("title",)), ".toml")
        )
        if GEODATA_DIR in target.resolve().parents:
            raise InputError(f"{target}: the shipped scenarios stay as they are; save elsewhere")
        if not path and self.path and exists(target) and read_bytes(target) != self._on_disk:
            raise InputError(f"{target}: changed by something else meanwhile; use Save as")
        data = self._moved_to(target.parent).encode(errors="replace")
        make_folder(target.parent)
        write_atomically(target, data, overwrite=bool(path or self.path))
        self.path, self._on_disk, self._saved = target, data, self.text
        return target

    def _moved_to(self, folder: Path) -> str:
        """With its paths counted from there, so that the two folders can be copied together."""
        others = range(len(self.value(("other_train",)) or ()))
        keys: list[KeyPath] = [
            ("route",),
            ("train",),
            *(("other_train", n, "train") for n in others),
        ]
        text = self.text
        for key in keys if folder.resolve() != self._home.parent.resolve() else ():
            name = self.value(key) or ""
            source = source_beside(self._home, name)
            if source != name:
                text = with_value(text, key, relative_path(Path(source), folder))
        return text

    def _check(self) -> None:
        self._document = tomllib.loads(self.text)
        try:
            data = self.text.encode(errors="replace")
            file = parse_toml(data, str(self._home), ScenarioFile, version=VERSION)
            self.scenario, self.problems = checked_scenario(self._home, file), []
        except InputError as error:
            lines = (line.removeprefix(str(self._home)) for line in str(error).split("\n"))
            self.problems = [
                line.partition(": ")[2] if line[:1] in ",:" else line for line in lines
            ]


def relative_path(path: Path, folder: Path) -> str:
    relative = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return relative if "/" in relative else f"./{relative}"


def text_of(data: bytes, path: Path) -> str:
    """Refuses what a run would."""
    text = decode(data, str(path)).replace("\r\n", "\n")
    parse_toml(text.encode(), str(path), ScenarioFile, version=VERSION)
    return text


def retitled(text: str, remark: str) -> str:
    title = str(tomllib.loads(text)["title"]).removesuffix(f" ({remark})")
    return with_value(text, ("title",), f"{title} ({remark})")
