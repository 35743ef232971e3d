"""Walk through a history in one pass, planning each period from the earlier ones alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
import pandas as pd

from canorder._support.checks import whole
from canorder._support.log import log
from canorder.paper.model import Floats, Ints
from canorder.planning import screening
from canorder.planning.levels import calibrate, model_levels
from canorder.planning.outlook import COSTS, outlook, prices, suppliers
from canorder.planning.paper_rule import paper_levels
from canorder.planning.plan import Progress
from canorder.planning.reading.history import History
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
    apart: bool = False,
) -> Run:
    """Start each item at its first S, then follow what `plan` would have said before each period.

    With `plan_every`, each plan looks that many periods ahead. Unless `calibrated`, the model is
    asked for the target itself. With `apart`, levels are tuned for paying the major cost always.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, got {method!r}")
    plan_every = min(whole("plan_every", plan_every, least=1), len(history.periods))
    warm_up, count = whole("warm_up", warm_up, least=1), len(history.periods)
    if count <= warm_up:
        raise ValueError(
            f"a backtest needs more than the {warm_up} periods of its warm-up, but the history "
            f"has {count}; shorten it with --warm-up"
        )
    periods = np.arange(warm_up, count)
    made = periods - (periods - warm_up) % plan_every
    if method == "paper":
        history = replace(history, spacing=None)  # the paper has no calendar
    levels = np.zeros((len(periods), 3, len(terms)), dtype=np.int64)
    rate, ordered, stock = np.zeros((3, len(periods), len(terms)))
    # A return that cancels a sale changes the past, so the pass starts again once it is seen.
    ends = sorted({0, count - 1, *screening.cancel_returns(history)[1]})
    for (start, end), group in progress(list(product(pairwise(ends), suppliers(terms)))):
        view = outlook(screening.cancel_returns(history.before(end))[0], terms, group, plan_every)
        if apart:
            view.costs[1] = view.costs[0]
        rows = np.flatnonzero((start < made) & (made <= end))
        rate[np.ix_(rows, group)] = rates = view.rates(made[rows], periods[rows])
        if method == "paper":
            figures = np.stack([rates, *(cost[made[rows]] for cost in view.costs)], axis=1)
            chosen = np.reshape([paper_levels(each) for each in figures], (-1, 3, len(group)))
        else:
            asks = calibrate(view, method)[0][made[rows]] if calibrated else np.ones((1, 1))
            (chosen,) = model_levels(view, method, made[rows], periods[rows], asks[None])
        levels[np.ix_(rows, np.arange(3), group)] = chosen
    # Nobody orders for an item that cannot be planned.
    demand = np.where(np.isnan(rate), 0, np.nan_to_num(history.demand[warm_up:]))
    for group in suppliers(terms):
        lead_time = np.array([min(terms[i].lead_time, count) for i in group])
        own = levels[:, :, group].copy(), lead_time, demand[:, group].copy()
        ordered[:, group], stock[:, group] = run_periods(*own, 1.0 * levels[0, 0, group])
    return Run(levels, rate, demand, ordered, stock)


def accounts(history: History, terms: Sequence[Terms], run: Run) -> pd.DataFrame:
    """A row for each period. A supplier's order pays one major cost, whatever the method."""
    recorded = (pd.DataFrame(prices(history, terms, np.arange(len(terms)), n)) for n in COSTS)
    latest = (each.ffill().bfill().fillna(0).to_numpy() for each in recorded)
    major, minor, holding = (each[-len(run.demand) :] for each in latest)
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
    """A row for each method. Its cost if ordered apart is that of levels tuned for that."""
    rows = {}
    for method in METHODS:
        run = walk(history, terms, method, warm_up, progress)
        alone = score(history, terms, walk(history, terms, method, warm_up, progress, apart=True))
        rows[method] = score(history, terms, run)
        rows[method]["cost_if_ordered_apart"] = alone["cost_if_ordered_apart"]
    for index in np.flatnonzero(np.isnan(run.rate).any(axis=0))[:5]:
        log.warning("item %r is left out where it cannot be planned", history.items[index])
    screening.warn_of_coarse_units(history)
    return pd.DataFrame(rows).T.reset_index(names="method")
