"""One item's best policy at a known opportunity rate, and the decomposition built on it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from canorder._support.checks import amount, floor_list
from canorder._support.compiling import compiled
from canorder._support.progress import Report, unreported
from canorder.paper.cycle_cost import average_cost, cycle
from canorder.paper.model import Floats, Item, Policy, stock_cost
from canorder.paper.thresholds import economic_quantity

_MOST_LEVELS = 5_000_000
_MOST_SWEEPS = 40
_TIE = 1e-11  # a share of the cost, so that the units of money and of time play no part


@compiled
def _best_levels(
    G: Floats, theta: float, major: float, minor: float, cost: float
) -> tuple[int, int]:
    """S - s and c - s that minimise a ratio, by Dinkelbach's iteration from a known `cost`."""
    best_S, best_c = 1, 0
    for _ in range(100):
        # In numerator - cost × denominator of (29), c and S fall into separate terms.
        below, forced, running, tie = 0.0, 1.0, 0.0, _TIE * cost
        least_head, head_c, least = np.inf, 0, np.inf
        for m in range(len(G)):
            head = minor + (major - minor) * forced + below - running
            if head < least_head - tie:
                least_head, head_c = head, m
            running += G[m] - cost
            if least_head + running < least - tie:
                least, best_S, best_c = least_head + running, m + 1, head_c
            below, forced = theta * (G[m] - cost + below), forced * theta
        if least >= -tie:
            break
        cost += least / (best_S - best_c + (theta ** np.arange(1, best_c + 1)).sum())
    return best_S, best_c


@lru_cache(maxsize=4096)
def _limits(item: Item, s: int) -> tuple[float, int]:
    """A cost that the item can reach without joining, and a level that its best S is not above."""
    lead_time_demand = item.demand_rate * item.lead_time
    span, cost = math.ceil(max(lead_time_demand - s, 0) + economic_quantity(item)) + 1, math.inf
    # Larger orders pay where backorders are dear, as the item then comes down to s less often.
    while span <= _MOST_LEVELS:
        if (trial := average_cost(item, Policy(s + span, s, s), 0)) >= cost:
            # The best S has G(S) <= the best cost, and G(y) >= h (y - mean lead-time demand).
            return cost, max(s + span // 2, math.ceil(cost / item.holding_cost + lead_time_demand))
        span, cost = min(2 * span, max(_MOST_LEVELS, span + 1)), trial
    raise ValueError(
        f"with s = {s:,}, orders of {span:,} units or more are too large: count in bigger units, "
        "or check that the costs are in proportion"
    )


def best_above_floor(item: Item, s: int, opportunity_rate: float) -> Policy:
    """The c and S that minimise (11) for a given s."""
    if item.demand_rate == 0:
        amount("holding_cost", item.holding_cost, positive=True)
        return Policy(max(s + 1, 0), s, s)
    cost, top = _limits(item, s)
    rate = item.demand_rate
    span, reach = _best_levels(
        stock_cost(item, np.arange(s + 1, top + 1)),
        rate / (rate + amount("opportunity_rate", opportunity_rate)),
        rate * item.major_cost,
        rate * item.minor_cost,
        cost,
    )
    return Policy(s + span, s + reach, s)


def best_single_policy(item: Item, opportunity_rate: float) -> Policy:
    """The s, c and S that together minimise (11): the problem of Zheng (1994).

    >>> best_single_policy(Item(1.5, 100, 100, 20, lead_time=2, backorder_cost=150), 0)
    Policy(S=8, c=3, s=3)
    """
    if item.backorder_cost == 0:
        raise ValueError("choosing s needs a backorder_cost above 0, or ordering never pays")
    lead_time_demand = item.demand_rate * item.lead_time
    # Start where G is least. Lower down, a high backorder cost would call for enormous orders.
    near = np.arange(-40, 41) * math.sqrt(lead_time_demand + 1) + lead_time_demand
    start = int(near[stock_cost(item, near.astype(np.int64)).argmin()])
    policy = best_above_floor(item, start, opportunity_rate)
    saving = opportunity_rate * max(item.major_cost - item.minor_cost, 0)
    while True:
        # Waiting at level y is worthwhile while G(y), less the saving it may bring, is below g.
        cost = average_cost(item, policy, opportunity_rate)
        # No such level is below `lowest`, as G(y) >= p (mean lead-time demand - y).
        lowest = math.floor(lead_time_demand - (cost + saving) / item.backorder_cost) - 1
        if opportunity_rate and item.demand_rate:  # deeper levels are as good as never reached
            depth = 40 / math.log1p(opportunity_rate / item.demand_rate)
            lowest = math.floor(max(lowest, policy.c - depth))
        levels = np.arange(max(lowest, policy.S - _MOST_LEVELS), policy.S + 1)
        s = int(levels[np.argmax(stock_cost(item, levels) <= (cost + saving) * (1 + _TIE))]) - 1
        better = best_above_floor(item, s, opportunity_rate)
        if average_cost(item, better, opportunity_rate) >= cost * (1 - 1e-13):
            return policy
        policy = better


def independent(items: Sequence[Item], must_order: Sequence[int] | None) -> list[Policy]:
    """Each item's best policy if it never joins. Without `must_order` each s is chosen too."""
    if must_order is None:
        return [best_single_policy(item, 0) for item in items]
    floors = floor_list(must_order, len(items))
    return [best_above_floor(item, s, 0) for item, s in zip(items, floors)]


def decompose(
    items: Sequence[Item],
    must_order: Sequence[int] | None = None,
    *,
    surcharge_share: float = 1,
    report: Report = unreported,
) -> list[Policy]:
    """Optimise each item as if the others' forced orders were Poisson, until the rates agree.

    Without `must_order` each s is optimised too. A `surcharge_share` below 1 shrinks A - a, which
    credits an item for the opportunity that its forced order gives the others.
    """
    floors = [None] * len(items) if must_order is None else floor_list(must_order, len(items))
    rebates = [(1 - surcharge_share) * max(each.major_cost - each.minor_cost, 0) for each in items]
    items = [replace(each, major_cost=each.major_cost - cut) for each, cut in zip(items, rebates)]

    @cache  # like items ask the same question
    def respond(item: Item, s: int | None, rate: float) -> tuple[Policy, float]:
        """The item's best policy, and the orders that it then forces per unit time."""
        policy = best_single_policy(item, rate) if s is None else best_above_floor(item, s, rate)
        time, _, forced = cycle(item, policy, rate) if item.demand_rate else (1, 0, 0)
        return policy, forced / time

    forcing = np.zeros(len(items))
    for sweep in range(_MOST_SWEEPS):
        previous, rates = forcing, np.maximum(forcing.sum() - forcing, 0).tolist()
        policies, forced = zip(*map(respond, items, floors, rates))
        # Ever shorter steps, since whole levels can make the rates cycle.
        forcing = forcing + (forced - forcing) / (2 + sweep + len(items) / 4)
        report(sweep / _MOST_SWEEPS)
        if np.abs(forcing - previous).sum() <= 1e-4 * forcing.sum():
            break
    return list(policies)
