"""The same ordering rule, reviewed once a period, on given demand."""

from __future__ import annotations  # keeps the long name of ArrayLike out of help()

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.checks import level, number_array
from canorder._support.compiling import compiled
from canorder.paper.model import Floats, Ints, Item, Policy, item_list, level_arrays, policy_list

# In floating point, ten times 0.1 falls short of 1. So a level counts as whole when it is this
# close to a whole number, as a share of the stock that it has come down from.
_ROUNDING = 1e-13
_UP_TO, _CAN_ORDER, _MUST_ORDER = range(3)  # the rows S, c and s of a period's levels


@dataclass(frozen=True)
class Replay:
    """Arrays of periods × items."""

    ordered: np.ndarray
    stock: np.ndarray  # at the close of the period; negative for backorders


class _State(NamedTuple):
    """An entry for each item."""

    position: np.ndarray
    stock: np.ndarray
    # Only fractional demand needs the rest.
    position_lost: Floats  # to rounding, so far
    stock_lost: Floats
    rounding_scale: Floats  # the size of the position after the item's latest order


@compiled
def _whole_if_near(value: float, rounding_scale: float) -> float:
    """Without this, a rounding error could decide whether a position has reached s."""
    whole = np.rint(value)
    is_near = abs(value - whole) <= _ROUNDING * (rounding_scale + abs(value))
    return whole if is_near else value


@compiled
def _add(total: float, lost: float, change: float, rounding_scale: float) -> tuple[float, float]:
    """The new total and `lost`, by Kahan's sum: what rounding has lost is added back next time."""
    change += lost
    new_total = _whole_if_near(total + change, rounding_scale)
    added = new_total - total
    return new_total, change - added


@compiled
def _refill(state: _State, i: int, S: int) -> None:
    state.position[i] = S
    state.position_lost[i] = 0
    state.rounding_scale[i] = 1 + abs(S)


@compiled
def _receive_and_sell(state: _State, i: int, received: float, sold: float) -> None:
    position, stock, position_lost, stock_lost, scale = state
    if isinstance(stock[i], float):
        position[i], position_lost[i] = _add(position[i], position_lost[i], -sold, scale[i])
        stock[i], stock_lost[i] = _add(stock[i], stock_lost[i], received - sold, scale[i])
    else:
        position[i] -= sold
        stock[i] += received - sold


@compiled
def _run(
    levels: Ints,
    lead_time: Ints,
    demand: np.ndarray,
    state: _State,
    ordered: np.ndarray,
    closing: np.ndarray,
) -> None:
    """Carry `state` through the periods, and fill in `ordered` and `closing`."""
    n_periods, n_items = demand.shape
    for t in range(n_periods):
        now = min(t, len(levels) - 1)
        forced = False
        for i in range(n_items):
            forced |= state.position[i] <= levels[now, _MUST_ORDER, i]

        for i in range(n_items):
            if forced and state.position[i] <= levels[now, _CAN_ORDER, i]:
                S = levels[now, _UP_TO, i]
                ordered[t, i] = S - state.position[i]
                _refill(state, i, S)
            received = ordered[t - lead_time[i], i] if t >= lead_time[i] else 0
            _receive_and_sell(state, i, received, demand[t, i])
            closing[t, i] = state.stock[i]


def run_periods(
    levels: Ints, lead_time: Ints, demand: np.ndarray, initial_stock: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Orders and closing stock. `levels` holds rows S, c, s for each period, or once for all."""
    # The arrays are made here, since numba is slow to compile the making of them.
    state = _State(
        position=initial_stock.copy(),
        stock=initial_stock.copy(),
        position_lost=np.zeros(len(initial_stock)),
        stock_lost=np.zeros(len(initial_stock)),
        rounding_scale=1.0 + np.abs(initial_stock),
    )
    ordered = np.zeros(demand.shape, demand.dtype)
    closing = np.empty_like(ordered)
    _run(levels, lead_time, demand, state, ordered, closing)
    return ordered, closing


def _check_shapes(demand: np.ndarray, stock: np.ndarray, n_items: int) -> None:
    if demand.ndim != 2 or demand.shape[1] != n_items:
        raise ValueError(f"demand must be periods × {n_items} items, got shape {demand.shape}")
    if stock.shape not in [(), (n_items,)]:
        raise ValueError(f"initial_stock must have one entry for each of the {n_items} items")


def replay(
    items: Iterable[Item], policies: Iterable[Policy], demand: ArrayLike, initial_stock: ArrayLike
) -> Replay:
    """What the policies would have ordered and stocked on given demand, reviewed once a period.

    Each period has four steps. Review the inventory positions and order. Receive what was ordered
    `lead_time` periods ago, where 0 means at once. Meet the demand, or backorder it. Record the
    closing stock.

    Parameters
    ----------
    items : list of Item
        The products. Only `lead_time` is used, and it must be a whole number of periods.
    policies : list of Policy
        The levels of each item, in the same order.
    demand : table of float
        The units demanded, with a row for each period and a column for each item. The columns of
        a DataFrame are taken in their order, whatever their names. Fractions are allowed.
    initial_stock : list of float, or float
        The units in stock before the first period, for each item or one number for all.

    Returns
    -------
    Replay
        `.ordered` and `.stock`, in units, as arrays of the shape of `demand`. The stock is that at
        the close of each period, and is negative when there are backorders.

    Notes
    -----
    If any item's position y is at or below its s, then every item with y ≤ c orders S − y, and

        stock(t) = stock(t − 1) + ordered(t − lead_time) − demand(t).

    Examples
    --------
    >>> items, policies = [Item(4, 80, 15, 2)] * 2, [Policy(9, 6, 2)] * 2
    >>> run = replay(items, policies, demand=[[7, 3], [1, 1]], initial_stock=[9, 9])
    >>> run.ordered.tolist()
    [[0, 0], [7, 3]]
    >>> run.stock.tolist()
    [[2, 6], [8, 8]]
    """
    items = item_list(items)
    levels = level_arrays(policy_list(policies, len(items)))
    lead_time = np.array([level("lead_time in replay", item.lead_time) for item in items])
    demand = number_array("demand", demand)
    stock = number_array("initial_stock", initial_stock)
    _check_shapes(demand, stock, len(items))
    if (demand < 0).any():
        period, item = np.argwhere(demand < 0)[0]
        raise ValueError(f"demand is negative in period {period}, item {item} (counting from 0)")

    kind = np.result_type(demand, stock)  # whole numbers stay whole
    demand = np.ascontiguousarray(demand, kind)
    stock = np.full(len(items), stock, kind)
    ordered, closing = run_periods(levels[None], lead_time, demand, stock)
    return Replay(ordered, closing)
