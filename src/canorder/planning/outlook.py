"""What could be known of one supplier's items before each period, and after the last."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from canorder.paper.model import Floats, Ints
from canorder.planning.forecast import HORIZON, Forecast, forecast, smoothed, so_far
from canorder.planning.reading.history import COST_WORDS, History
from canorder.planning.reading.terms import Terms
from canorder.planning.screening import LARGEST, NO_LONGER_SOLD, no_longer_sold

COSTS = (*COST_WORDS, "holding_cost")


@dataclass(frozen=True)
class Outlook:
    """Row t holds what was known before period t, with a column for each item."""

    demand: Floats  # that of period t itself; NaN where it is unknown
    forecast: Forecast
    costs: list[Floats]  # major, minor and holding
    lead_time: Floats  # one row for all periods, like the fill rate
    fill_rate: Floats
    obstacles: dict[str, np.ndarray]  # each reason not to stock an item, and where it applies
    stocked: np.ndarray

    def rates(self, made: Ints, periods: Ints) -> Floats:
        """The demand of `periods` as forecast before `made`: 0 if not stocked, NaN if unplanned."""
        instead = [np.nan if "not planned" in reason else 0 for reason in self.obstacles]
        applies = [where[made] for where in self.obstacles.values()]
        return np.select(applies, instead, self.forecast.total(made, periods, 1))


def suppliers(terms: Sequence[Terms]) -> list[Ints]:
    """The items' indices, grouped by supplier."""
    names = np.array([own.supplier for own in terms])
    return [np.flatnonzero(names == name) for name in np.unique(names)]


def prices(history: History, terms: Sequence[Terms], group: Ints, name: str) -> Floats:
    """A cost in each period: as given, or else as recorded. It is NaN where there is neither."""
    if name not in history.costs and all(getattr(own, name) is None for own in terms):
        raise ValueError(f"no {name}: give --{name.replace('_', '-')} or an --items file")
    given = np.array([getattr(terms[i], name) for i in group], dtype=float)
    recorded = history.costs.get(name, np.broadcast_to(np.nan, history.demand.shape))
    return np.where(np.isnan(given), recorded[:, group], given)


def outlook(history: History, terms: Sequence[Terms], group: Ints, ahead: int) -> Outlook:
    """Forecast the items in `group`, up to `ahead` periods past the end, and see which to stock."""
    major, _, holding = costs = [smoothed(prices(history, terms, group, name)) for name in COSTS]
    absurd, count = history.demand[:, group] > LARGEST, len(history.periods) + ahead + HORIZON
    demand = np.where(absurd, np.nan, history.demand[:, group]).copy(order="C")
    recorded = [each[:, group] for each in history.costs.values()]
    known = forecast(demand, recorded, history.days(count), count)
    lead_time = np.array([terms[i].lead_time for i in group], dtype=float)
    fill_rate = np.array([terms[i].fill_rate for i in group], dtype=float)
    need = np.sqrt(2 * major * known.simple) / np.sqrt(holding) + known.simple * lead_time
    obstacles = {  # the first that applies is the one reported
        f"not planned: a demand is beyond {LARGEST:g}": so_far(absurd) > 0,
        "no demand figures, so not ordered": known.seen == 0,
        "never sold, so not ordered": known.mean == 0,
        NO_LONGER_SOLD: no_longer_sold(demand),
        **{f"not planned: no {name} is given": np.isnan(cost) for name, cost in zip(COSTS, costs)},
        "the forecast is under a millionth of a unit, so not ordered": known.simple < 1e-6,
        "not planned: its costs or lead time call for an absurd stock": need > 100 * LARGEST,
    }
    stocked = ~np.any(list(obstacles.values()), axis=0)
    return Outlook(demand, known, costs, lead_time, fill_rate, obstacles, stocked)
