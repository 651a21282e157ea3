"""What the debrief and the class's page share: a page needs no other file, network or script."""

from collections.abc import Iterable
from pathlib import Path

from cabunit.files.markup import safe

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main>
{body}
</main>
</body>
</html>
"""


def document(title: str, *parts: str) -> str:
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return _PAGE.format(title=safe(title), style=style, body="\n".join(filter(None, parts)))


def section(heading: str, body: str, style: str = "") -> str:
    """Nothing, if it has no body."""
    return body and f'<section class="{style}"><h2>{safe(heading)}</h2>\n{body}\n</section>'


def table(heads: Iterable[str], rows: Iterable[str]) -> str:
    """Nothing, if it has no rows."""
    head, body = "".join(f"<th>{safe(name)}</th>" for name in heads), "\n".join(rows)
    return body and f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def tight(*texts: object) -> str:
    return "".join(f'<td class="tight">{safe(text)}</td>' for text in texts)


def wide(bold: str, quiet: str = "", more: str = "") -> str:
    """`more` is markup."""
    return (
        f'<td class="wide"><b>{safe(bold)}</b><span class="quiet">{safe(quiet)}</span>{more}</td>'
    )


def lines(text: str) -> str:
    return "<br>".join(map(safe, text.splitlines()))


def date_text(iso: str) -> str:
    return iso.replace("T", " ").replace("Z", " UTC")
