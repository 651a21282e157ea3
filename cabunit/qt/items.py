"""Finding what is on a screen. findChild misses the items that a Repeater makes."""

from collections.abc import Iterator

from PySide6.QtQuick import QQuickItem, QQuickWindow


def visible_items(parent: QQuickItem) -> Iterator[QQuickItem]:
    for item in parent.childItems():
        if item.isVisible():
            yield item
            yield from visible_items(item)


def find_item(window: QQuickWindow, name: str) -> QQuickItem | None:
    """The visible item with this object name."""
    return next((i for i in visible_items(window.contentItem()) if i.objectName() == name), None)
