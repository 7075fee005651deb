"""The figures of `netcon.report`, which `output/report` then writes as a page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar, Unpack, cast

from netcon.api.arguments import Number, TableSource, amount_of, count_of, limited
from netcon.api.candidates import own_candidates, with_candidates
from netcon.api.demands import has_own_demands, routing_of, traffic_of
from netcon.api.inputs import NetworkOptions, NetworkSource, Nodes, built_from, network_of
from netcon.api.protect import MOST_FAILURES
from netcon.api.reliability import request_of
from netcon.core import reading
from netcon.core.reliability.analysis.importance import USUAL_CUTS
from netcon.core.report import Brief, ReportResult, studied
from netcon.core.resources.budget import DEFAULT_SECONDS
from netcon.errors import InputError, Misuse
from netcon.formats.networks.draft import Built

T = TypeVar("T")


def _attempt(read: Callable[[], T], is_asked: bool) -> T | InputError:
    """What the user named must be right. What merely lies in the file costs only its section."""
    try:
        with reading.recorded() as remarks:
            found = read()
    except InputError as error:
        if is_asked:
            raise
        return error
    reading.keep(remarks)
    return found


@reading.carried
def study(
    network: NetworkSource,
    terminals: Nodes | None = None,
    *,
    demands: TableSource | None = None,
    routing: str | None = None,
    growth: Number | None = None,
    survive: int | None = None,
    options: TableSource | None = None,
    budget: Number | None = None,
    failures: int = USUAL_CUTS,
    digits: int | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shaping: Unpack[NetworkOptions],
) -> ReportResult:
    request, most = request_of("auto", digits, seed), count_of(failures, 1)
    funds = None if budget is None else amount_of(budget)
    count = 1 if survive is None else count_of(survive, 0, MOST_FAILURES)
    way = routing_of("best" if routing is None else routing)
    with limited(time_limit, memory_limit, jobs, scheduler) as limits:
        built = network if isinstance(network, Built) else built_from(network, shaping)
        brief = Brief(built.network, request, most, funds=funds, survive=count)
        own = partial(own_candidates, built, shaping)
        offers = _attempt(own, funds is not None) if options is None else options
        if offers is None and funds is not None:
            raise Misuse("report.needs_offers")
        if offers is None or isinstance(offers, InputError):
            brief = brief._replace(network=network_of(built, terminals, **shaping), offers=offers)
        else:
            whole, candidates = with_candidates(built, terminals, offers, shaping)
            brief = brief._replace(network=whole, offers=candidates)
        is_asked = any(each is not None for each in (demands, routing, growth, survive))
        if is_asked or has_own_demands(built):
            bare = {key: value for key, value in shaping.items() if key not in ("source", "weight")}
            read = partial(
                traffic_of,
                built,
                cast(NetworkOptions, bare),
                demands=demands,
                growth=1 if growth is None else growth,
            )
            brief = brief._replace(traffic=_attempt(read, is_asked), routing=way)
            if not isinstance(brief.traffic, InputError):
                priced = _attempt(partial(read, needs_costs=True), survive is not None)
                brief = brief._replace(priced=priced)
        reading.settle_sheets()
        name = network if isinstance(network, str) else built.draft.file
        return replace(studied(brief, limits), _name=name)
