"""Lines 10-24 of Algorithm 1 as printed. It is slow, and serves to check `robust_can_order`.

A grid has a row for each vector of demand rates in the sum (22). Its first column is the rate of
the item that chooses, and the others are its rivals' rates.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from canorder.paper.cycle_cost import cost_curve
from canorder.paper.expected_cost import opportunity_rate
from canorder.paper.laws import log_poisson
from canorder.paper.model import Floats, Ints, Item, Policy
from canorder.paper.robust_choice import RobustChoice

MOST_ITEMS = 4  # with five, the full grid has six million rows
_CUT_RIVALS = 3  # `cut_costs` is for the four items of Section 5


def rate_grid(item: Item, n_items: int, rate_limit: int) -> Floats:
    """Line 12: the item's own rate beside every vector of rival rates below `rate_limit`."""
    if n_items > MOST_ITEMS:
        raise ValueError(
            f"the full grid for {n_items} items has {rate_limit}^{n_items - 1} points; "
            "use robust_can_order"
        )
    n_rivals = n_items - 1
    n_rows = rate_limit**n_rivals
    every_vector = np.indices((rate_limit,) * n_rivals)
    rival_rates = every_vector.reshape(n_rivals, n_rows).T
    return _beside_own_rate(item, rival_rates)


def _beside_own_rate(item: Item, rival_rates: Ints) -> Floats:
    own_rate = np.full(len(rival_rates), item.demand_rate)
    return np.column_stack([own_rate, rival_rates])


def grid_chances(grid: Floats, eta: float) -> Floats:
    """The probability that (22) gives each row of the grid."""
    return _joint_chances(grid[:, 1:], eta)


def _joint_chances(rival_rates: Floats | Ints, eta: float) -> Floats:
    """The chance of each row, if every rate in it is an independent Poisson(η)."""
    return np.exp(log_poisson(rival_rates, eta).sum(axis=1))


def grid_costs(item: Item, S: int, s: int, grid: Floats) -> Floats:
    """Lines 13-14: the cost of each c (rows) at each row of the grid (columns)."""
    n_items = grid.shape[1]
    rates = []
    for c in range(s, S):
        policies = [Policy(S, c, s)] * n_items
        rates.append(opportunity_rate(grid, policies))
    return cost_curve(item, S, s, rates)


@lru_cache(maxsize=4)
def _cut_rivals(etas: tuple[float, ...], low: int, high: int) -> tuple[Ints, Floats]:
    """The rivals' rates from `low` to `high`, and their chances with a column for each η.

    The rivals' order does not change the cost, so one row stands for all its orderings.
    """
    every_vector = list(product(range(low, high + 1), repeat=_CUT_RIVALS))
    rival_rates, orderings = np.unique(np.sort(every_vector), axis=0, return_counts=True)
    chances = [orderings * _joint_chances(rival_rates, eta) for eta in etas]
    return rival_rates, np.column_stack(chances)


def cut_costs(item: Item, S: int, s: int, etas: Sequence[float], low: int, high: int) -> Floats:
    """(22) for four items, summed over rates from `low` to `high` only and not rescaled."""
    rival_rates, chances = _cut_rivals(tuple(etas), low, high)
    grid = _beside_own_rate(item, rival_rates)
    return grid_costs(item, S, s, grid) @ chances


def early_stop(costs: Floats) -> int:
    """Lines 17-20: the last index before the cost first rises."""
    for index in range(len(costs) - 1):
        if costs[index + 1] > costs[index]:
            return index
    return len(costs) - 1


def literal_algorithm1(
    item: Item, S: int, s: int, n_items: int, etas: Sequence[float], rate_limit: int = 50
) -> RobustChoice:
    """Save the best c for each η, and return the dearest of those: line 24 read as max-min."""
    grid = rate_grid(item, n_items, rate_limit)
    costs = grid_costs(item, S, s, grid)  # these do not involve η, so they are found once
    saved = []
    for eta in etas:  # line 10
        expected = costs @ grid_chances(grid, eta)  # lines 11-16
        stop = early_stop(expected)  # lines 17-20
        saved.append(RobustChoice(c=s + stop, eta=eta, cost=float(expected[stop])))
    return max(saved, key=lambda choice: choice.cost)  # line 24
