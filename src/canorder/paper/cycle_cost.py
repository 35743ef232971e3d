"""One item's order cycle: Lemma 1, the cost (11), and ω and f of (23)-(24).

Opportunities to join arrive as a Poisson process of rate μ. The stock term of I(S) is
G(c - x), as the recursion (58) requires; `as_printed` gives the paper's G(S - x).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.checks import amount
from canorder.paper.model import Floats, Item, Policy, as_item, as_policy, stock_cost

MOST_LEVELS = 50_000_000  # from s to S, since each takes a place in several arrays


class Cycle(NamedTuple):
    time: float  # T(S), the expected length
    stock_cost: float  # I(S)
    forced: float  # Q(S), the chance that it ends in a forced order


def cycle(
    item: Item, policy: Policy, opportunity_rate: float, *, as_printed: bool = False
) -> Cycle:
    """T, I and Q of Lemma 1."""
    S, c, s = policy.S, policy.c, policy.s
    if S - s > MOST_LEVELS:
        raise ValueError(f"orders of up to {S - s:,} units are too large: count in bigger units")
    rate = amount("demand_rate", item.demand_rate, positive=True)
    event_rate = rate + amount("opportunity_rate", opportunity_rate)
    theta = rate / event_rate
    x = np.arange(c - s)
    waits = theta**x / event_rate  # expected time spent at level c - x
    above = stock_cost(item, np.arange(c + 1, S + 1)).sum() / rate
    below = waits @ stock_cost(item, (S if as_printed else c) - x)
    return Cycle(float(waits.sum() + (S - c) / rate), float(above + below), theta ** (c - s))


def average_cost(item: Item, policy: Policy, opportunity_rate: float) -> float:
    """One item's long-run cost in the paper's model, equation (11), with Lemma 1 corrected.

    The model takes the opportunities to join other items' orders to be a Poisson process. For the
    cost of items that give each other their opportunities, see `system_cost`.

    Parameters
    ----------
    item : Item
        The product, with major cost A and minor cost a.
    policy : Policy
        Its levels S, c and s.
    opportunity_rate : float
        μ, the mean number of opportunities per unit time. With 0, the item always orders alone.

    Returns
    -------
    float
        g, the cost of stock and of orders per unit time.

    Notes
    -----
    A cycle runs from one order to the next. If T is its mean length, I its mean cost of stock, and
    Q the chance that it ends in a forced order, then

        g = (I + A Q + a (1 − Q)) / T.

    Examples
    --------
    >>> round(average_cost(Item(10, 80, 15, 2), Policy(38, 28, 19), opportunity_rate=2), 4)
    81.879
    """
    item, policy = as_item("item", item), as_policy("policy", policy)
    amount("opportunity_rate", opportunity_rate)
    if item.demand_rate == 0:
        return float(stock_cost(item, policy.S))
    time, stock, forced = cycle(item, policy, opportunity_rate)
    return (stock + item.major_cost * forced + item.minor_cost * (1 - forced)) / time


def cost_curve(item: Item, S: int, s: int, rates: ArrayLike, *, as_printed: bool = False) -> Floats:
    """Equation (11), in the form (29), for c = s, ..., S - 1 along the first axis.

    `rates` is one μ, or an array whose first axis has length 1 or S - s.
    """
    Policy(S, s, s)
    rates = np.atleast_1d(np.asarray(rates, dtype=float))
    if not (rates >= 0).all():
        raise ValueError("opportunity rates must be numbers of 0 or more")
    G = stock_cost(item, np.arange(s + 1, S + 1)).reshape((-1,) + (1,) * (rates.ndim - 1))
    if item.demand_rate == 0:
        return G[-1] * np.ones((S - s, *rates.shape[1:]))
    m = np.arange(S - s).reshape(G.shape)  # c - s
    odds = np.clip(rates / item.demand_rate, 1e-100, 1e100)  # θ = 1 / (1 + odds)
    joined = -np.expm1(-m * np.log1p(odds))  # 1 - Q
    time = joined / odds  # Σ θ^x over x = 1, ..., m
    if item.lead_time == 0 and s >= 0:
        # With G(y) = h y, Σ (m + 1 - x) θ^x has a closed form; its series is safer near μ = 0.
        stock = (m - time) / odds
        near = np.unravel_index(np.flatnonzero(odds < 1e-5 / (m + 1)), time.shape)
        rows, small = near[0], np.broadcast_to(odds, time.shape)[near]
        stock[near] = rows * (rows + 1) / 2 * (1 - small * (rows + 2) / 3)
        stock += (S - m if as_printed else s) * time
        stock *= item.holding_cost
    else:
        stock = np.zeros_like(time)
        theta = np.broadcast_to(1 / (1 + odds), time.shape)
        for x in range(S - s - 1, 0, -1):  # Horner's rule; term x belongs to every m >= x
            stock[x:] = theta[x:] * (stock[x:] + (G[-x] if as_printed else G[:-x]))
    stock += G[::-1].cumsum(axis=0)[::-1] + item.demand_rate * item.major_cost
    stock -= item.demand_rate * (item.major_cost - item.minor_cost) * joined
    return stock / (time + (S - s - m))


def omega(item: Item, policy: Policy, opportunity_rate: float) -> float:
    """The weight ω of (23)."""
    theta = item.demand_rate / (item.demand_rate + opportunity_rate)
    room = policy.S - policy.c - 1
    return room * (1 - theta) / (sum(theta**x for x in range(1, policy.c + 2 - policy.s)) + room)


def joining_cost(item: Item, c: int, S: int) -> float:
    """f(c, S) of (24): the cost if an order to join were always waiting at level c."""
    stock = float(stock_cost(item, np.arange(c + 1, S + 1)).sum())
    return (item.demand_rate * item.minor_cost + stock) / (S - c)
