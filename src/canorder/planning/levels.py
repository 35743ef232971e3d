"""Levels that reach a fill rate at low cost, when stock is reviewed once a period.

Who orders when depends only on the gaps S - c and S - s. So we run candidate gaps on made-up
demand, slide each item's three levels up until it meets its fill rate, and keep the cheapest.
The made-up demand is negative binomial; `calibration` then corrects the levels on the real one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import betainc

from canorder._support.compiling import compiled
from canorder.paper.model import Floats, Ints, Item, item_array

_GRID = 256  # points of each item's shortage table
_BINS = 64
_ALONE = (0, *np.geomspace(0.15, 2.5, 19))  # S - s, in economic quantities for the major cost
_JOIN = (0, 0.25, 0.5, 0.75, 1, 1.4)  # S - c, in economic quantities for the minor cost
_FORCE = (0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4)  # c - s, in those for the major cost


@dataclass(frozen=True)
class Requirement:
    """An item with demand, and what is asked of it."""

    item: Item
    dispersion: float  # variance over mean: 1 is Poisson, more is negative binomial
    fill_rate: float
    past_demand: Floats  # by period; NaN where unknown
    outlier_ratio: float = 0  # the largest outlier over the usual sale; 0 if there is none


@dataclass(frozen=True)
class Levels:
    """One supplier's levels under the negative binomial model, with an entry for each item."""

    S: Ints
    join: Ints  # S - c
    force: Ints  # S - s
    safety_stock: Ints  # the part of S that certain demand would not need


def expected_excess(level: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """E(D - level)+ for negative binomial D, at whole levels of 0 or more."""
    size, failure = np.maximum(mean, 1e-300) / (dispersion - 1), 1 - 1 / dispersion
    reaching = np.where(level > 0, betainc(np.maximum(level, 1), size + 1, failure), 1)
    return mean * reaching - level * betainc(level + 1, size, failure)


@compiled
def _deficits(
    demand: Ints, join: Ints, force: Ints, surcharge: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """The law of S less the position after review, orders per period, and mean surcharge."""
    periods, n = demand.shape
    deficit, orders = np.zeros(n, dtype=np.int64), np.zeros(n)
    tally = np.zeros((n, _BINS, 2), dtype=np.int64)  # periods in each bin, and their deficits
    scale, paid = np.minimum(1.0, _BINS / force), 0.0
    for t in range(periods):  # without branches, which cannot be predicted here
        largest = -np.inf
        for i in range(n):
            largest = max(largest, surcharge[i] if deficit[i] >= force[i] else -np.inf)
        forced = largest > -np.inf
        paid += largest if forced else 0.0
        for i in range(n):
            ordered = np.int64(forced & (deficit[i] >= join[i]))
            after = deficit[i] * (1 - ordered)
            orders[i] += ordered
            cell = np.uint64(np.int64(after * scale[i]))
            tally[i, cell, 0] += 1
            tally[i, cell, 1] += after
            deficit[i] = after + demand[t, i]
    count, total = tally[:, :, 0], tally[:, :, 1]
    return count / periods, total / np.maximum(count, 1), orders / periods, paid / periods


@compiled
def _average(table: Floats, spacing: float, S: int, chances: Floats, deficits: Floats) -> float:
    """The mean of a tabulated function of the position, constant beyond the table's ends."""
    mean = 0.0
    for chance, deficit in zip(chances, deficits):
        if chance > 0:
            at = min(max((S - deficit) / spacing, 0), _GRID - 1.0)
            k = min(int(at), _GRID - 2)
            mean += chance * (table[k] + (at - k) * (table[k + 1] - table[k]))
    return mean


@compiled
def _least_levels(
    chances: Floats, deficits: Floats, unmet: Floats, left: Floats, spacing: Floats, allowed: Floats
) -> tuple[Ints, Floats]:
    """Each item's least S that leaves no more than `allowed` unmet, and its closing stock."""
    S, stock = np.zeros(len(allowed), dtype=np.int64), np.zeros(len(allowed))
    for i in range(len(allowed)):
        top = spacing[i] * (_GRID - 1)
        low, high = 0, int(top + deficits[i].max()) + 1
        while high - low > 1:
            middle = (low + high) // 2
            if _average(unmet[i], spacing[i], middle, chances[i], deficits[i]) <= allowed[i]:
                high = middle
            else:
                low = middle
        S[i] = high
        stock[i] = _average(left[i], spacing[i], high, chances[i], deficits[i])
        stock[i] += chances[i] @ np.maximum(high - deficits[i] - top, 0)
    return S, stock


def model_levels(requirements: Sequence[Requirement], *, together: bool) -> Levels:
    """Levels for one supplier's items. Unless `together`, each is tuned as if it were alone."""
    items = [each.item for each in requirements]
    rate, major, minor, holding, lead = (
        item_array(items, field)
        for field in ("demand_rate", "major_cost", "minor_cost", "holding_cost", "lead_time")
    )
    dispersion = np.array([max(each.dispersion, 1 + 1e-6) for each in requirements])
    allowed = rate * (1 - np.array([each.fill_rate for each in requirements]))
    periods = int(np.clip(20_000_000 // len(items), 500, 4000))
    demand = np.random.default_rng(0).negative_binomial(
        rate / (dispersion - 1), 1 / dispersion, (periods, len(items))
    )

    # An order placed now must cover the lead time and the period after it.
    cover = rate * (lead + 1)
    spacing = np.ceil((cover + 6 * np.sqrt(cover * dispersion) + 10 * dispersion) / (_GRID - 1))
    grid = spacing[:, None] * np.arange(_GRID)
    excess = expected_excess(grid, cover[:, None], dispersion[:, None])
    unmet = excess - expected_excess(grid, (rate * lead)[:, None], dispersion[:, None])
    left = excess + grid - cover[:, None]

    def costs(join: Ints, force: Ints) -> tuple[Floats, float]:
        """Each item's cost if it paid for every order alone, and the cost together."""
        chances, deficits, orders, surcharge = _deficits(demand, join, force, major - minor)
        _, stock = _least_levels(chances, deficits, unmet, left, spacing, allowed)
        joint = float(holding @ stock + minor @ orders + surcharge)
        return holding * stock + major * orders, joint

    def gaps(shares: Sequence[float], setup: Floats) -> Ints:
        return np.rint(np.outer(shares, np.sqrt(2 * setup * rate / holding))).astype(np.int64)

    trials = np.maximum(gaps(_ALONE, major), 1)
    best = np.argmin([costs(force, force)[0] for force in trials], axis=0)
    alone = trials[best, np.arange(len(items))]
    candidates = [(alone, alone)]
    if together and len(items) > 1:
        pairs = product(np.maximum(gaps(_JOIN, minor), 1), gaps(_FORCE, major))
        candidates += [(join, join + further) for join, further in pairs]
    join, force = min(candidates, key=lambda candidate: costs(*candidate)[1])
    chances, deficits, _, _ = _deficits(demand, join, force, major - minor)
    S, _ = _least_levels(chances, deficits, unmet, left, spacing, allowed)
    unmet_if_certain = np.clip(cover[:, None] - grid, 0, rate[:, None])
    certain, _ = _least_levels(chances, deficits, unmet_if_certain, left, spacing, allowed)
    return Levels(S, join, force, np.maximum(S - certain, 0))
