"""A list for a ListView that grows and shrinks at its end, and so keeps its scroll position."""

import json
from collections.abc import Sequence

import msgspec
from PySide6.QtCore import (
    QAbstractListModel,
    QByteArray,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
)

_ROOT = QModelIndex()
_Index = QModelIndex | QPersistentModelIndex


class Rows(QAbstractListModel):
    """Its one role, `json`, is made only for the rows that are on the screen."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._rows: list[object] = []

    def roleNames(self) -> dict[int, QByteArray]:
        return {Qt.ItemDataRole.UserRole: QByteArray(b"json")}

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self._rows)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.UserRole) -> str:
        return to_json(self._rows[index.row()])

    def show(self, rows: Sequence[object]) -> None:
        old, new = self._rows, list(rows)
        kept = min(len(old), len(new))
        if len(new) > kept:
            self.beginInsertRows(_ROOT, kept, len(new) - 1)
            self._rows = new
            self.endInsertRows()
        elif len(old) > kept:
            self.beginRemoveRows(_ROOT, kept, len(old) - 1)
            self._rows = new
            self.endRemoveRows()
        self._rows = new
        if old[:kept] != new[:kept]:
            self.dataChanged.emit(self.index(0), self.index(kept - 1))


def to_json(view: object) -> str:
    try:
        return msgspec.json.encode(view).decode()
    except UnicodeError:  # a file's name that is not UTF-8
        return json.dumps(msgspec.to_builtins(view))
