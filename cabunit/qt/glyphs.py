"""Draws ui/Kit/Glyph.qml's paths at once. A data: URL would appear some frames late."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtQuick import QQuickImageProvider
from PySide6.QtSvg import QSvgRenderer


class GlyphProvider(QQuickImageProvider):
    """An image's id is RRGGBB/outline/filled part, as SVG paths on a 24 x 24 grid."""

    def __init__(self) -> None:
        super().__init__(QQuickImageProvider.ImageType.Image)

    def requestImage(self, id: str, size: QSize, requested: QSize, /) -> QImage:
        colour, outline, filled = id.split("/")
        svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">'
        if outline:
            svg += (
                f'<path d="{outline}" fill="none" stroke="#{colour}" stroke-width="2.2"'
                ' stroke-linecap="round" stroke-linejoin="round"/>'
            )
        if filled:
            svg += f'<path d="{filled}" fill="#{colour}" fill-rule="evenodd"/>'
        image = QImage(requested.expandedTo(QSize(1, 1)), QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(f"{svg}</svg>".encode()).render(painter)
        return image
