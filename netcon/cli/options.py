"""Options that several commands share, and the way every one-shot command ends."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from netcon.cli.localised import Parsed
from netcon.dialogue.events import Event
from netcon.dialogue.script import Watcher
from netcon.errors import InputError
from netcon.formats import numbers
from netcon.messages import clipped

T = TypeVar("T")
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _probability(text: str) -> str:
    numbers.probability(text)
    return text


def _seconds(text: str) -> float:
    value = numbers.number_or_none(text.removesuffix("s"))
    if value is None or float(value) <= 0:
        raise InputError("options.seconds", text=clipped(text))
    return float(value)


PROBABILITY = Parsed("P", _probability)

json = click.option("--json", is_flag=True)
limits = together(
    click.option("--time-limit", type=Parsed("SECONDS", _seconds), default=60.0),
    click.option("--memory-limit", type=Parsed("SIZE", numbers.size)),
)


def answer(
    work: Callable[[Watcher], T], report: Callable[[T], Iterable[Event]], json: bool
) -> None:
    from netcon.terminal.one_shot import present
    from netcon.terminal.progress import watched

    language = click.get_current_context().obj.language
    result = watched(work, language)
    present(result, report(result), language, json=json)
