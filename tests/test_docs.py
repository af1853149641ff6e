"""The manual points only at what is there, and its examples do what it says."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {page: page.read_text("utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
EXAMPLES = dict(each.split("\n", 1) for each in PAGES[ROOT / "docs" / "examples.md"].split("\n## ")[1:])


def anchors(text):
    """As GitHub makes them from the headings."""
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in re.findall(r"(?m)^#+ (.*)", text)]


def test_every_link_picture_and_heading_exists():
    links = [
        ((page.parent / file).resolve() if file else page, anchor)
        for page, text in PAGES.items()
        for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text)
    ]
    assert len(links) > 30
    assert [file for file, _ in links if not file.exists()] == []
    assert [(file.name, anchor) for file, anchor in links if anchor and anchor not in anchors(PAGES[file])] == []


@pytest.mark.parametrize("title", EXAMPLES)
def test_a_worked_example_prints_what_the_manual_shows(title, run, capsys):
    printed, shown = "", []
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", EXAMPLES[title]):
        if language == "toml":
            Path(re.search(r"Save this as `(.*)`", EXAMPLES[title])[1]).write_text(block)
        elif language == "python":
            exec(block, {})
            printed += capsys.readouterr().out
        elif language == "sh":
            for result in (run(*shlex.split(line)[1:]) for line in block.splitlines()):
                assert result.exit_code == 0, result.output
                printed += result.output
        else:
            shown += block.splitlines()
    printed = " ".join(printed.replace("\\", "/").split())
    assert shown and [line for line in shown if line not in printed] == [], printed
