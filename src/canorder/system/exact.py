"""The exact long-run cost of given policies, from the stationary law of the joint chain."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from canorder._support.compiling import compiled
from canorder._support.progress import Report, progress, unreported
from canorder.paper.model import (
    Floats,
    Ints,
    Item,
    Policy,
    item_array,
    item_list,
    level_arrays,
    policy_list,
    stock_cost,
)
from canorder.system.iteration import TOO_UNLIKE, Effort, TooLarge, settle

MOST_STATES = 12_000_000


def check_size(spans: Sequence[int]) -> int:
    """The number of joint states, or a refusal."""
    states = math.prod(int(span) for span in spans)
    if states > MOST_STATES:
        size = f"{states:,}" if states < 10**24 else f"about 10^{math.log10(states):.0f}"
        raise TooLarge(
            f"the joint chain has {size} states, more than the {MOST_STATES:,} that can be "
            "solved exactly; use simulate"
        )
    return states


@compiled
def strides_of(spans: Ints) -> Ints:
    """How far the flat index moves with each item's level."""
    strides = np.ones(len(spans), dtype=np.int64)
    for i in range(len(spans) - 2, -1, -1):
        strides[i] = strides[i + 1] * spans[i + 1]
    return strides


@compiled
def _flow(shares: Floats, spans: Ints, reach: Ints, visits: Floats, restart: Floats) -> None:
    """Carry `visits` down through one cycle, and add the states after its order to `restart`.

    Stock only falls between orders, so one sweep from the top sees every state complete.
    """
    n, strides = len(spans), strides_of(spans)
    last, level = spans[-1], spans - 1  # level 0 is s + 1
    for row in range(len(visits) - last, -1, -last):
        for y in range(last - 1, 0, -1):
            visits[row + y - 1] += shares[-1] * visits[row + y]
        refilled = row
        for j in range(n - 1):
            if level[j] < reach[j]:
                refilled += (spans[j] - 1 - level[j]) * strides[j]
        restart[refilled + last - 1] += shares[-1] * visits[row]
        for i in range(n - 1):
            share = shares[i]
            if level[i] > 0:
                source, target = visits[row : row + last], visits[row - strides[i] :]
                for y in range(last):
                    target[y] += share * source[y]
            else:
                start = refilled + (reach[i] == 0) * (spans[i] - 1) * strides[i]
                for y in range(last):
                    restart[start + (last - 1 if y < reach[-1] else y)] += share * visits[row + y]
        for j in range(n - 2, -1, -1):
            level[j] -= 1
            if level[j] >= 0:
                break
            level[j] = spans[j] - 1


@compiled
def _advance(
    shares: Floats, spans: Ints, reach: Ints, tolerance: float, visits: Floats, start: Floats,
    sweeps: int,
) -> float:  # fmt: skip
    """Move the law of a cycle's `start` towards the stationary one, and fill in its `visits`."""
    restart, change = np.empty_like(start), np.inf
    for _ in range(sweeps):
        for k in range(len(start)):
            visits[k], restart[k] = start[k], 0
        _flow(shares, spans, reach, visits, restart)
        change = 0.0
        for k in range(len(start)):
            change += abs(restart[k] - start[k])
            start[k] += 0.85 * (restart[k] - start[k])  # damped, as items can order in turn
        if change < tolerance:
            return 0.0
    return change / tolerance


def _stationary(
    shares: Floats, spans: Ints, reach: Ints, tolerance: float, report: Report
) -> Floats:
    """The share of time spent in each joint state."""
    start, visits = np.zeros((2, check_size(spans.tolist())))
    start[-1] = 1
    # A very slow item changes so little in a sweep that its law would seem to have settled.
    speeds = (shares / spans).tolist()
    slowness = max(speeds) / max(min(speeds), 1e-300)
    if slowness > 1e9:
        raise TooLarge(TOO_UNLIKE)
    advance = partial(_advance, shares, spans, reach, tolerance / max(slowness / 1e6, 1), visits)
    settle(advance, start, len(start) * max(len(spans) / 3, 1) + 100, Effort(report))
    return (visits / visits.sum()).reshape(spans)


def item_costs(
    items: Iterable[Item],
    policies: Iterable[Policy],
    tolerance: float = 1e-12,
    report: Report = unreported,
) -> tuple[Floats, Floats]:
    """Each item's cost, and the orders that it forces, per unit time."""
    items = item_list(items)
    policies = policy_list(policies, len(items))
    S, c, s = level_arrays(policies)
    if len(items) > 1 and (c == s).all():  # nobody joins, so each item is a chain of its own
        apart = np.hstack([item_costs([item], [policy]) for item, policy in zip(items, policies)])
        return apart[0], apart[1]
    rates = item_array(items, "demand_rate")
    costs = np.array([stock_cost(item, top) for item, top in zip(items, S)])  # if never sold
    forcing, sold = np.zeros(len(items)), np.flatnonzero(rates)
    if not len(sold):
        return costs, forcing
    law = _stationary(rates[sold] / rates.sum(), (S - s)[sold], (c - s)[sold], tolerance, report)
    for axis, i in enumerate(sold.tolist()):
        others = tuple(k for k in range(len(sold)) if k != axis)
        levels = law.sum(axis=others)
        forcing[i] = rates[i] * levels[0]
        orders = rates[i] * levels[-1]  # every order is followed by one step down from S
        costs[i] = (
            levels @ stock_cost(items[i], np.arange(s[i] + 1, S[i] + 1))
            + forcing[i] * items[i].major_cost
            + (orders - forcing[i]) * items[i].minor_cost
        )
    return costs, forcing


def system_cost(items: Iterable[Item], policies: Iterable[Policy]) -> float:
    """The exact long-run cost of items that share orders, each under its own policy.

    Parameters
    ----------
    items : list of Item
        The products, with major costs A and minor costs a.
    policies : list of Policy
        The levels of each item, in the same order.

    Returns
    -------
    float
        The cost of all the items together, per unit time.

    Raises
    ------
    ValueError
        If the system is too large, or its items' cycles too unlike, to solve exactly. Then use
        `approximate_cost` or `simulate`.

    Notes
    -----
    The items' inventory positions y together form a Markov chain. Its stationary law gives each
    item's mean cost of stock, and the orders that it forces (F) and joins (J) per unit time:

        cost = Σ over the items of (E[G(y)] + A F + a J).

    Examples
    --------
    >>> round(system_cost([Item(10, 80, 15, 2)] * 2, [Policy(38, 29, 19)] * 2), 4)
    177.2432
    """
    with progress("system_cost") as report:
        return float(item_costs(items, policies, report=report)[0].sum())
