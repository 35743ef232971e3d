"""Correct the model's safety stock on the history's own forecast errors.

We replay the past with today's policy, moved up and down by the forecasts that could have been
made at the time, and add the multiple of a standard deviation that just meets the fill rate.
docs/planning.md gives the equations. The constants were chosen on made-up demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from canorder.paper.learning import past_forecasts
from canorder.paper.model import Floats, Ints, item_array
from canorder.planning.levels import Levels, Requirement
from canorder.system.periodic import run_periods

SHORT_HISTORY = 26  # periods; fewer may show that stock is too low, but not that it is too high
_MULTIPLES = np.array([-3, -1.6, -1, -0.6, -0.3, 0, 0.3, 0.6, 1, 1.4, 1.9, 2.5, 3.2, 4, 5, 6.5, 8])
_FIRST_FORECAST = 4  # periods seen before an item's errors count
_LEARNING = 5  # periods; the errors of the earliest forecasts count for less
_OWN_RECORD = 400  # periods at which an item's own record weighs as much as its supplier's
_OWN_SPREAD = 80  # periods after which a steady item hardly borrows the spread of the others
_NOISE = 10  # about the variance of the multiple, times the number of independent errors behind it


@dataclass(frozen=True)
class Calibration:
    """An entry for each item."""

    extra_stock: Ints  # to add to S, c and s
    doubt: Floats  # how far from its target the fill rate may be; NaN if nothing was replayed


class _Past:
    """Today's policy as it would have stood in each past period. Arrays are periods × items."""

    def __init__(self, requirements: Sequence[Requirement], levels: Levels, pooled: np.ndarray):
        items = [each.item for each in requirements]
        rate_now, lead = item_array(items, "demand_rate"), item_array(items, "lead_time")
        cover = lead + 1
        spread_now = np.sqrt(rate_now * cover * [each.dispersion for each in requirements])
        demand = np.column_stack([each.past_demand for each in requirements])
        rate, variance, mean, seen = past_forecasts(demand)
        dispersion = np.maximum(variance / np.maximum(mean, 1e-9), 1)
        spread = np.sqrt(rate * cover * dispersion * (1 + cover / np.maximum(seen, 1)))

        # An item that has had no burst yet borrows the relative spread of those that have.
        excess = (dispersion - 1) @ pooled / np.maximum(mean @ pooled, 1e-9)
        unit = np.sqrt(cover * (mean + excess[:, None] * mean**2))
        unit = np.minimum(unit, spread * (1 + (_OWN_SPREAD / np.maximum(seen, 1)) ** 2))
        self.unit, self.unit_now, self.seen = unit[:-1], unit[-1], seen[-1]

        # Gaps follow the economic order quantity, and safety stock the standard deviation.
        scale = np.sqrt(rate[:-1] / rate_now)
        cycle_stock = levels.S - levels.safety_stock - rate_now * cover
        self.S = rate[:-1] * cover + cycle_stock * scale
        self.S += levels.safety_stock * spread[:-1] / spread_now
        join = np.maximum(np.rint(levels.join * scale), 1)
        force = np.maximum(np.rint(levels.force * scale), join)
        self.gaps = np.stack([np.zeros_like(join), join, force], axis=1).astype(np.int64)

        stocked = (seen[:-1] >= _FIRST_FORECAST) & (mean[:-1] > 0)
        self.start = int(stocked.any(axis=1).argmax())
        self.demand = np.nan_to_num(demand) * stocked
        self.lead_time = lead.astype(np.int64)
        self.counted = (stocked.cumsum(axis=0) > lead) & ~np.isnan(demand)
        self.weight = self.counted * (seen[:-1] / (seen[:-1] + _LEARNING)) ** 2

    def unmet(self, multiple: float | Floats) -> Floats:
        """Weighted unmet demand, averaged over a start at S and a start halfway down to s."""
        S = np.maximum(np.rint(self.S + multiple * self.unit), 1).astype(np.int64)
        levels, demand = (S[:, None] - self.gaps)[self.start :], self.demand[self.start :]
        unmet = np.zeros_like(self.demand)
        for opening in levels[0, 0] * 1.0, np.ceil((levels[0, 0] + levels[0, 2]) / 2):
            _, stock = run_periods(levels, self.lead_time, demand, opening)
            unmet[self.start :] += np.minimum(np.maximum(-stock, 0), demand) / 2
        return self.weight * unmet


def _pooled(requirements: Sequence[Requirement]) -> np.ndarray:
    """Whose record counts. One outlier, or an absurd one, says nothing about the other items."""
    peak = np.array([each.outlier_ratio for each in requirements])
    return (peak == 0) | ((peak < 20) & (np.count_nonzero(peak) > 1))


def calibrate(requirements: Sequence[Requirement], levels: Levels) -> Calibration:
    """The stock to add to one supplier's `levels`, so that the past would have met the targets."""
    pooled = _pooled(requirements)
    past = _Past(requirements, levels, pooled)
    may_miss = 1 - np.array([each.fill_rate for each in requirements])
    demand = past.weight * past.demand
    total = np.maximum(demand.sum(axis=0), 1e-300)
    allowed = may_miss * total
    informed = pooled & demand.any(axis=0)
    own = informed * past.seen / (past.seen + _OWN_RECORD)
    multiple = np.zeros(len(requirements))
    if informed.any():
        # Rows are multiples. A shortage is unmet demand over what the target allows.
        unmet = np.array([past.unmet(each).sum(axis=0) for each in _MULTIPLES])
        together = unmet[:, informed].sum(axis=1, keepdims=True) / allowed[informed].sum()
        shortage = np.minimum.accumulate(own * unmet / allowed + (1 - own) * together)
        multiple = np.array([np.interp(-1, -column, _MULTIPLES) for column in shortage.T])
        # A multiple that chance could explain is shrunk, so that a model which fits is kept.
        errors = np.maximum(past.counted.sum(axis=0), 1) / (past.lead_time + 1)
        noise = _NOISE * (own**2 / errors + (1 - own**2) / errors[informed].sum())
        multiple *= multiple**2 / (multiple**2 + noise)
        may_fall = informed & (past.seen >= SHORT_HISTORY)
        multiple = np.where(may_fall, multiple, np.maximum(multiple, 0))

    unmet = past.unmet(multiple)
    missed = unmet.sum(axis=0) / total
    variance = (past.lead_time + 1) * ((unmet - missed * demand) ** 2).sum(axis=0)
    doubt = np.maximum(2 * np.sqrt(variance) / total, missed - may_miss)
    # Rounding evens out over the items. One judged on its own record moves only by full units.
    extra = np.trunc(multiple * past.unit_now + np.sign(multiple) * (1 - own) / 2)
    extra_stock = np.maximum(extra, 1 - levels.S).astype(np.int64)
    return Calibration(extra_stock, np.where(demand.any(axis=0), doubt, np.nan))
