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
_FIRST_DAMPING = 2  # the first step goes half way to the new rates
_MOST_SWEEPS = 40
_MOST_RATIO_STEPS = 100
_TIE = 1e-11  # a share of the cost, so that the units of money and of time play no part
_LEAST_GAIN = 1e-13  # the share of the cost that a new floor must save
_SETTLED = 1e-4  # rates that differ by less than this share agree
_SPREADS = 40  # standard deviations of lead-time demand, within which G is least
_LOG_NEVER = 40  # a level reached with a chance below exp(-40) is as good as never reached


@compiled
def _least_excess(
    G: Floats, theta: float, major: float, minor: float, cost: float
) -> tuple[float, int, int]:
    """The least of numerator - cost × denominator of (29), with the S - s and c - s that give it.

    `G[m]` is the cost of stock at s + 1 + m, and `major` and `minor` are λA and λa. That difference
    is a term in c plus a term in S, so one pass upwards can pair each S with the best c below it.
    """
    tie = _TIE * cost
    forced = 1.0  # θ^(c - s)
    below_c = 0.0  # Σ θ^(c + 1 - y) (G(y) - cost), over the levels y from s + 1 to c
    so_far = 0.0  # Σ (G(y) - cost), over the levels passed
    least_c_term, its_reach = np.inf, 0
    least, best_span, best_reach = np.inf, 1, 0
    for m in range(len(G)):
        c_term = minor + (major - minor) * forced + below_c - so_far  # for c = s + m
        if c_term < least_c_term - tie:
            least_c_term = c_term
            its_reach = m

        so_far += G[m] - cost
        excess = least_c_term + so_far  # for S = s + m + 1
        if excess < least - tie:
            least = excess
            best_span = m + 1
            best_reach = its_reach

        below_c = theta * (G[m] - cost + below_c)
        forced *= theta
    return least, best_span, best_reach


@compiled
def _best_levels(
    G: Floats, theta: float, major: float, minor: float, cost: float
) -> tuple[int, int]:
    """The S - s and c - s that minimise the ratio (29), from a `cost` that some policy reaches.

    This is Dinkelbach's iteration: minimise numerator - cost × denominator, let the cost be the
    ratio of the policy found, and repeat until that minimum is 0.
    """
    span, reach = 1, 0
    for _ in range(_MOST_RATIO_STEPS):
        excess, span, reach = _least_excess(G, theta, major, minor, cost)
        if excess >= -_TIE * cost:
            break
        denominator = span - reach + (theta ** np.arange(1, reach + 1)).sum()
        cost += excess / denominator
    return span, reach


@lru_cache(maxsize=4096)
def _limits(item: Item, s: int) -> tuple[float, int]:
    """A cost that the item can reach without joining, and a level that its best S is not above.

    The order is doubled from the economic quantity while that pays. It can pay where backorders
    are dear, as the item then comes down to s less often.
    """
    lead_time_demand = item.demand_rate * item.lead_time
    shortfall = max(lead_time_demand - s, 0)
    span = math.ceil(shortfall + economic_quantity(item)) + 1
    cost = math.inf
    while span <= _MOST_LEVELS:
        trial_cost = average_cost(item, Policy(s + span, s, s), 0)
        if trial_cost >= cost:
            # The best S has G(S) <= the best cost, and G(y) >= h (y - mean lead-time demand).
            too_dear = math.ceil(cost / item.holding_cost + lead_time_demand)
            return cost, max(s + span // 2, too_dear)
        cost = trial_cost
        at_the_limit = max(_MOST_LEVELS, span + 1)  # try the limit itself before passing it
        span = min(2 * span, at_the_limit)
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
    theta = rate / (rate + amount("opportunity_rate", opportunity_rate))
    G = stock_cost(item, np.arange(s + 1, top + 1))
    span, reach = _best_levels(G, theta, rate * item.major_cost, rate * item.minor_cost, cost)
    return Policy(s + span, s + reach, s)


def _cheapest_level(item: Item) -> int:
    """About where G is least, to within a standard deviation of the demand in a lead time."""
    lead_time_demand = item.demand_rate * item.lead_time
    spread = math.sqrt(lead_time_demand + 1)
    levels = (np.arange(-_SPREADS, _SPREADS + 1) * spread + lead_time_demand).astype(np.int64)
    return int(levels[stock_cost(item, levels).argmin()])


def _best_floor(item: Item, policy: Policy, cost: float, opportunity_rate: float) -> int:
    """The level just below the lowest at which waiting pays, for a policy that has this cost.

    Waiting at level y pays while G(y), less the saving that an opportunity may bring, is below g.
    """
    saving = opportunity_rate * max(item.major_cost - item.minor_cost, 0)
    bearable = cost + saving

    # No such level is below `lowest`, as G(y) >= p (mean lead-time demand - y).
    lead_time_demand = item.demand_rate * item.lead_time
    lowest = math.floor(lead_time_demand - bearable / item.backorder_cost) - 1
    if opportunity_rate and item.demand_rate:
        depth = _LOG_NEVER / math.log1p(opportunity_rate / item.demand_rate)
        lowest = math.floor(max(lowest, policy.c - depth))
    lowest = max(lowest, policy.S - _MOST_LEVELS)

    levels = np.arange(lowest, policy.S + 1)
    waiting_pays = stock_cost(item, levels) <= bearable * (1 + _TIE)
    return int(levels[waiting_pays.argmax()]) - 1


def best_single_policy(item: Item, opportunity_rate: float) -> Policy:
    """The s, c and S that together minimise (11): the problem of Zheng (1994).

    It takes the best c and S for a floor, and then the best floor for their cost, in turn.

    >>> best_single_policy(Item(1.5, 100, 100, 20, lead_time=2, backorder_cost=150), 0)
    Policy(S=8, c=3, s=3)
    """
    if item.backorder_cost == 0:
        raise ValueError("choosing s needs a backorder_cost above 0, or ordering never pays")
    # Start where G is least. Lower down, a high backorder cost would call for enormous orders.
    policy = best_above_floor(item, _cheapest_level(item), opportunity_rate)
    cost = average_cost(item, policy, opportunity_rate)
    while True:
        s = _best_floor(item, policy, cost, opportunity_rate)
        trial = best_above_floor(item, s, opportunity_rate)
        trial_cost = average_cost(item, trial, opportunity_rate)
        if trial_cost >= cost * (1 - _LEAST_GAIN):
            return policy
        policy, cost = trial, trial_cost


def independent(items: Sequence[Item], must_order: Sequence[int] | None) -> list[Policy]:
    """Each item's best policy if it never joins. Without `must_order` each s is chosen too."""
    if must_order is None:
        return [best_single_policy(item, 0) for item in items]
    floors = floor_list(must_order, len(items))
    return [best_above_floor(item, s, 0) for item, s in zip(items, floors)]


def _with_surcharge_share(item: Item, share: float) -> Item:
    """The item with only that share of its A - a."""
    surcharge = max(item.major_cost - item.minor_cost, 0)
    return replace(item, major_cost=item.major_cost - (1 - share) * surcharge)


def _respond(item: Item, s: int | None, opportunity_rate: float) -> tuple[Policy, float]:
    """The item's best policy, and the orders that it then forces per unit time."""
    if s is None:
        policy = best_single_policy(item, opportunity_rate)
    else:
        policy = best_above_floor(item, s, opportunity_rate)
    if item.demand_rate == 0:
        return policy, 0.0
    own_cycle = cycle(item, policy, opportunity_rate)
    return policy, own_cycle.forced / own_cycle.time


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

    Each sweep moves the assumed rates part of the way to those that the best policies imply. By
    Kesten's rule, that part shrinks whenever the move turns back. Since levels are whole, some
    systems have no rates that agree exactly. The sweeps then hover between neighbouring policies,
    and the last are returned.
    """
    floors = [None] * len(items) if must_order is None else floor_list(must_order, len(items))
    items = [_with_surcharge_share(item, surcharge_share) for item in items]
    respond = cache(_respond)  # like items ask the same question

    forcing = np.zeros(len(items))  # each item's forced orders per unit time
    last_gap = np.zeros(len(items))
    damping = _FIRST_DAMPING
    for sweep in range(_MOST_SWEEPS):
        opportunity_rates = np.maximum(forcing.sum() - forcing, 0).tolist()
        responses = map(respond, items, floors, opportunity_rates)
        policies, would_force = zip(*responses)
        gap = would_force - forcing
        if np.abs(gap).sum() <= _SETTLED * forcing.sum():
            break

        turned_back = gap @ last_gap < 0
        if turned_back:
            damping += 1
        forcing = forcing + gap / damping
        last_gap = gap
        report(sweep / _MOST_SWEEPS)
    return list(policies)
