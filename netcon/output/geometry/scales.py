"""The ticks of an axis of downtime, whose values are minutes a year and span many decades."""

from netcon.dialogue.figures import significant
from netcon.messages import Message, message

_UNITS = (
    ("second", 1 / 60, (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10), (2, 5, 20, 30)),
    ("minute", 1, (1, 10), (2, 5, 20, 30)),
    ("hour", 60, (1,), (2, 4, 8, 12)),
    ("day", 1440, (1, 10, 100), (2, 4, 30, 365)),
)
_MOST_TICKS, _FEWEST_TICKS = 8, 4
LEAST_MINUTES = 1e-6 / 60


def time_ticks(low: float, high: float) -> list[tuple[float, Message]]:
    """Round durations, from the last below `low` to the first above `high` where there are such."""

    def ticks(are_fine: bool) -> list[tuple[float, Message]]:
        every = sorted(
            (count * minutes, count, unit)
            for unit, minutes, coarse, fine in _UNITS
            for count in (*coarse, *(fine if are_fine else (365,) * (unit == "day")))
        )
        first = max((i for i, tick in enumerate(every) if tick[0] <= low), default=0)
        last = next((i for i, tick in enumerate(every) if tick[0] >= high), len(every) - 1)
        first, last = (max(0, first - 1), max(1, last)) if first >= last else (first, last)
        return [
            (value, message(f"findings.{unit}", time=significant(3)(count), count=max(1, count)))
            for value, count, unit in every[first : last + 1]
        ]

    found = ticks(False) if len(ticks(False)) >= _FEWEST_TICKS else ticks(True)
    stride = -(-len(found) // _MOST_TICKS)
    return [*found[:-1][: len(found) - stride // 2 - 1 : stride], found[-1]]
