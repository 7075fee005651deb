"""A decision process: each state has actions, each with a reward and chances of next states."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netcon.core.exact import Exact, shown
from netcon.core.markov.chain import SUM_TOLERANCE
from netcon.errors import InputError
from netcon.messages import clipped

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Values closer than this share of their terms' size differ by rounding alone.
TIE = 1e-12


class Action(NamedTuple):
    name: str
    reward: float  # Expected, on the next transition.
    targets: list[int]  # Rising, each once.
    probabilities: list[float]


def action_of(state: str, name: str, outcomes: Iterable[tuple[int, Exact, Exact]]) -> Action:
    """An action from its outcomes: next state, probability and reward."""
    possible = [outcome for outcome in outcomes if outcome[1]]
    total = sum(probability for _, probability, _ in possible)
    if not 1 - SUM_TOLERANCE <= total <= 1 + SUM_TOLERANCE:
        raise InputError(
            "decide.bad_sum", state=clipped(state), action=clipped(name), total=shown(total)
        )
    reward = Fraction(sum(probability * reward for _, probability, reward in possible)) / total
    shares: dict[int, float] = {}
    for target, probability, _ in sorted(possible):
        shares[target] = shares.get(target, 0) + float(probability) / float(total)
    return Action(name, float(reward), list(shares), list(shares.values()))


@dataclass(frozen=True)
class Model:
    """State i has actions `firsts[i]` to `firsts[i + 1]` - 1; their outcomes are sparse rows."""

    states: tuple[str, ...]
    actions: tuple[str, ...]
    firsts: Indices
    rewards: Floats
    starts: Indices
    targets: NDArray[np.uint32]
    probabilities: Floats

    @classmethod
    def of(cls, states: Sequence[str], actions: Sequence[Sequence[Action]]) -> "Model":
        flat = [action for offered in actions for action in offered]
        return cls(
            tuple(states),
            tuple(action.name for action in flat),
            np.array([0, *accumulate(map(len, actions))], np.int64),
            np.array([action.reward for action in flat]),
            np.array([0, *accumulate(len(action.targets) for action in flat)], np.int64),
            np.array([target for action in flat for target in action.targets], np.uint32),
            np.array([share for action in flat for share in action.probabilities]),
        )

    @property
    def owners(self) -> Indices:
        """The state of each action."""
        return np.repeat(np.arange(len(self.states)), np.diff(self.firsts))

    def expected(self, values: Floats) -> Floats:
        """For each action, the mean of `values` over its next states."""
        return np.add.reduceat(self.probabilities * values[self.targets], self.starts[:-1])

    def best(
        self, rewards: Floats, values: Floats, among: NDArray[np.bool_] | bool = True
    ) -> NDArray[np.bool_]:
        """Which actions have, but for rounding, their state's greatest reward plus next value."""
        scores = np.where(among, rewards + self.expected(values), -np.inf)
        sizes = np.abs(rewards) + self.expected(np.abs(values))
        top = np.maximum.reduceat(scores, self.firsts[:-1])
        slack = TIE * np.maximum.reduceat(sizes, self.firsts[:-1])
        are_best: NDArray[np.bool_] = scores >= (top - slack)[self.owners]
        return are_best

    def first_of(self, chosen: NDArray[np.bool_]) -> Indices:
        """Each state's first action among those chosen."""
        numbers = np.where(chosen, np.arange(len(chosen)), len(chosen))
        return np.minimum.reduceat(numbers, self.firsts[:-1])
