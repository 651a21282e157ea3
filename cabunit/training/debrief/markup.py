"""The one way that text reaches the page."""

from html import escape


def safe(text: object) -> str:
    return escape("".join(char if char.isprintable() else " " for char in str(text)))
