"""The one way that text reaches HTML or SVG."""

from html import escape


def printable(text: object) -> str:
    return "".join(char if char.isprintable() else " " for char in str(text))


def safe(text: object) -> str:
    return escape(printable(text))


def svg_text(x: float, y: float, content: object, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" class="{style}">{safe(content)}</text>'
