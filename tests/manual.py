"""The manual's snippets, so that tests run the very text that users copy."""

import re

from support import ROOT


def snippets(page, heading):
    """The fenced blocks from a heading of a page to the next second-level one."""
    text = (ROOT / page).read_text()
    section = text.split(f"# {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```$", section, re.MULTILINE | re.DOTALL)
