"""A finite horizon, by value iteration.

    v(i, n) = max over actions k of  q(i, k) + c(n) sum over j of p(i, k, j) v(j, n - 1)

with n stages to go and discount c(n). From one stage to the next, an action can catch up on the
best by no more than the spread of the changes in the discounted values. So an action that is far
enough behind is skipped, and once the policy has settled only one action a state is evaluated.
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
_MARGIN = 4 * TIE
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
    gaps: Floats,
    before: Floats,
    discounts: Floats,
    values: Floats,
    choices: NDArray[np.int32],
) -> None:
    scores = np.empty(len(rewards))
    for stage in range(len(discounts)):
        later = discounts[stage] * values[stage]
        drift = later - before
        caught_up = drift.max() - drift.min() + _MARGIN * np.abs(later).max()
        before[:] = later
        for state in range(len(later)):
            best, choice = -np.inf, firsts[state]
            for action in range(firsts[state], firsts[state + 1]):
                gaps[action] -= caught_up
                if not gaps[action] > 0:
                    score, first, end = 0.0, starts[action], starts[action + 1]
                    if end - first == len(later):
                        score = np.dot(probabilities[first:end], later)
                    else:
                        for outcome in range(first, end):
                            score += probabilities[outcome] * later[targets[outcome]]
                    score = scores[action] = rewards[action] + score
                    choice = action if score - TIE * abs(score) > best else choice
                    best = max(best, score)
            for action in range(firsts[state], firsts[state + 1]):
                if not gaps[action] > 0:
                    gaps[action] = best - scores[action] - _MARGIN * abs(best)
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
    gaps, before = np.zeros(len(model.rewards)), np.zeros(size)
    with np.errstate(all="ignore"):
        for done in range(0, horizon, chunk):
            budget.check()
            budget.show(message("progress.stepping"), done / horizon)
            iterate(
                *arrays, gaps, before, factors[done : done + chunk], values[done:], choices[done:]
            )
    if not np.isfinite(values[-1]).all():
        raise InputError("mat.overflow")
    return Stages(values if sign > 0 else 0.0 - values, choices)
