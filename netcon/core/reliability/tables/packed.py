"""Join tables whose states are packed in machine words: the fast path, for bags of 16 or fewer.

The work is cut into tasks by the tables' sizes alone, and equal states are always added in task
order, so the answer is the same to the last bit on every run.
"""

from collections.abc import Callable, Sequence
from math import fsum

import numpy as np

from netcon.core.budget import Budget
from netcon.core.compiled import Array
from netcon.core.network import Link
from netcon.core.reliability.tables.joining import Joined
from netcon.core.reliability.tables.packed_kernels import STATE, add_up, multiply
from netcon.core.reliability.tables.plan import Join

_TASK_PAIRS = 2**18
_SHARD_STATES = 2**13
_MOST_SHARD_BITS = 11
_FEWEST_PENDING = 2**22
_RECENT_BITS = 14
_COMBINE_FROM = 16  # With fewer states in the small table, equal products are too rare to catch.


class PackedJoiner:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._scratch = np.empty(_TASK_PAIRS, STATE)
        self._pending = np.empty(0, STATE)
        self._held = 0  # States in all the tables that wait to be joined.

    def leaf(self, link: Link, marked: Sequence[bool]) -> Array:
        up, down = (0x00, link.p, marked[0] | marked[1]), (0x10, link.q, marked[0] | marked[1] << 1)
        self._held += 2
        return np.array([up, down], STATE)

    def join(
        self, left: Array, right: Array, step: Join, advance: Callable[[float], None]
    ) -> Joined[Array]:
        sides = [(left, step.left_slots), (right, step.right_slots)]
        (small, small_slots), (large, large_slots) = sorted(sides, key=lambda side: len(side[0]))
        gaps = np.array([s for s in range(len(step.bag)) if s not in large_slots], np.uint64)
        slots = np.array(small_slots, np.uint64)
        shape = (len(step.bag), step.kept, step.has_every_terminal)
        pairs = len(large) * len(small)
        capacity = min(pairs, max(_FEWEST_PENDING, 4 * len(large))) + _TASK_PAIRS
        shard_bits = min(_MOST_SHARD_BITS, (min(pairs, capacity) // _SHARD_STATES).bit_length())
        recent_bits = min(_RECENT_BITS, pairs.bit_length()) if len(small) >= _COMBINE_FROM else 0
        columns = min(len(small), _TASK_PAIRS // 256) or 1
        rows = _TASK_PAIRS // columns

        self._reserve(capacity, 0)
        runs: list[Array] = []
        works, fails, filled = [], [], 0
        for row in range(0, len(large), rows):
            for column in range(0, len(small), columns):
                if filled + _TASK_PAIRS > capacity:
                    table, _, starts = self._add_up(runs, filled, shard_bits)
                    runs, filled = [starts], len(table)
                    capacity = max(capacity, 3 * filled)
                    self._reserve(capacity, filled)
                    self._pending[:filled] = table
                starts = np.empty(2**shard_bits + 1, np.int64)
                worked, failed = multiply(
                    large[row : row + rows],
                    gaps,
                    small[column : column + columns],
                    slots,
                    shape,
                    recent_bits,
                    shard_bits,
                    self._scratch,
                    self._pending[filled:],
                    starts,
                )
                runs.append(starts + filled)
                filled += int(starts[-1])
                works.append(worked)
                fails.append(failed)
                if pairs > _TASK_PAIRS:
                    advance(row / len(large))
        table, alive, _ = self._add_up(runs, filled, shard_bits)
        self._held += len(table) - len(left) - len(right)
        return Joined(table, alive, fsum(works), fsum(fails))

    def _reserve(self, capacity: int, extra: int) -> None:
        self._budget.check_memory((self._held + capacity + extra) * STATE.itemsize)
        if len(self._pending) < capacity:
            self._pending = np.empty(capacity, STATE)

    def _add_up(self, runs: list[Array], filled: int, bits: int) -> tuple[Array, float, Array]:
        table, counts = np.empty(filled, STATE), np.zeros(2**bits + 1, np.int64)
        if not runs:
            return table, 0.0, counts
        size, mass = add_up(self._pending, np.array(runs), (0, 2**bits), bits, table, counts[1:])
        table.resize(size, refcheck=False)
        return table, mass, counts.cumsum()
