"""Lines 10-24 of Algorithm 1 as printed: slow, easy to read, and the fast version's oracle."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.special import gammaln, xlogy

from canorder.paper.cycle_cost import cost_curve
from canorder.paper.expected_cost import opportunity_rate
from canorder.paper.model import Floats, Item, Policy
from canorder.paper.robust_choice import RobustChoice

MOST_ITEMS = 4


def rate_grid(item: Item, n_items: int, rate_limit: int) -> Floats:
    """Line 12: the item's own rate beside every vector of rival rates below `rate_limit`."""
    if n_items > MOST_ITEMS:
        raise ValueError(
            f"the full grid for {n_items} items has {rate_limit}^{n_items - 1} points; "
            "use robust_can_order"
        )
    shape = (rate_limit,) * (n_items - 1)
    rival_rates = np.indices(shape).reshape(n_items - 1, rate_limit ** (n_items - 1)).T
    return np.column_stack([np.full(len(rival_rates), item.demand_rate), rival_rates])


def grid_chances(grid: Floats, eta: float) -> Floats:
    """The probability that (22) gives each row of the grid."""
    return np.exp((xlogy(grid[:, 1:], eta) - eta - gammaln(grid[:, 1:] + 1)).sum(axis=1))


def grid_costs(item: Item, S: int, s: int, grid: Floats) -> Floats:
    """Lines 13-14: the cost of each c (rows) at each row of the grid (columns)."""
    rates = [opportunity_rate(grid, [Policy(S, c, s)] * grid.shape[1]) for c in range(s, S)]
    return cost_curve(item, S, s, rates)


@lru_cache(maxsize=4)
def _cut_grid(etas: tuple[float, ...], low: int, high: int) -> tuple[Floats, Floats]:
    """A 0 and three rivals' rates, with their chances. The rivals' order does not matter."""
    every = np.sort(list(product([0], *[range(low, high + 1)] * 3)))
    grid, orderings = np.unique(every, axis=0, return_counts=True)
    return grid, np.column_stack([orderings * grid_chances(grid, eta) for eta in etas])


def cut_costs(item: Item, S: int, s: int, etas: Sequence[float], low: int, high: int) -> Floats:
    """(22) for four items, summed over rates from `low` to `high` only and not rescaled."""
    grid, chances = _cut_grid(tuple(etas), low, high)
    return grid_costs(item, S, s, grid + [item.demand_rate, 0, 0, 0]) @ chances


def early_stop(costs: Floats) -> int:
    """Lines 17-20: the index at which the cost first rises."""
    rises = np.flatnonzero(np.diff(costs) > 0)
    return int(rises[0]) if len(rises) else len(costs) - 1


def literal_algorithm1(
    item: Item, S: int, s: int, n_items: int, etas: Sequence[float], rate_limit: int = 50
) -> RobustChoice:
    """The answer of line 24 read as max-min."""
    grid = rate_grid(item, n_items, rate_limit)
    costs = grid_costs(item, S, s, grid)  # these do not involve η, so they are found once
    saved = []
    for eta in etas:  # line 10
        expected = costs @ grid_chances(grid, eta)  # lines 11-16
        stop = early_stop(expected)
        saved.append(RobustChoice(s + stop, eta, float(expected[stop])))
    return max(saved, key=lambda choice: choice.cost)  # line 24
