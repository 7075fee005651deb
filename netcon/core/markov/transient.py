"""The probability of each state after some time, from sums and products alone.

A small chain's matrix is squared, so a billion steps cost thirty products. Its rows are rescaled
to sum to 1 each time, or the rounding of a probability near 1 would double with every squaring. A
large chain is stepped as a sparse vector. Continuous time is uniformised: the chain takes steps of
a discrete one at the instants of a Poisson process (Jensen, 1953).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcon.core.budget import Budget
from netcon.core.markov.chain import Chain
from netcon.core.probability import Probability
from netcon.errors import LimitError
from netcon.messages import message

Floats = NDArray[np.float64]

_TAYLOR_TERMS = 24
# Rough costs in seconds, to choose between squaring and stepping.
_PRODUCT_SECONDS, _ENTRY_SECONDS, _STEP_SECONDS = 5e-11, 2e-9, 1e-5
_NEGLIGIBLE = 1e-305  # Below this, doubles turn subnormal and a hundred times slower.


def _entries(chain: Chain, failed: int) -> tuple[Floats, tuple[list[int], list[int]], float]:
    """One step's probabilities and their places, with at most `failed` failed states kept apart."""
    size = chain.working
    leaving = [math.fsum(row.values()) for row in chain.moves]
    rate = 1.0 if chain.stays is not None else 1.25 * max(leaving)
    stays = chain.stays or [1 - total / rate for total in leaving]
    everyone = list(range(size + failed))
    rows = [state for state, row in enumerate(chain.moves) for _ in row]
    columns = [min(to, size + failed - 1) for row in chain.moves for to in row]
    weights = [weight / rate for row in chain.moves for weight in row.values()]
    return (
        np.array([*weights, *stays, *[1.0] * failed]),
        (rows + everyone, columns + everyone),
        rate,
    )


def _rescaled(matrix: Floats) -> Floats:
    matrix[matrix < _NEGLIGIBLE] = 0
    matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix


def step_matrix(chain: Chain, failed: int | None = None) -> Floats:
    failed = failed or len(chain.names) - chain.working
    weights, places, _ = _entries(chain, failed)
    matrix = np.zeros((chain.working + failed,) * 2)
    np.add.at(matrix, places, weights)
    return _rescaled(matrix)


def after(matrix: Floats, steps: int, budget: Budget) -> Floats:
    """A power of a stochastic matrix."""
    result = np.eye(len(matrix))
    for digit in bin(steps)[2:]:
        budget.check()
        result = result @ result
        result = _rescaled(result @ matrix if digit == "1" else result)
    return result


def _after_poisson(matrix: Floats, mean: float, budget: Budget) -> Floats:
    """The matrix after a Poisson number of steps. The series is summed over a short time."""
    squarings = max(0, math.frexp(mean)[1]) + len(matrix).bit_length()
    short, series = math.ldexp(mean, -squarings), np.eye(len(matrix))
    for term in range(_TAYLOR_TERMS, 0, -1):
        budget.check()
        series = np.eye(len(matrix)) + short / term * (matrix @ series)
    return after(_rescaled(series), 2**squarings, budget)


def survival(
    chain: Chain, start: Sequence[float], times: Sequence[float], budget: Budget
) -> list[Probability]:
    """The probability of still working at each time. `start` ends with the mass already failed."""
    weights, places, rate = _entries(chain, 1)
    size, longest = chain.working + 1, max(times) * rate
    if not math.isfinite(longest):
        raise LimitError("limits.out_of_time", limit=budget.limit)
    # Past forty standard deviations, or 200 steps, the Poisson tail is below the smallest double.
    steps = int(longest if chain.stays else longest + 40 * math.sqrt(longest) + 200)
    products = len(times) * (2 * steps.bit_length() + _TAYLOR_TERMS)
    stepping = steps * (_STEP_SECONDS + _ENTRY_SECONDS * len(weights))
    squaring = products * (_STEP_SECONDS + _PRODUCT_SECONDS * size**3)
    if min(stepping, squaring) > 3 * budget.remaining:
        raise LimitError("limits.too_slow", seconds=min(stepping, squaring), limit=budget.limit)
    sides: list[Any]
    if squaring < stepping or size < 64 > len(times):
        budget.check_memory(40 * size**2)
        matrix = step_matrix(chain, 1)
        ends = [
            np.array(start)
            @ (
                after(matrix, int(t), budget)
                if chain.stays
                else _after_poisson(matrix, t * rate, budget)
            )
            for t in times
        ]
        sides = [(end[:-1].sum(), end[-1]) for end in ends]
    else:
        from scipy.sparse import csr_array

        history = _stepped(csr_array((weights, places[::-1]), (size, size)), start, steps, budget)
        sides = [
            history[int(t)] if chain.stays else _poisson(t * rate, steps) @ history for t in times
        ]
    return [Probability(float(works), float(fails)).tidy() for works, fails in sides]


def _stepped(transposed: Any, start: Sequence[float], steps: int, budget: Budget) -> Floats:
    budget.check_memory(48 * steps)
    history, vector = np.empty((steps + 1, 2)), np.array(start, float)
    stage = message("progress.stepping")
    for step in range(steps + 1):
        if step % 16 == 0:
            budget.check()
            budget.show(stage, step / (steps + 1))
            vector[vector < _NEGLIGIBLE] = 0
        history[step] = vector[:-1].sum(), vector[-1]
        vector = transposed @ vector
    return history


def _poisson(mean: float, most: int) -> Floats:
    """Poisson probabilities of 0 to `most`, built outward from the mode."""
    mode, weights = int(mean), np.ones(most + 1)
    weights[mode + 1 :] = np.cumprod(mean / np.arange(mode + 1, most + 1))
    weights[:mode] = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    total: float = weights.sum()
    return weights / total
