"""Walk forward through a history, planning each period from the earlier ones alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from canorder._support.checks import whole
from canorder._support.log import log
from canorder.paper.model import Floats, Ints, level_arrays
from canorder.planning.paper_rule import paper_levels
from canorder.planning.plan import (
    NEVER,
    Progress,
    check_costs,
    choose_levels,
    outlook,
    suppliers,
    warn_of_coarse_units,
)
from canorder.planning.reading.history import COST_WORDS, History
from canorder.planning.reading.terms import Terms
from canorder.system.periodic import run_periods

WARM_UP = 8
METHODS = ("independent", "paper", "coordinated")


@dataclass(frozen=True)
class Run:
    """One method over the periods after the warm-up. Arrays are periods × items."""

    levels: Ints  # periods × (S, c, s) × items
    rate: Floats
    demand: Floats
    ordered: Floats
    stock: Floats

    @property
    def unmet(self) -> Floats:
        """Demand not met from stock in its own period."""
        return np.clip(-self.stock, 0, self.demand)


def walk(
    history: History,
    terms: Sequence[Terms],
    method: str,
    warm_up: int = WARM_UP,
    progress: Progress = iter,
    *,
    plan_every: int = 1,
    calibrated: bool = True,
) -> Run:
    """Start each item at its first S, then plan afresh before every period.

    With `plan_every`, levels are kept for that many periods; stock is still reviewed in each.
    Unless `calibrated`, they are the negative binomial model's own.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, got {method!r}")
    plan_every = whole("plan_every", plan_every, least=1)
    check_costs(history, terms)
    if len(history.periods) <= whole("warm_up", warm_up, least=1):
        raise ValueError(
            f"a backtest needs more than the {warm_up} periods of its warm-up, but the history "
            f"has {len(history.periods)}; shorten it with --warm-up"
        )
    demand = np.nan_to_num(history.demand[warm_up:])
    levels = np.zeros((len(demand), 3, len(terms)), dtype=np.int64)
    rate, ordered, stock = np.zeros((3, *demand.shape))
    groups = suppliers(terms)
    for t in progress(range(0, len(demand), plan_every)):
        past, held = history.before(warm_up + t), slice(t, t + plan_every)
        outlooks = [outlook(past, *each, trusting=method == "paper") for each in enumerate(terms)]
        policies = dict.fromkeys(range(len(terms)), NEVER)
        for group in groups:
            stocked = {i: own for i in group if (own := outlooks[i].requirement)}
            requirements = list(stocked.values())
            if stocked and method == "paper":
                policies.update(zip(stocked, paper_levels(requirements)))
            elif stocked:
                together = method == "coordinated"
                chosen, _ = choose_levels(requirements, together=together, calibrated=calibrated)
                policies.update(zip(stocked, chosen))
        levels[held] = level_arrays(list(policies.values()))
        rate[held] = [each.rate for each in outlooks]
    demand[np.isnan(rate)] = 0  # nobody orders for an item that cannot be planned
    for group in groups:
        lead_time = np.array([terms[i].lead_time for i in group])
        start = levels[0, 0, group].astype(float)
        ordered[:, group], stock[:, group] = run_periods(
            levels[:, :, group].copy(), lead_time, demand[:, group].copy(), start
        )
    return Run(levels, rate, demand, ordered, stock)


def _prices(history: History, terms: Sequence[Terms], name: str) -> Floats:
    """A cost in each period: as given, or else the latest in the history."""
    given = np.array([getattr(own, name) for own in terms], dtype=float)
    recorded = pd.DataFrame(history.costs.get(name, np.zeros_like(history.demand)))
    return np.where(np.isnan(given), recorded.ffill().bfill().fillna(0), given)


def accounts(history: History, terms: Sequence[Terms], run: Run) -> pd.DataFrame:
    """A row for each period. A supplier's order pays one major cost, whatever the method."""
    periods = len(run.demand)
    major, minor, holding = (
        _prices(history, terms, name)[-periods:] for name in (*COST_WORDS, "holding_cost")
    )
    placed = run.ordered > 0
    forced = placed & (run.levels[:, 0] - run.ordered <= run.levels[:, 2] + 1e-9)
    surcharges = np.where(forced, major - minor, -np.inf)
    paid = np.array([surcharges[:, group].max(axis=1) for group in suppliers(terms)])
    columns = {
        "demand": run.demand.sum(axis=1),
        "unmet": run.unmet.sum(axis=1),
        "holding": (holding * np.maximum(run.stock, 0)).sum(axis=1),
        "ordering": (minor * placed).sum(axis=1) + paid.sum(axis=0, where=np.isfinite(paid)),
        "ordering_apart": (major * placed).sum(axis=1),
    }
    return pd.DataFrame(columns)


def score(history: History, terms: Sequence[Terms], run: Run) -> dict[str, float]:
    """The mean costs a period, and the fill rate."""
    mean = accounts(history, terms, run).mean()
    return {
        "cost_per_period": mean.holding + mean.ordering,
        "fill_rate": 1 - mean.unmet / (mean.demand or 1),
        "holding_per_period": mean.holding,
        "ordering_per_period": mean.ordering,
        "cost_if_ordered_apart": mean.holding + mean.ordering_apart,
    }


def backtest(
    history: History, terms: Sequence[Terms], warm_up: int = WARM_UP, progress: Progress = iter
) -> pd.DataFrame:
    """A row for each method."""
    rows = []
    for method in METHODS:
        run = walk(history, terms, method, warm_up, progress)
        rows.append({"method": method, **score(history, terms, run)})
    for index in np.flatnonzero(np.isnan(run.rate).any(axis=0))[:5]:
        log.warning("item %r is left out where it cannot be planned", history.items[index])
    warn_of_coarse_units(history)
    return pd.DataFrame(rows)
