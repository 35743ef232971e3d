"""The best of all policies that order when an item reaches its floor.

At that moment a policy may look at every level, and raise any items by any amounts. A step of
value iteration covers a whole cycle, from one order to the next.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from canorder._support.checks import floor_list
from canorder._support.compiling import compiled
from canorder._support.progress import Report, progress, unreported
from canorder.paper.model import Floats, Ints, Item, Policy, item_array, item_list, stock_cost
from canorder.system.exact import MOST_STATES, check_size, strides_of
from canorder.system.iteration import Effort, TooLarge, settle
from canorder.system.single import best_above_floor, decompose


@dataclass(frozen=True)
class Optimum:
    low: float  # the optimal cost lies between these two
    high: float
    highest_stock: tuple[int, ...]  # the cut: the top level allowed for each item


@compiled
def _until_next_order(
    shares: Floats, spans: Ints, strides: Ints, exits: Floats, value: Floats
) -> None:
    """Turn `value` from the cost of each state's stay into the total up to the next order.

    `exits[i]` is what follows when item i forces it, by the levels of the others.
    """
    n = len(spans)
    last, level, used = spans[-1], np.zeros_like(spans), np.zeros_like(spans)
    for row in range(0, len(value), last):
        here = value[row : row + last]
        for i in range(n - 1):
            share = shares[i]
            if level[i] > 0:
                after = value[row - strides[i] :]
            else:
                after = exits[i, used[i] :]
                used[i] += last
            for y in range(last):
                here[y] += share * after[y]
        carried = exits[-1, row // last]
        for y in range(last):
            carried = here[y] + shares[-1] * carried
            here[y] = carried
        for j in range(n - 2, -1, -1):
            level[j] += 1
            if level[j] < spans[j]:
                break
            level[j] = 0


def _order_values(
    value: Floats, items: Sequence[Item], floors: Ints, fixed: Mapping[int, Policy]
) -> Floats:
    """The best order that each item can force. Choosing item by item covers all subsets."""
    kinds = list(zip(items, floors, value.shape, map(fixed.get, range(len(items)))))
    exits = np.zeros((len(items), value.size // min(value.shape)))
    for i, forcing in enumerate(items):
        if i and kinds[i] == kinds[i - 1]:  # swapping the two changes nothing
            exits[i] = exits[i - 1]
            continue
        best = value.take([-1], axis=i) if i in fixed else value.min(axis=i, keepdims=True)
        for j in sorted(set(range(len(items))) - {i}, key=lambda j: j not in fixed):
            levels = np.moveaxis(best, j, 0)  # a view: writing to it updates `best`
            if j in fixed:
                levels[: fixed[j].c - fixed[j].s] = levels[-1] + items[j].minor_cost
            else:
                raised = np.minimum.accumulate(levels[::-1])[::-1] + items[j].minor_cost
                np.minimum(levels, raised, out=levels)
        exits[i, : best.size] = best.ravel() + forcing.major_cost
    return exits


def _binding(value: Floats, fixed: Mapping[int, Policy]) -> np.ndarray:
    """The items whose cut may bind, since one more unit at the cut still lowers the value."""
    return np.array(
        [
            i not in fixed and (value.take(-1, axis=i) <= value.take(-2, axis=i)).any()
            for i in range(value.ndim)
        ]
    )


def _raised(spans: Ints, binding: np.ndarray) -> Ints:
    return spans + binding * (2 + spans // 8)


def _iterate(
    items: Sequence[Item],
    floors: Ints,
    spans: Ints,
    fixed: Mapping[int, Policy],
    tolerance: float,
    effort: Effort,
) -> tuple[float, float, Floats]:
    """Bounds on the least cost with stock cut at floors + spans, and the relative values."""
    states = check_size(spans.tolist())
    rates = item_array(items, "demand_rate")
    shares = rates / rates.sum()
    stays = np.zeros(spans)
    for i, item in enumerate(items):
        levels = floors[i] + 1 + np.arange(spans[i])
        np.moveaxis(stays, i, -1)[...] += stock_cost(item, levels) / rates.sum()
    time, value = np.full(spans, 1 / rates.sum()), np.zeros(spans)
    until_next_order = partial(_until_next_order, shares, spans, strides_of(spans))
    until_next_order(np.zeros((len(items), states // spans.min())), time.ravel())
    gain, step, sweep = np.empty(spans), 0.9, 0
    negligible = 1e-6 * item_array(items, "holding_cost").min()  # in case the least cost is 0
    low, high, least_high, earlier_width = -np.inf, np.inf, np.inf, np.inf

    def advance(values: Floats, sweeps: int) -> float:
        nonlocal gain, step, sweep, low, high, least_high, earlier_width
        for _ in range(sweeps):
            gain[...] = stays
            until_next_order(_order_values(values, items, floors, fixed), gain.ravel())
            # For any value V, the least and greatest of (TV - V) / time bracket the optimum.
            gain -= values
            gain /= time
            low, high = float(gain.min()), float(gain.max())
            if high - low <= tolerance * max(high, negligible):
                return 0
            if values is value:  # and not an extrapolation on trial
                sweep += 1
                if sweep % 50 == 0:  # short steps always converge; long ones nearly always
                    step = step if high - low < earlier_width else max(step / 2, 0.1)
                    earlier_width = high - low
            gain -= gain.flat[-1]
            gain *= time
            gain *= step
            values += gain
        least_high = min(least_high, high)
        return (high - low) / (tolerance * max(least_high, negligible))

    def check_room_to_raise() -> None:
        check_size(_raised(spans, _binding(value, fixed)).tolist())

    settle(advance, value, states + 20_000, effort, check_room_to_raise)
    return low, high, value


def solve(
    items: Iterable[Item],
    must_order: Iterable[int],
    fixed: Mapping[int, Policy] | None = None,
    tolerance: float = 1e-9,
    report: Report = unreported,
) -> Optimum:
    """Bracket the optimum, raising the cut on stock until no best order comes up to it.

    Items in `fixed` keep a given policy, which bounds every policy set that contains it.
    """
    items = item_list(items)
    floors, fixed = np.array(floor_list(must_order, len(items))), fixed or {}
    if not all(item.demand_rate for item in items):
        raise ValueError("solve needs demand for every item; optimal_cost sets the others aside")
    if len(items) - len(fixed) > math.log(MOST_STATES, 3):  # before the work of a first guess
        raise TooLarge(
            f"the joint chain of {len(items)} items has more than the {MOST_STATES:,} states that "
            "can be solved exactly; use simulate"
        )
    guess = [fixed.get(i, policy) for i, policy in enumerate(decompose(items, floors.tolist()))]
    spans = np.array([policy.S - policy.s for policy in guess])
    spans = _raised(spans, np.array([i not in fixed for i in range(len(items))]))
    effort = Effort(report)
    while True:
        low, high, value = _iterate(items, floors, spans, fixed, tolerance, effort)
        binding = _binding(value, fixed)
        if not binding.any():
            return Optimum(low, high, tuple((floors + spans).tolist()))
        spans = _raised(spans, binding)
        # Near the limit every cut is slow to try, so go straight to the highest.
        while value.size > MOST_STATES / 4 and _raised(spans, binding).prod() <= MOST_STATES:
            spans = _raised(spans, binding)


def optimal_cost(items: Iterable[Item], must_order: Iterable[int]) -> float:
    """The least cost of any policy that orders when an item reaches its floor, and only then.

    At that moment the policy may look at every level, and raise any items by any amounts. Every
    can-order policy with these floors is of this kind. A policy with other floors can cost less.

    Parameters
    ----------
    items : list of Item
        The products.
    must_order : list of int
        Each item's floor s, in units and in the same order.

    Returns
    -------
    float
        The long-run cost of all the items together, per unit time, to a relative 1e-9.

    Raises
    ------
    ValueError
        If the system is too large, or its items' cycles too unlike, to solve exactly.

    Notes
    -----
    Value iteration finds the cost g and the relative value V of each joint state y from

        V(y) = E[stock cost − g × time, until the next order]
               + E[min over orders of (set-up costs + V(state after the order))].

    Examples
    --------
    >>> round(optimal_cost([Item(10, 80, 15, 2)] * 2, must_order=[19, 19]), 2)
    174.84
    """
    items = item_list(items)
    pairs = list(zip(items, floor_list(must_order, len(items))))
    idle = [(item, s) for item, s in pairs if item.demand_rate == 0]
    cost = math.fsum(stock_cost(item, best_above_floor(item, s, 0).S) for item, s in idle)
    if len(idle) == len(pairs):
        return cost
    sold, floors = zip(*[(item, s) for item, s in pairs if item.demand_rate > 0])
    with progress("optimal_cost") as report:
        optimum = solve(sold, floors, report=report)
    return cost + (optimum.low + optimum.high) / 2
