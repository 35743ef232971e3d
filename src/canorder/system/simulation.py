"""The items together in continuous time, one customer at a time.

Orders look at the inventory position: stock on hand, plus on order, less backorders.
"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from canorder._support.checks import amount, whole
from canorder._support.compiling import compiled
from canorder._support.progress import progress
from canorder.paper.model import (
    Floats,
    Ints,
    Item,
    Policy,
    item_array,
    item_list,
    level_arrays,
    policy_list,
)

BATCHES = 32
MOST_CUSTOMERS = 1e12  # some hours of work
_MOST_OPEN_ORDERS = 5e8  # over all the items; each takes a place in memory
_CHUNK = 65_536  # customers drawn at once, so memory does not grow with the horizon
_HELD, _SHORT, _SERVED, _UNSERVED, _FORCED, _JOINED = range(6)


@dataclass(frozen=True)
class Simulation:
    """Costs and orders are per unit time. The arrays have an entry for each item."""

    cost: float
    stderr: float
    holding_cost: Floats
    backorder_cost: Floats
    order_cost: Floats
    fill_rate: Floats
    forced_orders: Floats
    joined_orders: Floats

    @property
    def item_costs(self) -> Floats:
        return self.holding_cost + self.backorder_cost + self.order_cost


class _Inventory(NamedTuple):
    position: Ints
    stock: Ints  # negative while there are backorders
    clock: Floats  # how far each item's stock has been accounted for
    lead_time: Floats
    next_due: Floats  # infinite while no order is open
    due: Floats  # for each item, a ring of open orders
    quantity: Ints
    placed: Ints
    received: Ints


def _full_inventory(S: Ints, lead_time: Floats, most_open_orders: int) -> _Inventory:
    ring = (len(S), 1 << int(most_open_orders).bit_length())
    counters = np.zeros((2, len(S)), dtype=np.int64)
    return _Inventory(
        S.copy(), S.copy(), np.zeros(len(S)), lead_time, np.full(len(S), np.inf),
        np.zeros(ring), np.zeros(ring, dtype=np.int64), counters[0], counters[1],
    )  # fmt: skip


@compiled
def _serve(
    times: Floats, wanted: Ints, until: float, levels: Ints, inventory: _Inventory, tally: Floats,
    log: Ints,
) -> None:  # fmt: skip
    """Serve the customers, then account for stock up to `until`. A non-empty `log` gets orders."""
    position, stock, clock, lead_time, next_due, due, quantity, placed, received = inventory
    n_items, mask = len(position), due.shape[1] - 1

    def account(i: Any, now: float) -> None:
        if stock[i] > 0:
            tally[_HELD, i] += stock[i] * (now - clock[i])
        else:
            tally[_SHORT, i] -= stock[i] * (now - clock[i])
        clock[i] = now

    def catch_up(i: Any, now: float) -> None:
        """Deliveries are booked lazily, when their item is next looked at."""
        while next_due[i] <= now:
            account(i, next_due[i])
            stock[i] += quantity[i, received[i] & mask]
            received[i] += 1
            next_due[i] = due[i, received[i] & mask] if received[i] < placed[i] else np.inf
        account(i, now)

    for event in range(len(times)):
        i, now = np.uint64(wanted[event]), times[event]  # an unsigned index is faster
        catch_up(i, now)
        tally[_SERVED if stock[i] > 0 else _UNSERVED, i] += 1
        stock[i] -= 1
        position[i] -= 1
        if position[i] > levels[2, i]:
            continue
        for j in range(n_items):
            if position[j] <= levels[1, j]:
                size = levels[0, j] - position[j]
                position[j] += size
                tally[_FORCED if j == wanted[event] else _JOINED, j] += 1
                if len(log):
                    log[event, j] = size
                if lead_time[j] == 0:  # the ring would give the same, more slowly
                    account(j, now)
                    stock[j] += size
                    continue
                due[j, placed[j] & mask], quantity[j, placed[j] & mask] = now + lead_time[j], size
                placed[j] += 1
                next_due[j] = min(next_due[j], now + lead_time[j])
    for j in range(n_items):
        catch_up(j, until)


@compiled
def _draw(
    rng: np.random.Generator, rates: Floats, now: float, end: float
) -> tuple[Floats, Ints, float]:
    """Up to a chunk of Poisson customers before `end`, and the time that they cover."""
    times, wanted = np.empty(_CHUNK), np.empty(_CHUNK, dtype=np.int64)
    edges = np.cumsum(rates)
    total = edges[-1]
    if total == 0:
        return times[:0], wanted[:0], end
    edges /= total
    # Where the search for a customer's item starts.
    guide = np.searchsorted(edges, np.arange(256) / 256, side="right").astype(np.uint32)
    mean_wait = 1 / total
    for event in range(_CHUNK):
        now += rng.standard_exponential() * mean_wait
        if now >= end:
            return times[:event], wanted[:event], end
        uniform = rng.random()
        i = guide[np.uint32(uniform * 256)]
        while edges[i] <= uniform:
            i = np.uint32(i + 1)
        times[event], wanted[event] = now, i
    return times, wanted, now


def simulate(
    items: Iterable[Item], policies: Iterable[Policy], horizon: float, seed: int = 0
) -> Simulation:
    """The long-run cost of any number of items, estimated by serving random customers one by one.

    Parameters
    ----------
    items : list of Item
        The products.
    policies : list of Policy
        The levels of each item, in the same order.
    horizon : float
        The length of time to simulate, after a warm-up that is discarded.
    seed : int
        The same seed gives the same customers.

    Returns
    -------
    Simulation
        `.cost` is the cost of all the items per unit time, and `.stderr` its standard error. The
        rest are arrays with an entry for each item. `.holding_cost`, `.backorder_cost` and
        `.order_cost` add up to `.item_costs`, per unit time. `.forced_orders` and `.joined_orders`
        count orders per unit time. `.fill_rate` is the share of demand met from stock.

    Notes
    -----
    The horizon is cut into 32 batches, each with its own cost per unit time. Then

        cost = their mean,    stderr = their standard deviation / √32.

    A warning says when the batches are shorter than an order cycle, which makes `.stderr`
    unreliable.

    Examples
    --------
    >>> run = simulate([Item(10, 80, 15, 2)] * 2, [Policy(38, 29, 19)] * 2, horizon=100_000)
    >>> round(run.cost), run.stderr < 0.2
    (177, True)
    """
    items = item_list(items)
    policies = policy_list(policies, len(items))
    batch = amount("horizon", horizon, positive=True) / BATCHES
    rng = np.random.default_rng(whole("seed", seed, least=0))
    rates, lead_time = item_array(items, "demand_rate"), item_array(items, "lead_time")
    levels = level_arrays(policies)
    customers = rates.sum() * (horizon + lead_time.max())
    if customers > MOST_CUSTOMERS:
        raise ValueError(
            f"horizon {horizon:g} means about {customers:.0e} customers, and at most "
            f"{MOST_CUSTOMERS:.0e} can be simulated: shorten it, or count in bigger units"
        )
    # Each open order needs a customer of its own within one lead time.
    open_orders = int(2 * (rates * lead_time).max()) + 100
    if open_orders * len(items) > _MOST_OPEN_ORDERS:
        raise ValueError("the demand in one lead_time is too large: count in bigger units")
    memory = (lead_time + (levels[0] - levels[2]) / np.where(rates > 0, rates, np.inf)).max()
    if batch < memory:
        warnings.warn(
            f"horizon {horizon:g} is too short for a reliable standard error: use at least "
            f"{BATCHES * memory:.0f}, which is {BATCHES} of the longest order cycles",
            stacklevel=2,
        )
    inventory = _full_inventory(levels[0], lead_time, open_orders)
    tallies, no_log = np.zeros((BATCHES + 1, 6, len(items))), np.zeros((0, 0), dtype=np.int64)
    now, warm_up = 0.0, float(batch + lead_time.max())
    with progress("simulate") as report:
        for number, tally in enumerate(tallies):
            end = warm_up + number * batch
            while now < end:
                times, wanted, now = _draw(rng, rates, now, end)
                _serve(times, wanted, now, levels, inventory, tally, no_log)
                report(now / (warm_up + BATCHES * batch))
    held, short, served, unserved, forced, joined = tallies[1:].transpose(1, 0, 2) / batch
    holding = held * item_array(items, "holding_cost")
    backorder = short * item_array(items, "backorder_cost")
    ordering = forced * item_array(items, "major_cost") + joined * item_array(items, "minor_cost")
    costs = (holding + backorder + ordering).sum(axis=1)
    demand = np.maximum((served + unserved).sum(axis=0), 1e-300)
    return Simulation(
        cost=float(costs.mean()),
        stderr=float(costs.std(ddof=1) / BATCHES**0.5),
        holding_cost=holding.mean(axis=0),
        backorder_cost=backorder.mean(axis=0),
        order_cost=ordering.mean(axis=0),
        fill_rate=1 - unserved.sum(axis=0) / demand,
        forced_orders=forced.mean(axis=0),
        joined_orders=joined.mean(axis=0),
    )


@dataclass(frozen=True)
class Trace:
    """Every moment at which something changed (rows), for each item (columns)."""

    times: Floats
    position: Ints
    stock: Ints
    ordered: Ints
    forced: np.ndarray  # True where the item forced the order


def trace(
    times: Floats,
    wanted: Ints,
    schedule: Sequence[Sequence[Policy]],
    period: float = np.inf,
    lead_time: float = 0,
) -> Trace:
    """Serve given customers under `schedule[k]` during period k, starting from full stock."""
    S = level_arrays(schedule[0])[0]
    inventory = _full_inventory(S, np.full(len(S), float(lead_time)), len(times))
    log, tally = np.zeros((len(times), len(S)), dtype=np.int64), np.zeros((6, len(S)))
    starts = np.searchsorted(times, np.arange(1, len(schedule)) * period)
    for policies, begin, end in zip(schedule, [0, *starts], [*starts, len(times)]):
        if begin < end:
            part, levels = slice(begin, end), level_arrays(policies)
            _serve(times[part], wanted[part], times[end - 1], levels, inventory, tally, log[part])
    sold = (wanted[:, None] == np.arange(len(S))).astype(np.int64)
    orders = log.any(axis=1)
    moments = np.concatenate([times, times[orders] + lead_time])
    order = np.argsort(moments, kind="stable")

    def merged(at_customers: Ints, at_deliveries: Ints) -> Ints:
        return np.concatenate([at_customers, at_deliveries])[order]

    nothing = 0 * log[orders]
    return Trace(
        times=moments[order],
        position=S + merged(log - sold, nothing).cumsum(axis=0),
        stock=S + merged(-sold, log[orders]).cumsum(axis=0),
        ordered=merged(log, nothing),
        forced=merged(log * sold, nothing) > 0,
    )
