"""The manual points only at things that exist."""

import re
from pathlib import Path

import pytest

from cabunit.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_test_that_the_manual_names_exists():
    sources = "".join(text_of(path) for path in (ROOT / "tests").rglob("test_*.py"))
    named = {name for page in PAGES for name in re.findall(r"`(test_\w+\*?)`", text_of(page))}
    assert len(named) > 70
    starts = {name: f"def {name[:-1]}" if name.endswith("*") else f"def {name}(" for name in named}
    assert [name for name, start in starts.items() if start not in sources] == []


@pytest.mark.parametrize("page", ["rules.md", "hazards.md"])
def test_every_rule_and_hazard_names_a_test(page):
    rows = re.findall(
        r"^\| (?!---|Rule \||Hazard \|).*$", text_of(ROOT / "docs" / page), re.MULTILINE
    )
    assert len(rows) > 10
    assert [row for row in rows if "`test_" not in row] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^),]+)\)", text_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = text_of(PAGES[0])
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_command_is_listed(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    commands = re.findall(r"^    (\w+) ", capsys.readouterr().out, re.MULTILINE)
    assert len(commands) > 10
    listed = text_of(ROOT / "docs" / "commands.md")
    assert [command for command in commands if f"`{command}`" not in listed] == []
