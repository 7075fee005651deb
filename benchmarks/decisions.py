"""Importance against one solve, and the proven best upgrade of germany50.

usage: python benchmarks/decisions.py [NETWORK [TERMINALS]]

NETWORK defaults to the bundled `carrier`; the Topology Zoo's Kdl is the real one of that size.
"""

import random
import sys
from itertools import combinations

from measure import NETCON, best_command, best_time, finish, report

import netcon
from netcon.api.inputs import network_of


def importance(network="carrier", terminals=None):
    for chosen in dict.fromkeys((None, terminals)):
        name = f"importance / reliability, {'two' if chosen else 'all'} terminals"
        netcon.importance(network, chosen)
        ours = best_time(lambda chosen=chosen: netcon.importance(network, chosen, cuts=0), 7)
        one = best_time(lambda chosen=chosen: netcon.reliability(network, chosen), 7)
        report(name, ours / one, at_most=5, detail=f"{ours:.3f} s / {one:.3f} s")
        options = ["--terminals", chosen] if chosen else []
        ours, one = (
            best_command(NETCON, word, network, *options).seconds
            for word in ("importance", "reliability")
        )
        report(
            f"{name}, whole commands", ours / one, at_most=5, detail=f"{ours:.2f} s / {one:.2f} s"
        )


def upgrade(name, terminals=None, **options):
    network, chance = network_of("germany50"), random.Random(30)
    links = [(*network.names(link[:2]), options.get("p") or link.p) for link in network.links]
    pairs = chance.sample(list(combinations(network.nodes, 2)), 30)
    candidates = [(*pair, chance.uniform(0.95, 0.9999), 1) for pair in pairs]
    results = []
    seconds = best_time(
        lambda: results.append(netcon.improve(links, terminals, options=candidates, budget=5)), 1
    )
    if not results[0].optimal:
        sys.exit(f"{name}: not proven, gap {results[0].gap}")
    detail = (
        f"unreliability {results[0].unreliability_before:.3g} to {results[0].unreliability:.3g}"
    )
    report(f"best 5 of 30, {name}, seconds", seconds, at_most=60, detail=detail)


if __name__ == "__main__":
    importance(*sys.argv[1:])
    upgrade("all terminals")
    upgrade("all terminals, p = 0.95", p=0.95)
    upgrade("two terminals, p = 0.95", ["Flensburg", "Passau"], p=0.95)
    finish()
