"""The same ordering rule, reviewed once a period, on given demand."""

from __future__ import annotations  # keeps the long name of ArrayLike out of help()

from collections.abc import Iterable
from dataclasses import dataclass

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


@compiled
def _add(total: float, lost: float, change: float, size: float) -> tuple[float, float]:
    """Kahan's compensated sum, in which what rounding has `lost` is added back the next time."""
    change += lost
    new = total + change
    if abs(new - np.rint(new)) <= _ROUNDING * (size + abs(new)):
        new = np.rint(new)
    return new, change - (new - total)


@compiled
def _run(
    levels: Ints,
    lead_time: Ints,
    demand: np.ndarray,
    position: np.ndarray,
    stock: np.ndarray,
    lost: Floats,
    size: Floats,
    ordered: np.ndarray,
    closing: np.ndarray,
) -> None:
    """Fill in `ordered` and `closing`. `lost` and `size` keep what `_add` needs for each item."""
    position_lost, stock_lost = lost[0], lost[1]
    fractional = isinstance(stock[0], float)
    for t in range(len(demand)):
        now = min(t, len(levels) - 1)
        forced = False
        for i in range(len(stock)):
            forced |= position[i] <= levels[now, _MUST_ORDER, i]

        for i in range(len(stock)):
            if forced and position[i] <= levels[now, _CAN_ORDER, i]:
                ordered[t, i] = levels[now, _UP_TO, i] - position[i]
                position[i] = levels[now, _UP_TO, i]
                position_lost[i] = 0
                size[i] = 1 + abs(position[i])

            sold = demand[t, i]
            received = ordered[t - lead_time[i], i] if t >= lead_time[i] else 0
            if fractional:
                position[i], position_lost[i] = _add(position[i], position_lost[i], -sold, size[i])
                stock[i], stock_lost[i] = _add(stock[i], stock_lost[i], received - sold, size[i])
            else:
                position[i] -= sold
                stock[i] += received - sold
            closing[t, i] = stock[i]


def run_periods(
    levels: Ints, lead_time: Ints, demand: np.ndarray, initial_stock: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Orders and closing stock. `levels` holds rows S, c, s for each period, or once for all."""
    # The arrays are made here, since numba is slow to compile the making of them.
    position = initial_stock.copy()
    stock = initial_stock.copy()
    lost = np.zeros((2, len(stock)))  # by the position and by the stock
    size = 1.0 + np.abs(position)
    ordered = np.zeros(demand.shape, demand.dtype)
    closing = np.empty_like(ordered)
    _run(levels, lead_time, demand, position, stock, lost, size, ordered, closing)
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
