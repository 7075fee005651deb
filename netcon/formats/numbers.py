"""Numbers as people write them, read exactly."""

import re
from decimal import Decimal
from functools import lru_cache

from netcon.core.probability import Probability
from netcon.errors import InputError
from netcon.messages import clipped

_NUMBER = re.compile(r"[+-]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,3})?", re.ASCII)
# A decimal comma, Fortran's D exponent, a typographic minus, and the spaces that group digits.
_SPELLINGS = str.maketrans({",": ".", "d": "e", "−": "-", "\u00a0": None, "\u202f": None})
_SIZE = re.compile(r"([\d.,]+)\s*([kmgt]?)(?:i?[bo])?", re.ASCII)


def number_or_none(text: str) -> Decimal | None:
    plain = text.strip().lower().translate(_SPELLINGS)
    is_per_cent = plain.endswith("%")
    plain = plain.removesuffix("%").rstrip()
    if not _NUMBER.fullmatch(plain):
        return None
    sign, digits, exponent = Decimal(plain).as_tuple()
    value = Decimal((sign, digits, int(exponent) - 2 * is_per_cent))
    return value if value.adjusted() < 300 or not value else None


def number(text: str) -> Decimal:
    value = number_or_none(text)
    if value is None:
        raise InputError("answers.not_a_number", text=clipped(text))
    return value


@lru_cache(maxsize=4096)
def probability(text: str) -> Probability:
    value = number_or_none(text)
    if value is None or not 0 <= value <= 1:
        raise InputError("network.probability", text=clipped(text.strip()))
    return Probability.of(value)


def size(text: str) -> int:
    """Bytes, from text such as 500M or 2GB. Units are powers of 1024."""
    found = _SIZE.fullmatch(text.strip().lower())
    value = found and number_or_none(found[1])
    if found and value and (count := value * 1024 ** " kmgt".index(found[2] or " ")) >= 2**20:
        return int(count)
    raise InputError("options.size", text=clipped(text))
