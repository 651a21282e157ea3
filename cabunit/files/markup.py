"""The one way that text reaches HTML or SVG."""

from html import escape


def safe(text: object) -> str:
    return escape("".join(char if char.isprintable() else " " for char in str(text)))


def svg_text(x: float, y: float, content: object, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" class="{style}">{safe(content)}</text>'
