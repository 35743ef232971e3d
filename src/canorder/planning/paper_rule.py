"""The paper's own levels, for comparison in a backtest. They ignore fill rate and lead time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import gammaln, xlogy

from canorder.paper.model import Floats, Ints, Item, Policy
from canorder.paper.robust_choice import first_minimum
from canorder.paper.sum_shared_levels import cross_law
from canorder.paper.thresholds import SAFETY_FACTOR, thresholds
from canorder.planning.levels import Requirement

_LEVELS_AT_ONCE = 48


@lru_cache(maxsize=64)
def _rivals(n_rivals: int, eta: float) -> tuple[Floats, Floats, Floats]:
    """Nodes for the rivals' total rate and cross term in (7), and their weights.

    The cost is smooth in the total, so totals half a standard deviation apart do as well as all.
    """
    mean = n_rivals * eta
    deviation = np.sqrt(mean)
    low, high = max(mean - 8 * deviation, 0), mean + 8 * deviation + 12
    totals = np.arange(int(low), int(high), max(int(deviation / 2), 1))
    log_chances = xlogy(totals, mean) - gammaln(totals + 1)
    cross, weights = cross_law(n_rivals, totals)
    weights = weights * np.exp(log_chances - log_chances.max())[:, None]
    kept = weights > 1e-15
    total = np.broadcast_to(totals[:, None], cross.shape)[kept]
    return total.astype(float), cross[kept], weights[kept] / weights.sum()


def _expected_costs(item: Item, S: int, s: int, levels: Ints, n_items: int, eta: float) -> Floats:
    """Equation (22) with G(y) = h y at the given levels c alone; `cost_curve` would take all."""
    total, cross, weights = _rivals(n_items - 1, eta)
    rate, c = item.demand_rate, levels[:, None].astype(float)
    opportunities = (total + (cross + total * rate) / (S - c)) / (S - s)
    odds = np.maximum(opportunities / rate, 1e-7 / (S - s))  # smaller odds would lose digits
    joined = -np.expm1(-(c - s) * np.log1p(odds))
    waiting = joined / odds
    stock = (S - c) * (S + c + 1) / 2 + (c - s - waiting) / odds + s * waiting
    setup = item.major_cost - (item.major_cost - item.minor_cost) * joined
    return (item.holding_cost * stock + rate * setup) / (S - c + waiting) @ weights


def can_order_level(item: Item, S: int, s: int, n_items: int, etas: Sequence[float]) -> int:
    """The c of (20), by narrowing a grid, so that the work hardly grows with demand."""
    low, high = s, S - 1 if n_items > 1 else s
    while low < high:
        levels = np.unique(np.linspace(low, high, _LEVELS_AT_ONCE).round().astype(np.int64))
        costs = [_expected_costs(item, S, s, levels, n_items, eta) for eta in etas]
        best = first_minimum(np.max(costs, axis=0))
        if len(levels) > high - low:
            return int(levels[best])
        low, high = levels[max(best - 1, 0)], levels[min(best + 1, len(levels) - 1)]
    return low


def paper_levels(requirements: Sequence[Requirement]) -> list[Policy]:
    """(8), (9) and (20), with η at the two ends of the range of the items' own rates."""
    rates = [each.item.demand_rate for each in requirements]
    etas = [float(f"{rate:.2g}") for rate in (min(rates), max(rates))]  # rounded, to share caches
    policies = []
    for each in requirements:
        item = replace(each.item, lead_time=0)  # the paper's G(y) = h y
        S, s = thresholds(item, SAFETY_FACTOR, repair=True)
        policies.append(Policy(S, can_order_level(item, S, s, len(requirements), etas), s))
    return policies
