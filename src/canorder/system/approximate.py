"""The repaired opportunity model: Lemma 1 without the assumption that opportunities are Poisson.

Its one approximation is that the items' levels are independent just after an order. Notebook 13
derives it. Inside this module, time is counted in mean gaps between two customers of any item.
"""

import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from canorder._support.compiling import compiled
from canorder.paper.cycle_cost import average_cost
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
from canorder.system.exact import TooLarge

_MOST_LEVELS = 5_000_000  # the sum of every S - s
_MOST_ENTRIES = 60_000_000  # of the table of Poisson chances: half a gigabyte
_MOST_WORK = 1e10  # multiplications before giving up
_LOG_TAIL = 30  # chances below exp(-30) are left out of the integrals
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_TOO_LARGE = (
    "{:,} items whose levels S - s span {:,} units in all are too much for the model: take fewer "
    "items, count in bigger units, or simulate"
)
_UNSETTLED = "the model's iteration did not settle for these policies; use simulate"


@compiled
def _horizon(shares: Floats, spans: Ints) -> float:
    """A time by which even full shelves have forced an order, by Chernoff's bound."""
    time, exponent = (spans / shares).min(), 0.0
    while exponent < _LOG_TAIL:
        time, exponent = 1.05 * time, 0.0
        for i in range(len(spans)):
            ratio = max(shares[i] * time / spans[i], 1.0)
            exponent += spans[i] * (ratio - 1 - math.log(ratio))
    return time


@compiled
def _quadrature(horizon: float) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights, in √t, where all Poisson chances are equally wide."""
    panels = math.ceil(math.sqrt(horizon) / 4)
    width = math.sqrt(horizon) / panels
    times, weights = np.empty(panels * len(_NODES)), np.empty(panels * len(_NODES))
    for k in range(len(times)):
        panel, node = divmod(k, len(_NODES))
        root = width * (panel + (_NODES[node] + 1) / 2)
        times[k], weights[k] = root**2, width * root * _WEIGHTS[node]
    return times, weights


@compiled
def _fill_poisson(table: Floats, means: Floats) -> None:
    """Row k becomes the chance of k customers, at each of the means."""
    for k in range(len(table)):
        if k % 16:
            for t in range(len(means)):
                table[k, t] = table[k - 1, t] * means[t] / k
        else:  # start afresh now and then, since the first rows can underflow
            log_factorial = math.lgamma(k + 1)
            for t in range(len(means)):
                exponent = k * math.log(means[t]) - means[t] - log_factorial
                table[k, t] = math.exp(exponent) if exponent > -200 else 0.0


@compiled(fastmath={"reassoc", "contract"})
def _one_cycle(waits: Floats, room: int, starts: Floats, stays: Floats) -> None:
    """Fill in one item's cycle, from `waits[k]` = λ w_k. Index d stands for level S - d.

    `starts` counts the orders that leave it at each of the `room` = S - c levels above c, and
    `stays` is λ times the time spent at each level. Above c that is 1, which fixes `starts`.
    """
    backwards = waits[::-1].copy()
    for d in range(len(stays)):
        first, last = max(d - len(waits) + 1, 0), min(d, room)
        earlier, lags = starts[first:last], backwards[len(waits) - 1 - d + first :]
        stay = 0.0
        for e in range(len(earlier)):
            stay += earlier[e] * lags[e]
        if d < room:
            starts[d], stay = (1 - stay) / waits[0], 1.0
        stays[d] = stay


@compiled(error_model="numpy")
def _settle(
    shares: Floats, spans: Ints, rooms: Ints, tolerance: float, most_work: float
) -> tuple[Floats, float]:
    """Every item's `stays`, end to end, and the work done. They are empty if unsettled."""
    n, horizon = len(spans), _horizon(shares, spans)
    depths = np.empty(n, dtype=np.int64)  # more customers than this never come between orders
    for i in range(n):
        mean = shares[i] * horizon
        depths[i] = min(spans[i], mean + 8 * math.sqrt(mean) + 20)
    entries = depths.sum() * (4 * math.sqrt(horizon) + 16)
    per_sweep = 2 * entries + (1.0 * rooms * depths).sum() + 40.0 * spans.sum() + 2000 * n
    if entries > _MOST_ENTRIES or 10 * per_sweep > most_work:
        return np.empty(0), 0.0
    times, weights = _quadrature(horizon)
    rows, levels = np.cumsum(depths) - depths, np.cumsum(spans) - spans
    poisson = np.empty((depths.sum(), len(times)))
    lasting = np.zeros((n, len(times)))  # the chance that an item has not yet forced an order
    for i in range(n):
        table = poisson[rows[i] : rows[i] + depths[i]]
        _fill_poisson(table, shares[i] * times)
        for k in range(depths[i]):  # at first every shelf is full
            for t in range(len(times)):
                lasting[i, t] += table[k, t]
    stays, starts = np.empty(spans.sum()), np.empty(spans.max())
    later = np.ones((n, len(times)))  # R is the product over the earlier items and the later ones
    for sweep in range(1, int(most_work / per_sweep)):
        for i in range(n - 2, -1, -1):
            for t in range(len(times)):
                later[i, t] = later[i + 1, t] * lasting[i + 1, t]
        earlier, change = weights.copy(), 0.0
        for i in range(n):
            table = poisson[rows[i] : rows[i] + depths[i]]
            waits = shares[i] * (table @ (earlier * later[i]))
            _one_cycle(waits, rooms[i], starts, stays[levels[i] : levels[i] + spans[i]])
            so_far = np.cumsum(starts[: rooms[i]])
            survives = np.empty(depths[i])  # the chance of starting more than k units above s
            for k in range(depths[i]):
                survives[k] = so_far[min(spans[i] - k, rooms[i]) - 1] / so_far[-1]
            new = survives @ table
            for t in range(len(times)):
                change = max(change, abs(new[t] - lasting[i, t]))
                lasting[i, t] = new[t]
                earlier[t] *= new[t]
        if change < tolerance:
            return stays, (sweep + 5) * per_sweep
    return np.empty(0), most_work


class RepairedModel:
    """The model of some items, for trying many policies. `work` counts its multiplications."""

    def __init__(self, items: Sequence[Item], tolerance: float = 1e-11) -> None:
        self.items, self.tolerance, self.work = items, tolerance, 0.0
        rates = item_array(items, "demand_rate")
        self._sold = np.flatnonzero(rates)
        self._shares = rates[self._sold] / rates.sum()
        self._rates = rates[self._sold]
        self._major = item_array(items, "major_cost")[self._sold]
        self._minor = item_array(items, "minor_cost")[self._sold]
        self._idle = np.flatnonzero(rates == 0).tolist()

        @functools.lru_cache(maxsize=4 * len(items))
        def stock_costs(i: int, S: int, s: int) -> Floats:
            return stock_cost(items[i], np.arange(S, s, -1))

        self._stock_costs = stock_costs

    def cost(self, policies: Sequence[Policy]) -> float:
        """Equation (11), summed over the items."""
        if (levels := sum(policy.S - policy.s for policy in policies)) > _MOST_LEVELS:
            raise TooLarge(_TOO_LARGE.format(len(policies), levels))
        if len(self._sold) < 2:  # no opportunities, so Lemma 1 is exact
            return sum(average_cost(item, own, 0) for item, own in zip(self.items, policies))
        if self._shares.min() < 1e-100:
            raise ValueError("the demand rates are too unlike: set the least of them to 0")
        S, c, s = level_arrays([policies[i] for i in self._sold.tolist()])
        stays, work = _settle(self._shares, S - s, S - c, self.tolerance, _MOST_WORK)
        self.work += work
        if not len(stays):
            raise TooLarge(_UNSETTLED if work else _TOO_LARGE.format(len(policies), levels))
        G = np.concatenate([*map(self._stock_costs, self._sold.tolist(), S.tolist(), s.tolist())])
        ends = np.cumsum(S - s)
        time, stock = np.add.reduceat([stays, stays * G], ends - (S - s), axis=1)
        setup = self._minor + (self._major - self._minor) * stays[ends - 1]
        idle = sum(float(stock_cost(self.items[i], policies[i].S)) for i in self._idle)
        return float(((stock + self._rates * setup) / time).sum() + idle)


def approximate_cost(items: Iterable[Item], policies: Iterable[Policy]) -> float:
    """The long-run cost of a few items or of thousands, by the repaired opportunity model.

    It estimates what `system_cost` gives exactly, and uses no random numbers.

    Parameters
    ----------
    items : list of Item
        The items, which may be unlike and may have lead times and backorder costs.
    policies : list of Policy
        The levels (S, c, s) of each item, in units.

    Returns
    -------
    float
        The stock, backorder and order costs of all the items, per unit time.

    Raises
    ------
    ValueError
        If the model is too large, as with several thousand items, or two whose S - s is in the
        tens of thousands, or if its iteration does not settle.

    Notes
    -----
    Each item costs g = (I + A Q + a (1 - Q)) / T, the paper's equation (11). In Lemma 1, the time
    θ^x / (λ + μ) spent at level c - x is replaced by one built from

        w_k = ∫ R(t) P(N(t) = k) dt,

    where N(t) is the item's demand in the time t since the last order, and R(t) is the chance
    that no other item has forced an order by then. R treats the items' levels as independent just
    after an order. That is exact if every c = s or every c = S - 1. Otherwise the error is
    typically about a tenth of a per cent. But for two items with equally long order cycles, a large
    S - s and a c just above s, the result can be several per cent too low, and more as S - s grows.
    Notebook 13 measures both.

    Examples
    --------
    The exact cost of these two items is 177.24.

    >>> round(approximate_cost([Item(10, 80, 15, 2)] * 2, [Policy(38, 29, 19)] * 2), 2)
    177.23
    """
    items = item_list(items)
    return RepairedModel(items).cost(policy_list(policies, len(items)))
