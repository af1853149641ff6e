"""The manual points only at what is there."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_link_and_picture_exists():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))]
    assert len(links) > 30
    assert [link for link in links if not link.exists()] == []
