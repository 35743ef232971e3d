"""The same ordering rule, reviewed once a period, on given demand."""

from __future__ import annotations  # keeps the long name of ArrayLike out of help()

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.checks import level, number_array
from canorder._support.compiling import compiled
from canorder.paper.model import Ints, Item, Policy, item_list, level_arrays, policy_list

# In floating point, ten times 0.1 falls short of 1. So a level counts as whole when it is this
# close to a whole number, as a share of the stock that it has come down from.
_ROUNDING = 1e-13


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
def run_periods(
    levels: Ints, lead_time: Ints, demand: np.ndarray, initial_stock: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Orders and closing stock. `levels` holds rows S, c, s for each period, or once for all."""
    ordered, closing = np.zeros_like(demand), np.empty_like(demand)
    position, stock = initial_stock.copy(), initial_stock.copy()
    fractional = isinstance(stock[0], float)
    position_lost, stock_lost = np.zeros(len(stock)), np.zeros(len(stock))
    size = 1.0 + np.abs(position)
    for t in range(len(demand)):
        now = min(t, len(levels) - 1)
        forced = False
        for i in range(len(stock)):
            forced |= position[i] <= levels[now, 2, i]
        for i in range(len(stock)):
            if forced and position[i] <= levels[now, 1, i]:
                ordered[t, i] = levels[now, 0, i] - position[i]
                position[i], position_lost[i] = levels[now, 0, i], 0
                size[i] = 1 + abs(position[i])
            sold = demand[t, i]
            gain = (ordered[t - lead_time[i], i] if t >= lead_time[i] else 0) - sold
            if fractional:
                position[i], position_lost[i] = _add(position[i], position_lost[i], -sold, size[i])
                stock[i], stock_lost[i] = _add(stock[i], stock_lost[i], gain, size[i])
            else:
                position[i] -= sold
                stock[i] += gain
            closing[t, i] = stock[i]
    return ordered, closing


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
    demand, stock = number_array("demand", demand), number_array("initial_stock", initial_stock)
    if demand.ndim != 2 or demand.shape[1] != len(items):
        raise ValueError(f"demand must be periods × {len(items)} items, got shape {demand.shape}")
    if stock.shape not in [(), (len(items),)]:
        raise ValueError(f"initial_stock must have one entry for each of the {len(items)} items")
    if (demand < 0).any():
        period, item = np.argwhere(demand < 0)[0]
        raise ValueError(f"demand is negative in period {period}, item {item} (counting from 0)")
    kind = np.result_type(demand, stock)
    demand, stock = np.ascontiguousarray(demand, kind), np.full(len(items), stock, kind)
    return Replay(*run_periods(levels[None], lead_time, demand, stock))
