"""No horizon, by Howard's policy iteration: evaluate a policy, improve it, and stop when it stays.

Discounted, the values solve v = q + c P v. Undiscounted, each state has a gain g, its reward a
stage in the long run, and a relative value v, with g = P g and g + v = q + P v. A policy may split
the states into several closed classes, each with its own gain, so actions are compared first by the
gain they lead to and then by value. An action is changed only for a strictly better one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from netcon.core.budget import Budget
from netcon.core.decision.model import Floats, Indices, Model
from netcon.errors import InputError

_DIRECT_SIZE = 2000
_RESIDUAL = 1e-13


class Optimum(NamedTuple):
    values: Floats
    gains: Floats | None
    policy: Indices
    best: NDArray[np.bool_]  # The actions that are as good as the policy's.


def _solved(matrix: Any, right: Floats) -> Floats:
    """A large chain that mixes quickly would fill its factors in, and suits iteration instead."""
    if len(right) > _DIRECT_SIZE:
        guess, _ = linalg.gmres(matrix, right, rtol=_RESIDUAL / 100, restart=60, maxiter=4)
        if np.abs(matrix @ guess - right).max() <= _RESIDUAL * np.abs(guess).max():
            return np.asarray(guess)
    try:
        solution: Floats = linalg.splu(matrix.tocsc()).solve(right)
    except RuntimeError:
        raise InputError("decide.ill_conditioned") from None
    if not np.isfinite(solution).all():
        raise InputError("mat.overflow")
    return solution


def _leaving(moves: Any) -> Any:
    """I - P, with each diagonal entry summed from the moves that leave."""
    others = moves - sparse.diags_array(moves.diagonal())
    return (sparse.diags_array(others.sum(axis=1)) - others).tocsr()


def _gains_and_values(moves: Any, rewards: Floats) -> tuple[Floats, Floats]:
    """The value of each closed class's last state is taken as 0."""
    count, classes = csgraph.connected_components(moves, connection="strong")
    tails, heads = moves.nonzero()
    is_open = np.isin(classes, classes[tails[classes[tails] != classes[heads]]])
    closed, passing = np.flatnonzero(~is_open), np.flatnonzero(is_open)
    size, leaving = len(closed), _leaving(moves)
    lasts = np.zeros(count, np.int64)
    np.maximum.at(lasts, classes[closed], np.arange(size))
    anchors = lasts[classes[closed]]
    is_free = anchors != np.arange(size)
    # An anchor's value is known, so its column stands for its class's gain instead.
    system = leaving[closed][:, closed] @ sparse.diags_array(is_free.astype(float))
    system += sparse.csr_array((np.ones(size), (np.arange(size), anchors)), (size, size))
    solution = _solved(system, rewards[closed])
    gains, values = np.zeros(len(rewards)), np.zeros(len(rewards))
    gains[closed], values[closed] = solution[anchors], solution * is_free
    if len(passing):
        among, onward = leaving[passing][:, passing], moves[passing]
        is_one_gain = np.ptp(gains[closed]) == 0
        gains[passing] = gains[closed[0]] if is_one_gain else _solved(among, onward @ gains)
        values[passing] = _solved(among, rewards[passing] - gains[passing] + onward @ values)
    return gains, values


def iterate_policies(model: Model, discount: float, sign: int, budget: Budget) -> Optimum:
    size, rewards = len(model.states), sign * model.rewards
    rows = (model.probabilities, model.targets.astype(np.int64), model.starts)
    moves = sparse.csr_array(rows, (len(rewards), size), copy=True)
    moves.sum_duplicates()
    policy = model.first_of(model.best(rewards, np.zeros(size)))
    tried = set()
    while True:
        budget.check()
        tried.add(policy.tobytes())
        if discount < 1:
            system = (1 - discount) * sparse.eye_array(size) + discount * _leaving(moves[policy])
            gains, values = None, _solved(system, rewards[policy])
            best = model.best(rewards, discount * values)
        else:
            gains, values = _gains_and_values(moves[policy], rewards[policy])
            # Shifted, so that rounding in gains near zero is measured against the rewards.
            best = model.best(np.full(len(rewards), np.abs(rewards).max()), gains)
            if best[policy].all():
                best = model.best(rewards, values, best)
        improved = np.where(best[policy], policy, model.first_of(best))
        if improved.tobytes() in tried:
            best[policy] = True
            return Optimum(
                sign * values + 0.0, None if gains is None else sign * gains + 0.0, policy, best
            )
        policy = improved
