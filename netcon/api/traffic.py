"""`netcon.traffic`."""

from collections.abc import Hashable
from typing import Any, cast

from netcon.api.arguments import Number, TableSource, count_of, limited
from netcon.api.demands import routing_of, traffic_of
from netcon.api.inputs import NetworkOptions, NetworkSource
from netcon.api.reliability import request_of
from netcon.core import reading
from netcon.core.resources.budget import DEFAULT_SECONDS
from netcon.core.traffic.result import USUAL_FAILURES, TrafficResult


@reading.carried
def traffic(
    network: NetworkSource,
    demands: TableSource | None = None,
    *,
    source: Hashable | None = None,
    sink: Hashable | None = None,
    amount: Number | None = None,
    routing: str = "best",
    growth: Number = 1,
    failures: int = USUAL_FAILURES,
    digits: int | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> TrafficResult:
    """The chance that some traffic is not carried, and the mean amount unserved.

    `demands` is a table of `(from, to, demand)` or a matrix. Without it, the traffic is `amount`
    from `source` to `sink`, or else the demands in the network's own file. `growth` multiplies
    them. `routing` is "best", over any paths, or "shortest", by the links' metrics. `failures` is
    how many of the costliest to list. The other options are those of `reliability`.
    """
    from netcon.core.traffic.carried import carried

    routing = routing_of(routing)
    if "weight" in options:
        raise TypeError("unexpected keyword argument 'weight'")
    request, most = request_of("auto", digits, seed), count_of(failures, 0)
    with limited(time_limit, memory_limit, jobs, scheduler) as budget:
        asked = traffic_of(
            network,
            cast(NetworkOptions, options),
            demands=demands,
            source=source,
            sink=sink,
            amount=amount,
            growth=growth,
        )
        return carried(
            asked, budget, routing=routing, digits=request.digits, seed=request.seed, failures=most
        )
