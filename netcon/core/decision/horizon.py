"""A finite horizon, by value iteration.

    v(i, n) = max over actions k of  q(i, k) + c(n) sum over j of p(i, k, j) v(j, n - 1)

with n stages to go and discount c(n). The time is the horizon times the number of outcomes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netcon.core.budget import Budget
from netcon.core.decision.model import TIE, Floats, Model
from netcon.errors import InputError
from netcon.messages import message

_PLAIN_WORK = 500_000  # Outcomes that plain Python gets through while numba would load.
_CHUNK_WORK = 2**27


class Stages(NamedTuple):
    values: Floats  # Row n is for n stages to go, from 0.
    choices: NDArray[np.int32]  # Row n - 1 is for n stages to go. Each state counts from 0.


def _iterate(
    firsts: NDArray[Any],
    rewards: Floats,
    starts: NDArray[Any],
    targets: NDArray[Any],
    probabilities: Floats,
    discounts: Floats,
    values: Floats,
    choices: NDArray[np.int32],
) -> None:
    for stage in range(len(discounts)):
        later, discount = values[stage], discounts[stage]
        for state in range(len(later)):
            best, choice = -np.inf, firsts[state]
            for action in range(firsts[state], firsts[state + 1]):
                mean = 0.0
                for outcome in range(starts[action], starts[action + 1]):
                    mean += probabilities[outcome] * later[targets[outcome]]
                score = rewards[action] + discount * mean
                is_better = score - TIE * abs(score) > best
                choice = action if is_better else choice
                best = max(best, score)
            values[stage + 1, state], choices[stage, state] = best, choice - firsts[state]


def stages(
    model: Model,
    discounts: Sequence[float] | Floats,
    final: Sequence[float] | Floats,
    sign: int,
    budget: Budget,
) -> Stages:
    """`sign` is 1 to maximise and -1 to minimise. Of tied actions the first is chosen."""
    horizon, size = len(discounts), len(model.states)
    budget.check_memory(16 * horizon * size)
    iterate = _iterate
    if horizon * len(model.targets) > _PLAIN_WORK:
        from netcon.core.compiled import compiled

        iterate = compiled(_iterate)
    values, choices = np.empty((horizon + 1, size)), np.empty((horizon, size), np.int32)
    values[0] = sign * np.array(final, float)
    # Unsigned indices spare the kernel its checks for negative ones.
    firsts, starts = model.firsts.view(np.uint64), model.starts.view(np.uint64)
    arrays = (firsts, sign * model.rewards, starts, model.targets, model.probabilities)
    factors, chunk = np.asarray(discounts, float), 1 + _CHUNK_WORK // len(model.targets)
    with np.errstate(all="ignore"):
        for done in range(0, horizon, chunk):
            budget.check()
            budget.show(message("progress.stepping"), done / horizon)
            iterate(*arrays, factors[done : done + chunk], values[done:], choices[done:])
    if not np.isfinite(values[-1]).all():
        raise InputError("mat.overflow")
    return Stages(values if sign > 0 else 0.0 - values, choices)
