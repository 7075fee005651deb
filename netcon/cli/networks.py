"""The one-shot commands on a network of links that fail."""

from typing import Any

import click

from netcon.cli import options
from netcon.cli.conversation import FILE
from netcon.cli.localised import Command
from netcon.core.reliability.answer import METHODS

network_options = options.together(
    click.argument("network", type=FILE),
    click.option("--terminals", metavar="A,B,..."),
    click.option("-p", type=options.PROBABILITY),
    click.option("--node-p", type=options.PROBABILITY),
    click.option("--node-table", type=FILE, metavar="FILE"),
    click.option("--directed", is_flag=True),
    click.option("--source", metavar="NODE"),
)
accuracy_options = options.together(
    click.option("--digits", type=options.setting("digits")),
    click.option("--seed", type=options.setting("seed"), default=0),
    options.workers,
)


@click.command(cls=Command)
@network_options
@click.option("--method", type=click.Choice(METHODS, False), default="auto")
@accuracy_options
@options.common
def reliability(method: str, digits: int | None, seed: int, **given: Any) -> None:
    from netcon.api.inputs import network_of
    from netcon.core.reliability.solve import Request, solve
    from netcon.programs.reliability import report

    request = Request(method, digits, seed)
    options.answer(
        lambda budget: solve(network_of(**given), request, budget),
        lambda result: report(result, request),
    )


COMMANDS = (reliability,)
