"""`netcon.reliability`."""

from collections.abc import Hashable, Iterable

from netcon.api.arguments import Number, budget_of, count_of
from netcon.api.inputs import ByName, NetworkSource, network_of
from netcon.core.budget import DEFAULT_SECONDS
from netcon.core.reliability.result import ReliabilityResult
from netcon.core.reliability.solve import Request, solve


def reliability(
    network: NetworkSource,
    terminals: Iterable[Hashable] | None = None,
    *,
    p: Number | None = None,
    node_p: Number | None = None,
    node_table: ByName | None = None,
    directed: bool = False,
    source: Hashable | None = None,
    method: str = "auto",
    digits: int | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: int | str | None = None,
    jobs: int | None = None,
) -> ReliabilityResult:
    """The probability that working links connect all the terminals.

    `network` is a file, the name of a bundled example or of a family such as `grid-3x12`, a
    networkx graph whose edges have a `p` attribute, or `(from, to, p)` tuples. `terminals` defaults
    to those the file marks, else to every node. `p` is the probability of the links that have none.

    `node_table` (a file or a mapping) gives nodes a probability of working, and `node_p` gives one
    to the rest. With `directed`, or a directed graph, links are one-way and the terminals must be
    reached from `source`.

    The answer is exact if that fits the limits, else proven bounds, else an estimate; the result
    says which. `digits` stops the work once the unreliability is known to that many.
    """
    built = network_of(
        network,
        terminals,
        p=p,
        node_p=node_p,
        node_table=node_table,
        directed=directed,
        source=source,
    )
    request = Request(
        method, None if digits is None else count_of(digits, 1, 15), count_of(seed, 0, 10**18)
    )
    return solve(built, request, budget_of(time_limit, memory_limit, jobs))
