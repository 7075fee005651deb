"""DIMACS files.

`p edge` has lines `e u v`. `p min` has `n node supply` and `a u v lower upper cost`.
"""

import re
from collections.abc import Callable

from netcon.core.exact import Exact, shown
from netcon.core.flow.problem import FlowNetwork, check_limits
from netcon.errors import InputError, NetconError
from netcon.formats import numbers
from netcon.formats.draft import MOST_NODES, Draft
from netcon.formats.text import lines
from netcon.messages import clipped

_PROBLEM = re.compile(
    r"p[ \t]+(edges?|col|min)[ \t]+(\d{1,18})[ \t]+(\d{1,18})", re.ASCII | re.IGNORECASE
)
_PREAMBLE = re.compile(r"(?:[ \t]*+(?:[cC][^\n]*+)?+\n)*+[ \t]*+")


def _problem(text: str) -> re.Match[str] | None:
    preamble = _PREAMBLE.match(text)
    return _PROBLEM.match(text, preamble.end() if preamble else 0)


def recognises(text: str) -> bool:
    return _problem(text) is not None


class _File:
    def __init__(self, text: str) -> None:
        found = _problem(text)
        assert found
        self._lines = lines(text)
        self.first = text.count("\n", 0, found.start()) + 1
        self.is_flow = found[1].lower() == "min"
        self.size, self.count = int(found[2]), int(found[3])
        if self.size > MOST_NODES:
            raise InputError("formats.too_many_nodes", most=MOST_NODES).at(line=self.first)

    def node(self, word: str) -> int:
        if not (
            word.isascii() and word.isdigit() and len(word) < 19 and 0 < int(word) <= self.size
        ):
            raise InputError("formats.dimacs_node", text=clipped(word), most=self.size)
        return int(word) - 1

    def each(self, take: Callable[[list[str], int], None]) -> None:
        lengths = {"n": (3,), "a": (6,)} if self.is_flow else {"n": (3,), "e": (3, 4)}
        for number, line in enumerate(self._lines[self.first :], self.first + 1):
            words = line.lower().split()
            try:
                if words and words[0][0] != "c":
                    if len(words) not in lengths.get(words[0], ()):
                        raise InputError(
                            "formats.bad_line", format="DIMACS", text=clipped(line.strip())
                        )
                    take(words, number)
            except NetconError as error:
                raise error.at(line=number) from None

    def check_count(self, *counts: int) -> None:
        if self.count not in counts:
            raise InputError("formats.dimacs_count", declared=self.count, found=counts[0]).at(
                line=self.first
            )


def read_flow(text: str) -> FlowNetwork:
    file = _File(text)
    if not file.is_flow:
        raise InputError("formats.dimacs_not_flow").at(line=file.first)
    rows: list[tuple[int, int, Exact, Exact, Exact]] = []
    supplies: dict[int, Exact] = {}

    def take(words: list[str], _: int) -> None:
        node = file.node(words[1])
        if words[0] == "n":
            supplies[node] = supplies.get(node, 0) + numbers.rational(words[2])
        else:
            lower, upper, cost = map(numbers.rational, words[3:])
            check_limits(lower, upper)
            rows.append((node, file.node(words[2]), lower, upper, cost))

    file.each(take)
    file.check_count(len(rows))
    if not rows:
        raise InputError("network.empty")
    if total := sum(supplies.values()):
        raise InputError("flow.unbalanced", total=shown(total))
    return FlowNetwork.of(map(str, range(1, file.size + 1)), rows, supplies=supplies)


def read(text: str) -> Draft:
    file, draft = _File(text), Draft("dimacs")
    for node in range(1, file.size + 1):
        draft.node(str(node))

    def take(words: list[str], line: int) -> None:
        if words[0] != "n":
            draft.add(str(file.node(words[1]) + 1), str(file.node(words[2]) + 1), None, line)

    file.each(take)
    # The colouring benchmarks often count each edge in both directions and list it once.
    file.check_count(len(draft.links), len(draft.links) * (1 if file.is_flow else 2))
    return draft
