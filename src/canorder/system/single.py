"""One item's best policy at a known opportunity rate, and the decomposition built on it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from canorder._support.checks import amount, floor_list
from canorder._support.compiling import compiled
from canorder._support.progress import Report, unreported
from canorder.paper.cycle_cost import average_cost, cycle
from canorder.paper.model import Floats, Item, Policy, stock_cost
from canorder.paper.thresholds import economic_quantity

_MOST_LEVELS = 5_000_000
_MOST_SWEEPS = 40


@compiled
def _best_levels(
    G: Floats, theta: float, major: float, minor: float, cost: float
) -> tuple[int, int]:
    """S - s and c - s that minimise a ratio, by Dinkelbach's iteration from a known `cost`."""
    best_S, best_c = 1, 0
    for _ in range(100):
        # In numerator - cost × denominator of (29), c and S fall into separate terms.
        below, forced, running = 0.0, 1.0, 0.0
        least_head, head_c, least = np.inf, 0, np.inf
        for m in range(len(G)):
            head = minor + (major - minor) * forced + below - running
            if head < least_head - 1e-9:
                least_head, head_c = head, m
            running += G[m] - cost
            if least_head + running < least - 1e-9:
                least, best_S, best_c = least_head + running, m + 1, head_c
            below, forced = theta * (G[m] - cost + below), forced * theta
        if least > -1e-9:
            break
        cost += least / (best_S - best_c + (theta ** np.arange(1, best_c + 1)).sum())
    return best_S, best_c


def best_above_floor(item: Item, s: int, opportunity_rate: float) -> Policy:
    """The c and S that minimise (11) for a given s."""
    S = math.ceil(max(s, item.demand_rate * item.lead_time) + economic_quantity(item)) + 1
    if S - s > _MOST_LEVELS:
        raise ValueError(f"orders of about {S - s:,} units are too large: count in bigger units")
    if item.demand_rate == 0:
        S = max(s + 1, 0)
        return Policy(S, s, s)
    cost = average_cost(item, Policy(S, s, s), 0)
    # The best S has G(S) <= the best cost, and G(y) >= h (y - mean lead-time demand).
    top = max(S, math.ceil(cost / item.holding_cost + item.demand_rate * item.lead_time))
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
    policy = best_above_floor(item, int(lead_time_demand), opportunity_rate)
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
        s = int(levels[np.argmax(stock_cost(item, levels) <= cost + saving + 1e-9)]) - 1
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
    forcing = np.zeros(len(items))
    policies: list[Policy] = []
    for sweep in range(_MOST_SWEEPS):
        previous, policies = forcing.copy(), []
        for i, (item, s) in enumerate(zip(items, floors)):
            rebate = (1 - surcharge_share) * max(item.major_cost - item.minor_cost, 0)
            item = replace(item, major_cost=item.major_cost - rebate)
            rate = max(float(previous.sum() - previous[i]), 0)
            policy = (
                best_single_policy(item, rate) if s is None else best_above_floor(item, s, rate)
            )
            policies.append(policy)
            if item.demand_rate > 0:
                time, _, forced = cycle(item, policy, rate)
                # Ever shorter steps, since whole levels can make the rates cycle.
                forcing[i] += (forced / time - forcing[i]) / (2 + sweep + len(items) / 4)
        report(sweep / _MOST_SWEEPS)
        if np.abs(forcing - previous).sum() <= 1e-4 * forcing.sum():
            break
    return policies
