"""Lines of `from to [p]`. A name with blanks goes in double quotes; `#` starts a comment.

`a -> b` is one-way and `a -- b` two-way, whatever the other links are.
"""

import re

from netcon.errors import InputError, NetconError
from netcon.formats import numbers
from netcon.formats.draft import Draft
from netcon.formats.text import lines
from netcon.messages import clipped

ARROWS = {"->": True, "→": True, "--": False, "<->": False, "↔": False}

_WORD = re.compile(r'"([^"]+)"|(#.*)|([^\s"]+)')
_COMMA_OR_WORD = re.compile(r'"([^"]+)"|(#.*)|([^\s",;]+)')


def words(line: str) -> list[str]:
    """Blanks separate, or commas when the first word has one. So `a b 0,9` is three words."""
    plain = line.split()
    has_commas = any(mark in word for word in plain[:2] for mark in ",;")
    if '"' not in line and "#" not in line and not has_commas:
        return plain
    pattern = _COMMA_OR_WORD if has_commas else _WORD
    return [quoted or bare for quoted, comment, bare in pattern.findall(line) if not comment]


def add_line(draft: Draft, line: str, number: int | None = None) -> None:
    """Add one link. A refused line changes nothing."""
    found = words(line)
    arrow = found.pop(1) if len(found) > 2 and found[1] in ARROWS else None
    if len(found) == 4 and found[3] == "%":
        found[2:] = [found[2] + "%"]
    if len(found) not in (0, 2, 3):
        raise InputError("network.bad_link", text=clipped(line.strip()))
    if found:
        draft.add(found[0], found[1], numbers.probability(found[2]) if found[2:] else None, number)
    if arrow:
        draft.is_one_way[len(draft.links) - 1] = ARROWS[arrow]


def read(text: str) -> Draft:
    draft = Draft("edge_list")
    for number, line in enumerate(lines(text), 1):
        try:
            add_line(draft, line, number)
        except NetconError as error:
            raise error.at(line=number) from None
    return draft
