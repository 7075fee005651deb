"""Units, as headings, cells and number formats give them."""

import re
from collections.abc import Mapping

from netcon.core.probability import HOURS_A_YEAR as HOURS_A_YEAR
from netcon.formats.tables.headings import plain

Scales = Mapping[str, float]  # Each unit as it is compared, in netcon's own unit.


HOURS: Scales = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "heure", "heures"), 1.0),
    **dict.fromkeys(("min", "mins", "mn", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("s", "sec", "second", "seconds", "seconde", "secondes"), 1 / 3600),
    **dict.fromkeys(("d", "day", "days", "j", "jour", "jours"), 24.0),
    **dict.fromkeys(("wk", "week", "weeks", "semaine", "semaines"), 168.0),
    **dict.fromkeys(("month", "months", "mois"), HOURS_A_YEAR / 12),
    **dict.fromkeys(
        ("y", "yr", "yrs", "year", "years", "a", "an", "ans", "annee", "annees"), HOURS_A_YEAR
    ),
}
PER_HOUR: Scales = {
    per + name: 1 / hours
    for name, hours in HOURS.items()
    for per in ("", "1", "per", "par", "f", "failures", "failuresper", "pannes", "pannespar")
    if name != "s" or per == "1"
} | {"fit": 1e-9, "fpmh": 1e-6}
KILOMETRES: Scales = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 0.001),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
    **dict.fromkeys(("ft", "feet", "foot", "pied", "pieds"), 0.0003048),
    "kft": 0.3048,
}
SHARES: Scales = {
    **{"pu": 1.0, "fraction": 1.0, "01": 1.0, "permille": 1e-3, "ppm": 1e-6},
    **dict.fromkeys(("pct", "percent", "pourcent"), 0.01),
    **{
        time + per + year: HOURS[time] / HOURS_A_YEAR
        for time in ("h", "hours", "heures", "min", "minutes")
        for per in ("", "per", "par")
        for year in ("y", "yr", "year", "an")
    },
}

CURRENCIES = {
    **{"$": "$", "€": "€", "£": "£", "¥": "¥", "₹": "₹", "US$": "$", "USD": "$", "EUR": "€"},
    **{
        "GBP": "£",
        "JPY": "¥",
        "CHF": "CHF",
        "CAD": "CA$",
        "CA$": "CA$",
        "C$": "CA$",
        "$ CA": "CA$",
    },
}

_FLOW = re.compile(r"[kmgt]?(?:b|bit|o)(?:s|ps)|[kmg]?(?:w|va|var|v)")


def key(unit: str) -> str:
    """A unit as it is compared."""
    return "pct" if "%" in unit else plain(unit.strip("()[] ").replace("‰", "permille"))


def is_of_flow(text: str) -> bool:
    return bool(_FLOW.fullmatch(key(text)))


def is_unit(text: str) -> bool:
    word = key(text)
    is_known = any(word in scales for scales in (HOURS, PER_HOUR, KILOMETRES, SHARES))
    return is_known or is_of_flow(text)
