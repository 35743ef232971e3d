"""One supplier's levels: ask a model for the fill rate that would have delivered the target.

The model turns a forecast and a fill rate into levels. Real demand is not the model's, so we replay
the history under several fill rates, and see what each delivered. Every row rests on earlier
periods alone, so one replay serves a plan and a whole backtest.
"""

import numpy as np

from canorder.paper.model import Floats, Ints
from canorder.planning import cycles
from canorder.planning.forecast import so_far
from canorder.planning.outlook import Outlook
from canorder.planning.service import least_levels
from canorder.system.periodic import run_periods

NEVER = np.array([[0], [-1], [-1]])  # S, c and s: order only if a customer is waiting
ASKS = np.array([4, 2, 1, 0.5, 0.25, 0.1, 0.01])  # unmet demand, as multiples of the target's
# How much evidence it takes to overrule what was believed before.
_MODEL = 15  # order cycles of all a supplier's items, against the model
_SUPPLIER = 100  # order cycles of an item, against its supplier's record
_SHARED_SPREAD = 50  # periods of an item, against its supplier's spread of demand


def _pooled(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of each row. One wild item, perhaps mistyped, must not speak for all."""
    # Nothing counts for more than twice the second largest, if there is one.
    second = np.sort(np.where(weights > 0, values, -1), axis=1)[:, -2:][:, :1]
    values = np.where(second < 0, values, np.minimum(values, 2 * second))
    return (values * weights).sum(axis=1, keepdims=True) / (weights.sum(axis=1)[:, None] + 1e-300)


def dispersions(view: Outlook) -> Floats:
    """Each item's variance over its mean, widened for what its history cannot yet show."""
    own, mean, seen = view.forecast.dispersion, view.forecast.mean, view.forecast.seen
    # An item that has had no burst yet borrows the relative spread of those that have.
    shared = 1 + mean * _pooled((own - 1) / np.maximum(mean, 1e-9), view.stocked * mean**2)
    borrowed = np.maximum(shared - own, 0) * _SHARED_SPREAD / (_SHARED_SPREAD + seen)
    # The rate is itself an estimate, and its error repeats in every period to be covered.
    return (own + borrowed) * (1 + (view.lead_time + 1) / np.maximum(seen, 1))


def _cycles(view: Outlook, method: str) -> tuple[Floats, ...]:
    """An item that is not stocked is given costs at which it would never order."""
    major, minor, holding = (np.where(view.stocked, cost, 1) for cost in view.costs)
    carrying = np.where(view.stocked, holding * view.forecast.simple, 0)
    return getattr(cycles, method)(major, np.minimum(minor, major), np.maximum(carrying, 1e-200))


def model_levels(view: Outlook, method: str, made: Ints, periods: Ints, asks: Floats) -> Ints:
    """The levels of `periods`, as planned before `made`: asks × periods × (S, c, s) × items."""
    stocked, dispersion = view.stocked[made], dispersions(view)[made]
    cycle, early, slack, chance = (each[made] * stocked for each in _cycles(view, method))
    lasts = np.maximum(cycle, 1)
    spans = view.lead_time, view.lead_time + 1, view.lead_time + lasts
    lead, cover, whole = (view.forecast.total(made, periods, span) for span in spans)
    rate = (whole - lead) / lasts
    # Half a period's demand short of the cycle's, since a review seldom finds stock just at s.
    due = rate * (cycle - np.minimum(cycle, 1) / 2)
    join = np.maximum(np.rint(due - rate * early), 1)
    force = np.maximum(np.rint(due + slack * np.sqrt(rate * dispersion)), join)
    cases = np.stack([lead, cover, rate, dispersion, join, force, chance], axis=-1)
    misses = np.broadcast_to(asks * (1 - view.fill_rate), (len(asks), *stocked.shape))
    S = np.zeros(misses.shape, dtype=np.int64)
    S[:, stocked] = least_levels(cases[stocked], misses[:, stocked].T.copy()).T
    gaps = np.stack([0 * join, join, force], axis=1) * stocked[:, None]
    return np.where(stocked[:, None], S[:, :, None] - gaps.astype(np.int64), NEVER)


def calibrate(view: Outlook, method: str) -> tuple[Floats, Floats]:
    """What to ask before each period, and the fill rate that today's ask would have delivered."""
    past = np.arange(len(view.demand))
    demand = np.nan_to_num(view.demand) * view.stocked[:-1]
    # The first periods after a first delivery count for less, as their forecasts were poor.
    age = np.maximum(so_far(view.stocked[:-1])[:-1] - view.lead_time, 0)
    weight = (age / (age + 5)) ** 2
    cycle = np.maximum(_cycles(view, method)[0], 1) + view.lead_time
    per_cycle = (1 - view.fill_rate) * view.forecast.mean * cycle * view.stocked
    prior = _MODEL * per_cycle / np.maximum(view.stocked.sum(axis=1, keepdims=True), 1)
    lead_time = view.lead_time.clip(max=len(past)).astype(np.int64)
    shortages, missed = [], []
    for ask, levels in zip(ASKS, model_levels(view, method, past, past, ASKS[:, None, None])):
        ordered, stock = run_periods(levels, lead_time, demand, np.zeros(len(lead_time)))
        # Stock runs out at the end of a cycle, so only the cycles that have ended are evidence.
        ended = np.maximum.accumulate(np.insert((ordered > 0) * (past[:, None] + 1), 0, 0, axis=0))
        unmet, allowed = (
            np.take_along_axis(so_far(weight * each), ended, axis=0) * view.stocked
            for each in (np.clip(-stock, 0, demand), (1 - view.fill_rate) * demand)
        )
        # A shortage is unmet demand over what the target allows. The model expects `ask`.
        shared = _pooled((unmet + prior * ask) / (allowed + prior + 1e-300), allowed + prior)
        trust = _SUPPLIER * per_cycle + 1e-300
        shortages.append((unmet + trust * shared) / (allowed + trust))
        missed.append(unmet[-1] / np.where(allowed[-1] > 0, allowed[-1], np.nan))
    # Go down the list of asks, and stop between two of them where the shortage falls to 1.
    falling = np.minimum.accumulate(shortages)
    passed = np.clip((falling[:-1] - 1) / np.maximum(falling[:-1] - falling[1:], 1e-12), 0, 1)
    today = missed[0] + (np.diff(missed, axis=0) * passed[:, -1]).sum(axis=0)
    return np.interp(passed.sum(axis=0), range(len(ASKS)), ASKS), 1 - today * (1 - view.fill_rate)
