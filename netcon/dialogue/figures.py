"""Numbers with the way to print them, on period paper and on a screen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import SupportsFloat


@dataclass(frozen=True)
class Figure:
    value: float
    style: "Style" = field(repr=False)

    def __str__(self) -> str:
        return self.style.screen(self.value)

    def on_paper(self) -> str:
        return self.style.paper(self.value)


@dataclass(frozen=True)
class Style:
    paper: Callable[[float], str]
    screen: Callable[[float], str]

    def __call__(self, value: SupportsFloat) -> Figure:
        return Figure(float(value), self)


def significant(digits: int) -> Style:
    def screen(value: float) -> str:
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else "∞"

    return Style(lambda value: screen(value).upper().replace("∞", "INF"), screen)


def fixed(decimals: int) -> Style:
    def text(value: float) -> str:
        return f"{value:z.{decimals}f}"

    return Style(text, text)


def fortran_exponent(letter: str, lead: str = "") -> Style:
    """Fortran's E14.8 and D14.8: eight digits, all after the point."""

    def paper(value: float) -> str:
        digits, exponent = f"{value:.7e}".split("e")
        return f"{lead}.{digits.replace('.', '')}{letter}{int(exponent) + (value != 0):+03d}"

    return Style(paper, lambda value: f"{value:.8g}")


def _short_of_one(value: float) -> str:
    """Twelve digits, and as many more as it takes not to round a risk away."""
    return next(
        text for digits in range(12, 18) if (text := f"{value:.{digits}g}") != "1" or value == 1
    )


PROBABILITY = Style(lambda value: _short_of_one(value).upper(), _short_of_one)
GENERAL = significant(10)
