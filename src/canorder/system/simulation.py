"""The items together in continuous time, one customer at a time.

Orders look at the inventory position: stock on hand, plus on order, less backorders.
"""

import decimal
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from canorder._support.checks import amount, whole_number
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
_GUIDES = 256  # entries of the table that speeds up the draw of a customer's item
_ROUNDING_UP = decimal.Context(prec=2, rounding=decimal.ROUND_UP)  # to two significant digits

# A tally has a column for each item, and these rows: the stock and the backorders, each added up
# over time; the customers served from stock, and not; the orders forced, and joined.
_TALLY_ROWS = 6
_HELD, _SHORT, _SERVED, _UNSERVED, _FORCED, _JOINED = range(_TALLY_ROWS)
_UP_TO, _CAN_ORDER, _MUST_ORDER = range(3)  # the rows S, c and s of the levels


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
    due: Floats  # for each item, a ring of open orders: when each arrives,
    quantity: Ints  # and with how many units
    placed: Ints  # the orders so far, which give the places in the ring
    received: Ints


def _full_inventory(S: Ints, lead_time: Floats, most_open_orders: int) -> _Inventory:
    """Every item at S, with nothing on order."""
    n_items = len(S)
    ring_size = 2 ** int(most_open_orders).bit_length()  # so that a bit mask can wrap it round
    return _Inventory(
        position=S.copy(),
        stock=S.copy(),
        clock=np.zeros(n_items),
        lead_time=lead_time,
        next_due=np.full(n_items, np.inf),
        due=np.zeros((n_items, ring_size)),
        quantity=np.zeros((n_items, ring_size), dtype=np.int64),
        placed=np.zeros(n_items, dtype=np.int64),
        received=np.zeros(n_items, dtype=np.int64),
    )


@compiled
def _serve(
    times: Floats,
    wanted: Ints,
    until: float,
    levels: Ints,
    inventory: _Inventory,
    tally: Floats,
    log: Ints,
) -> None:
    """Serve the customers, then account for stock up to `until`. A non-empty `log` gets orders.

    The steps are inner functions because numba then inlines them, which is much faster.
    """
    position, stock, clock, lead_time, next_due, due, quantity, placed, received = inventory
    n_items = len(position)
    ring_mask = due.shape[1] - 1

    def account(i: Any, now: float) -> None:
        """Add up the item's stock or backorders since it was last looked at."""
        if stock[i] > 0:
            tally[_HELD, i] += stock[i] * (now - clock[i])
        else:
            tally[_SHORT, i] -= stock[i] * (now - clock[i])
        clock[i] = now

    def catch_up(i: Any, now: float) -> None:
        """Deliveries are booked lazily, when their item is next looked at."""
        while next_due[i] <= now:
            account(i, next_due[i])
            stock[i] += quantity[i, received[i] & ring_mask]
            received[i] += 1
            still_open = received[i] < placed[i]
            next_due[i] = due[i, received[i] & ring_mask] if still_open else np.inf
        account(i, now)

    def order(i: Any, size: int, now: float) -> None:
        position[i] += size
        if lead_time[i] == 0:  # the ring would give the same, more slowly
            account(i, now)
            stock[i] += size
        else:
            arrival = now + lead_time[i]
            due[i, placed[i] & ring_mask] = arrival
            quantity[i, placed[i] & ring_mask] = size
            placed[i] += 1
            next_due[i] = min(next_due[i], arrival)

    for customer in range(len(times)):
        now = times[customer]
        i = np.uint64(wanted[customer])  # an unsigned index is faster
        catch_up(i, now)
        tally[_SERVED if stock[i] > 0 else _UNSERVED, i] += 1
        stock[i] -= 1
        position[i] -= 1
        if position[i] > levels[_MUST_ORDER, i]:
            continue
        for j in range(n_items):
            if position[j] <= levels[_CAN_ORDER, j]:
                size = levels[_UP_TO, j] - position[j]
                order(j, size, now)
                tally[_FORCED if j == wanted[customer] else _JOINED, j] += 1
                if len(log):
                    log[customer, j] = size
    for j in range(n_items):
        catch_up(j, until)


@compiled
def _draw(
    rng: np.random.Generator, rates: Floats, now: float, end: float
) -> tuple[Floats, Ints, float]:
    """Up to a chunk of Poisson customers before `end`: their times and items, and the time reached.

    A customer's item is the first whose cumulative share exceeds a uniform number. A guide table
    says where to start looking for it.
    """
    times = np.empty(_CHUNK)
    wanted = np.empty(_CHUNK, dtype=np.int64)
    edges = np.cumsum(rates)
    total_rate = edges[-1]
    if total_rate == 0:
        return times[:0], wanted[:0], end
    edges /= total_rate
    guide = np.searchsorted(edges, np.arange(_GUIDES) / _GUIDES, side="right").astype(np.uint32)

    mean_wait = 1 / total_rate
    for customer in range(_CHUNK):
        now += rng.standard_exponential() * mean_wait
        if now >= end:
            return times[:customer], wanted[:customer], end
        uniform = rng.random()
        i = guide[np.uint32(uniform * _GUIDES)]
        while edges[i] <= uniform:
            i = np.uint32(i + 1)
        times[customer] = now
        wanted[customer] = i
    return times, wanted, now


def _check_customers(rates: Floats, lead_time: Floats, horizon: float) -> None:
    customers = rates.sum() * (horizon + lead_time.max())
    if customers > MOST_CUSTOMERS:
        raise ValueError(
            f"horizon {horizon:g} means about {customers:.0e} customers, and at most "
            f"{MOST_CUSTOMERS:.0e} can be simulated: shorten it, or count in bigger units"
        )


def _most_open_orders(rates: Floats, lead_time: Floats) -> int:
    """An ample bound for one item: each open order needs its own customer within a lead time."""
    open_orders = int(2 * (rates * lead_time).max()) + 100
    if open_orders * len(rates) > _MOST_OPEN_ORDERS:
        raise ValueError("the demand in one lead_time is too large: count in bigger units")
    return open_orders


def _warn_if_short(horizon: float, rates: Floats, lead_time: Floats, levels: Ints) -> None:
    """Batches are nearly independent only if each outlasts an order cycle and its lead time."""
    S, _, s = levels
    cycles = (S - s) / np.where(rates > 0, rates, np.inf)
    memory = (lead_time + cycles).max()
    if horizon < BATCHES * memory:
        enough = _ROUNDING_UP.create_decimal(float(BATCHES * memory))
        warnings.warn(
            f"horizon {horizon:g} is too short for a reliable standard error: use at least "
            f"{enough:f}, which is {BATCHES} of the longest order cycles",
            stacklevel=3,
        )


def _run_batches(
    rng: np.random.Generator, rates: Floats, levels: Ints, inventory: _Inventory, batch: float
) -> Floats:
    """A tally for each batch of time, after a warm-up of one batch and the longest lead time."""
    tallies = np.zeros((1 + BATCHES, _TALLY_ROWS, len(rates)))
    no_log = np.zeros((0, 0), dtype=np.int64)
    warm_up = float(batch + inventory.lead_time.max())
    now = 0.0
    with progress("simulate") as report:
        for number, tally in enumerate(tallies):
            end = warm_up + number * batch
            while now < end:
                times, wanted, now = _draw(rng, rates, now, end)
                _serve(times, wanted, now, levels, inventory, tally, no_log)
                report(now / (warm_up + BATCHES * batch))
    return tallies[1:]


def _summarise(items: Sequence[Item], tallies: Floats) -> Simulation:
    """The method of batch means, from each batch's tally per unit time."""
    forced = tallies[:, _FORCED]
    joined = tallies[:, _JOINED]
    holding = tallies[:, _HELD] * item_array(items, "holding_cost")
    backorder = tallies[:, _SHORT] * item_array(items, "backorder_cost")
    ordering = forced * item_array(items, "major_cost") + joined * item_array(items, "minor_cost")
    batch_costs = (holding + backorder + ordering).sum(axis=1)

    unserved = tallies[:, _UNSERVED].sum(axis=0)
    demand = (tallies[:, _SERVED] + tallies[:, _UNSERVED]).sum(axis=0)
    unserved_share = np.divide(unserved, demand, out=np.zeros(len(items)), where=demand > 0)
    return Simulation(
        cost=float(batch_costs.mean()),
        stderr=float(batch_costs.std(ddof=1) / BATCHES**0.5),
        holding_cost=holding.mean(axis=0),
        backorder_cost=backorder.mean(axis=0),
        order_cost=ordering.mean(axis=0),
        fill_rate=1 - unserved_share,
        forced_orders=forced.mean(axis=0),
        joined_orders=joined.mean(axis=0),
    )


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
    rng = np.random.default_rng(whole_number("seed", seed, least=0))
    rates = item_array(items, "demand_rate")
    lead_time = item_array(items, "lead_time")
    levels = level_arrays(policies)
    _check_customers(rates, lead_time, horizon)
    open_orders = _most_open_orders(rates, lead_time)
    _warn_if_short(horizon, rates, lead_time, levels)

    S, _, _ = levels
    inventory = _full_inventory(S, lead_time, open_orders)
    tallies = _run_batches(rng, rates, levels, inventory, batch)
    return _summarise(items, tallies / batch)


@dataclass(frozen=True)
class Trace:
    """Every moment at which something changed (rows), for each item (columns)."""

    times: Floats
    position: Ints
    stock: Ints
    ordered: Ints
    forced: np.ndarray  # True where the item forced the order


def _orders(
    times: Floats, wanted: Ints, schedule: Sequence[Sequence[Policy]], period: float
) -> Ints:
    """The units that each item orders after each customer. They do not depend on the lead time."""
    S, _, _ = level_arrays(schedule[0])
    inventory = _full_inventory(S, lead_time=np.zeros(len(S)), most_open_orders=0)
    unread_tally = np.zeros((_TALLY_ROWS, len(S)))
    ordered = np.zeros((len(times), len(S)), dtype=np.int64)

    changes = np.searchsorted(times, np.arange(1, len(schedule)) * period)
    for policies, begin, end in zip(schedule, [0, *changes], [*changes, len(times)]):
        if begin < end:
            part = slice(begin, end)
            levels = level_arrays(policies)
            until = times[end - 1]
            _serve(times[part], wanted[part], until, levels, inventory, unread_tally, ordered[part])
    return ordered


def trace(
    times: Floats,
    wanted: Ints,
    schedule: Sequence[Sequence[Policy]],
    period: float = np.inf,
    lead_time: float = 0,
) -> Trace:
    """Serve given customers under `schedule[k]` during period k, starting from full stock."""
    S, _, _ = level_arrays(schedule[0])
    sold = (wanted[:, None] == np.arange(len(S))).astype(np.int64)
    ordered = _orders(times, wanted, schedule, period)
    has_order = ordered.any(axis=1)
    delivered = ordered[has_order]
    moments = np.concatenate([times, times[has_order] + lead_time])
    in_time_order = np.argsort(moments, kind="stable")

    def merged(at_customers: Ints, at_deliveries: Ints) -> Ints:
        return np.concatenate([at_customers, at_deliveries])[in_time_order]

    nothing = np.zeros_like(delivered)
    return Trace(
        times=moments[in_time_order],
        position=S + merged(ordered - sold, nothing).cumsum(axis=0),
        stock=S + merged(-sold, delivered).cumsum(axis=0),
        ordered=merged(ordered, nothing),
        forced=merged(ordered * sold, nothing) > 0,
    )
