"""The one-shot commands on a network of links that fail."""

import click

from netcon.cli import options
from netcon.cli.conversation import FILE
from netcon.cli.localised import Command


@click.command(cls=Command)
@click.argument("network", type=FILE)
@click.option("--terminals", metavar="A,B,...")
@click.option("-p", type=options.PROBABILITY)
@click.option("--method", type=click.Choice(["auto", "tree", "factoring"], False), default="auto")
@options.common
def reliability(network: str, terminals: str | None, p: str | None, method: str) -> None:
    from netcon.api.inputs import network_of
    from netcon.core.reliability.solve import solve
    from netcon.programs.reliability import report

    options.answer(
        lambda budget: solve(network_of(network, terminals, p), method, budget),
        lambda result: report(result, method),
    )


COMMANDS = (reliability,)
