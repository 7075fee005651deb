"""Links' probabilities from the figures that people hold.

A link takes the first of these that it has: an unavailability, an availability, an MTBF or a
failure rate with an MTTR or a repair rate, or a length with the caller's rate for each kilometre.
Only headings that can mean nothing else are taken without being named.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple, TypeVar

from netcon.core.network import Link, Network, Rates
from netcon.core.probability import Probability
from netcon.errors import InputError, NetconError
from netcon.formats import numbers
from netcon.formats.draft import Draft
from netcon.formats.table import PROBABILITY, plain, unit
from netcon.messages import clipped, some_of

T = TypeVar("T")

HOURS_A_YEAR = 365.25 * 24

_HOURS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "heure", "heures"), 1.0),
    **dict.fromkeys(("min", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("d", "day", "days", "j", "jour", "jours"), 24.0),
    **dict.fromkeys(("month", "months", "mois"), HOURS_A_YEAR / 12),
    **dict.fromkeys(
        ("y", "yr", "year", "years", "a", "an", "ans", "annee", "annees"), HOURS_A_YEAR
    ),
}
_PER_HOUR = {
    per + name: 1 / hours for name, hours in _HOURS.items() for per in ("", "1", "per", "par")
} | {"fit": 1e-9}
_KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344}
_SHARES = dict.fromkeys(("pct", "percent", "pourcent"), 0.01)

# Each meaning's headings, and the units that may follow them.
MEANINGS: dict[str, tuple[tuple[str, ...], Mapping[str, float]]] = {
    "unavailability": (
        ("q", "unreliability", "failureprobability", "indisponibilite", "probabilitedepanne"),
        _SHARES,
    ),
    "availability": (
        ("probability", "reliability", "disponibilite", "dispo", "fiabilite", *PROBABILITY),
        _SHARES,
    ),
    "mtbf": (
        ("mttf", "meantimebetweenfailures", "meantimetofailure", "tempsmoyenentrepannes"),
        _HOURS,
    ),
    "mttr": (
        (
            *("repairtime", "timetorepair", "meantimetorepair"),
            *("dureedereparation", "tempsdereparation", "tempsmoyendereparation"),
        ),
        _HOURS,
    ),
    "failure_rate": (("tauxdepanne", "tauxdedefaillance"), _PER_HOUR),
    "repair_rate": (("tauxdereparation",), _PER_HOUR),
    "length": (("km", "dist", "distance", "longueur"), _KILOMETRES),
    "one_way": (("directed", "sensunique", "oriente"), {}),
    "risk_group": (("riskgroups", "srlg", "groupederisque", "groupesderisque"), {}),
}
_COUNTS = ("failures", "pannes")  # A rate only with its unit, as in `failures per year`.
_YES = ("1", "y", "yes", "true", "o", "oui", "vrai")
_NO = ("0", "n", "no", "false", "non", "faux")


@dataclass(frozen=True)
class Rules:
    named: Mapping[str, str] = field(default_factory=dict)  # The heading that has each meaning.
    failure_rate: float | None = None  # For each kilometre and year.
    repair_time: float | None = None  # In hours.


class _Column(NamedTuple):
    heading: str
    cells: Mapping[int, str]
    scale: float | None  # None if the heading gives no unit.


def naming(texts: list[str]) -> dict[str, str]:
    """Read `meaning=heading`s. A bare heading holds availabilities."""
    named = {}
    for text in texts:
        word, has_meaning, heading = text.partition("=")
        known = {plain(s): name for name in MEANINGS for s in (name, *MEANINGS[name][0])}
        meaning = (known | {"from": "from", "de": "from", "to": "to", "a": "to"}).get(plain(word))
        if has_meaning and not meaning:
            raise InputError(
                "formats.unknown_meaning", name=clipped(word), meanings=["from", "to", *MEANINGS]
            )
        named[meaning if has_meaning and meaning else "availability"] = (
            heading if has_meaning else text
        ).strip()
    return named


@cache
def _keys(meaning: str) -> dict[str, float | None]:
    """Each heading that has the meaning, as it is compared, with the unit that ends it."""
    spellings, units = MEANINGS[meaning]
    stems = (plain(meaning), *spellings)
    return dict.fromkeys(stems) | {
        stem + ending: scale
        for stem in (*stems, *_COUNTS * (meaning == "failure_rate"))
        for ending, scale in units.items()
        if len(stem) > 1
    }


def gives_failures(heading: str) -> bool:
    return plain(heading) in _keys("mtbf") or plain(heading) in _keys("failure_rate")


def _column(draft: Draft, meaning: str, named: Mapping[str, str]) -> _Column | None:
    keys, units = _keys(meaning), MEANINGS[meaning][1]
    if meaning in named:
        found = [heading for heading in draft.columns if heading == named[meaning]]
        found = found or [
            heading for heading in draft.columns if plain(heading) == plain(named[meaning])
        ]
        if not found:
            raise InputError(
                "formats.no_column",
                name=clipped(named[meaning]),
                found=some_of(map(clipped, draft.columns)),
            )
    else:
        found = [
            h
            for h in draft.columns
            if plain(h) in keys and h not in named.values() and draft.columns[h]
        ]
    if len(found) > 1:
        raise InputError(
            "formats.which_column",
            meaning=meaning,
            found=some_of(clipped(h.strip()) for h in found),
        )
    if not found:
        return None
    scale = _scale(found[0], units) or keys.get(plain(found[0]))
    return _Column(found[0], draft.columns[found[0]], scale)


def _scale(heading: str, units: Mapping[str, float]) -> float | None:
    bracketed = unit(heading)
    if units is _SHARES and bracketed == "%":
        return 0.01
    if plain(bracketed) and units and units is not _SHARES and plain(bracketed) not in units:
        raise InputError("formats.unknown_unit", column=clipped(heading))
    words = re.split(r"[\s_/-]+|(?<=[a-z])(?=[A-Z])", heading.strip())
    return units.get(plain(bracketed) or plain(words[-1]))


class _Figures:
    def __init__(self, draft: Draft, network: Network, rules: Rules) -> None:
        self.draft, self.network, self.rules = draft, network, rules
        named = rules.named
        chosen = {"unavailability", "availability", "mtbf", "failure_rate"} & named.keys()
        unwanted = (
            {"unavailability", "availability", "mtbf", "failure_rate"} - chosen if chosen else set()
        )
        unwanted |= set() if rules.failure_rate is not None else {"length"}
        found = {name: _column(draft, name, named) for name in MEANINGS if name not in unwanted}
        self.columns = {name: column for name, column in found.items() if column}
        self.used: dict[str, None] = {}
        times = [
            self.columns[name]
            for name in ("mtbf", "mttr", "failure_rate", "repair_rate")
            if name in self.columns
        ]
        bare = [column for column in times if column.scale is None]
        if bare and any(column.scale not in (None, 1) for column in times):
            raise InputError("formats.needs_unit", column=clipped(bare[0].heading))

    def read(self, meaning: str, link: int, parse: Callable[[str, _Column], T]) -> T | None:
        column = self.columns.get(meaning)
        if column is None or link not in column.cells:
            return None
        self.used[column.heading] = None
        return parse(column.cells[link].strip(), column)

    def share(self, text: str, column: _Column) -> Probability:
        return numbers.probability(text + "%" * bool(column.scale and "%" not in text))

    def size(self, text: str, column: _Column) -> float:
        if (value := numbers.number(self.draft.plain(text))) < 0:
            raise InputError("answers.negative", text=clipped(text))
        return float(value * Decimal(column.scale or 1))

    def given(self, link: int) -> Probability | None:
        down, up = (
            self.read("unavailability", link, self.share),
            self.read("availability", link, self.share),
        )
        if down and up and not math.isclose(down.q, up.p, abs_tol=1e-3):
            raise InputError("formats.disagree")
        return down.complement() if down else up

    def length(self, link: int) -> float | None:
        given = self.read("length", link, self.size)
        return self.network.kilometres(link) if given is None else given

    def rates(self, link: int) -> Rates | None:
        """A rate of repair is 0 if the link only says when it fails."""
        mtbf, mttr = self.read("mtbf", link, self.size), self.read("mttr", link, self.size)
        if mtbf == 0:
            raise InputError("formats.zero_mtbf")
        failure = 1 / mtbf if mtbf else self.read("failure_rate", link, self.size)
        if (
            failure is None
            and self.rules.failure_rate is not None
            and (length := self.length(link)) is not None
        ):
            failure = length * self.rules.failure_rate / HOURS_A_YEAR
        repair = (
            self.read("repair_rate", link, self.size)
            if mttr is None
            else 1 / mttr
            if mttr
            else math.inf
        )
        if repair is None and self.rules.repair_time is not None:
            repair = 1 / self.rules.repair_time if self.rules.repair_time else math.inf
        return None if failure is None else Rates(failure, repair or 0.0)


def _yes_or_no(text: str, _: _Column) -> bool:
    if plain(text) not in _YES + _NO:
        raise InputError("answers.not_yes_or_no", text=clipped(text))
    return plain(text) in _YES


def _groups(text: str, _: _Column) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip() for name in re.split("[;,|+]", text) if name.strip()))


def completed(draft: Draft, network: Network, rules: Rules) -> Network:
    """The draft's network, with all that its columns say."""
    try:
        figures = _Figures(draft, network, rules)
    except NetconError as error:
        raise error.at(draft.file) from None
    if not figures.columns and rules.failure_rate is None:
        return replace(network, columns=draft.columns)
    links, one_way, rates, risks = list(network.links), set(network.one_way), {}, {}
    has_rates = rules.failure_rate is not None or not figures.columns.keys().isdisjoint(
        ("mtbf", "failure_rate")
    )
    for index, (tail, head, known, line) in enumerate(draft.links):
        try:
            known = known or figures.given(index)
            if has_rates and (found := figures.rates(index)):
                rates[index], known = found, known or found.steady()
            if (is_one_way := figures.read("one_way", index, _yes_or_no)) is not None:
                (one_way.add if is_one_way else one_way.discard)(index)
            if groups := figures.read("risk_group", index, _groups):
                risks[index] = groups
        except NetconError as error:
            if line is None:
                error = InputError(
                    "formats.at_link",
                    tail=network.nodes[tail],
                    head=network.nodes[head],
                    cause=error.message,
                )
            raise error.at(draft.file, line) from None
        if known:
            links[index] = Link(tail, head, *known)
    spent = {column.heading for name, column in figures.columns.items() if name != "length"}
    return replace(
        network,
        links=tuple(links),
        one_way=frozenset(one_way),
        link_risks=risks,
        rates=rates,
        columns={
            heading: cells
            for heading, cells in draft.columns.items()
            if heading not in spent & figures.used.keys()
        },
        columns_used=tuple(figures.used),
    )
