"""A best-first search for a strategy from which no type of player wants to move.

A strategy has one can-order level c for each type. A type's regret is the share of its cost that it
would save by moving to its best response while the rivals keep to the strategy.
"""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from canorder.paper.model import Floats, Ints

Strategy = tuple[int, ...]
_DECIMALS = 13  # regrets are compared to this many places, so that rounding noise decides nothing


class Responses(NamedTuple):
    """Each type's best c against a strategy, and its regret."""

    levels: Ints
    regrets: Floats


class _Candidate(NamedTuple):
    """A strategy that waits to be tried. The fields are in the order in which they are compared."""

    priority: float  # the lowest goes first
    rank: int  # its place among the moves from the same strategy
    strategy: Strategy


def search(
    respond: Callable[[Strategy], Responses], start: Strategy, most_trials: float
) -> tuple[Strategy, float]:
    """The strategy whose largest regret is the least found, and that regret."""
    regret_of: dict[Strategy, float] = {}
    waiting = [_Candidate(priority=0, rank=0, strategy=start)]
    while waiting and len(regret_of) < most_trials:
        strategy = heapq.heappop(waiting).strategy
        if strategy in regret_of:
            continue
        responses = respond(strategy)
        regret_of[strategy] = float(responses.regrets.max())
        if regret_of[strategy] == 0:
            break
        # Go on first from strategies of little regret, and by their boldest moves.
        total_regret = responses.regrets.sum()
        for rank, move in enumerate(_moves(strategy, responses)):
            priority = round(total_regret * (1 + rank), _DECIMALS)
            heapq.heappush(waiting, _Candidate(priority, rank, move))
    best = min(regret_of, key=lambda tried: round(regret_of[tried], _DECIMALS))
    return best, regret_of[best]


def _moves(strategy: Strategy, responses: Responses) -> Iterator[Strategy]:
    """Strategies to try next, the boldest first."""
    distance = responses.levels - strategy
    direction = np.sign(distance)
    # Best responses overshoot when all types move at once, so each goes two thirds of the way.
    stride = direction * np.maximum(2 * abs(distance) // 3, 1)

    most_regret_first = np.argsort(-responses.regrets, kind="stable")
    movers = most_regret_first[: np.count_nonzero(responses.regrets)]
    keener_half = movers[: (len(movers) + 1) // 2]

    def moved(types: Ints, steps: Ints) -> Strategy:
        levels = np.array(strategy)
        levels[types] += steps[types]
        return tuple(levels)

    yield moved(movers, stride)
    yield moved(keener_half, stride)
    for mover in movers:
        yield moved(mover, direction)
