"""`netcon.reliability`."""

from collections.abc import Hashable, Iterable

from netcon.api.arguments import Number, budget_of
from netcon.api.inputs import NetworkSource, network_of
from netcon.core.budget import DEFAULT_SECONDS
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import solve


def reliability(
    network: NetworkSource,
    terminals: Iterable[Hashable] | None = None,
    *,
    p: Number | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: int | str | None = None,
) -> ReliabilityResult:
    """The probability that working links connect all the terminals.

    `network` is a file, the name of a bundled example, a networkx graph whose edges have a `p`
    attribute, or `(from, to, p)` tuples. `terminals` defaults to those the file marks, else to
    every node. `p` is the probability of the links that have none.

    Raises `InputError` for unusable input, and `LimitError` when no answer fits the limits.
    """
    return solve(network_of(network, terminals, p), method, budget_of(time_limit, memory_limit))
