"""The numerical study of Section 5: Table 1, its data, and Algorithm 1 month by month."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from canorder.compendium.settings import WEEKS_PER_MONTH, Settings
from canorder.paper.bayesian_game import least_regret
from canorder.paper.expected_cost import expected_costs
from canorder.paper.learning import forecast_demand, smooth
from canorder.paper.model import Floats, Ints, Item, Policy, item_array
from canorder.paper.robust_choice import max_min, min_max
from canorder.paper.thresholds import ROUNDINGS, economic_quantity
from canorder.system.simulation import trace

# Tables 1 and 2 of Ramirez, van Brandenburg and Bauso (2022), CC BY 4.0.
# fmt: off
TABLE1 = pd.DataFrame(
    {
        "demand_rate": [10, 10, 5, 4, 7, 8, 5, 5, 10, 8, 9, 8, 11, 12, 13, 16, 16, 15, 17, 6,
                        9, 10, 7, 7, 13, 11, 13, 12, 16, 14, 11, 11, 7, 13, 11, 12, 12, 10, 11],
        "major_cost": [78, 80, 84, 82, 79, 82, 84, 82, 83, 79, 77, 78, 80, 78, 82, 80, 84, 87, 85,
                       82, 80, 82, 84, 82, 83, 81, 81, 82, 80, 79, 83, 80, 84, 78, 80, 80, 79, 78,
                       79],
        "minor_cost": [12, 14, 13, 15, 18, 16, 14, 17, 18, 20, 17, 18, 21, 23, 20, 25, 23, 24, 24,
                       19, 18, 17, 16, 17, 18, 20, 21, 23, 24, 23, 20, 21, 20, 20, 21, 21, 18, 16,
                       12],
    },
    index=pd.RangeIndex(1, 40, name="month"),
)
TABLE2 = np.array([25, 25, 27, 27, 29, 31, 31, 32, 32, 32, 31, 31, 29, 29,
                   27, 27, 27, 27, 29, 29, 31, 32, 32, 34, 36, 36, 38, 39])
# fmt: on
MOST_PLAYERS = 12  # in the whole game; more would make the notebooks slow
_WEEKLY_MEANS = np.repeat(TABLE1.to_numpy(dtype=float), WEEKS_PER_MONTH, axis=0)


@dataclass(frozen=True)
class Observations:
    """One item's weekly data."""

    demand: Floats
    costs: Floats  # columns A and a


def table1_cases(settings: Settings) -> dict[int, tuple[Item, int, int]]:
    """Each month's true item, with its S and s."""
    return {month: settings.case(*row) for month, *row in TABLE1.itertuples()}


def observe(settings: Settings, replication: int = 0) -> Observations:
    """Lines 3-5 of Algorithm 1. A cost drawn below 0 counts as 0."""
    rng = np.random.default_rng([settings.seed, replication])
    demand = rng.poisson(_WEEKLY_MEANS[:, 0]).astype(float)
    costs = rng.normal(_WEEKLY_MEANS[:, 1:], settings.cost_noise)
    return Observations(demand, np.maximum(costs, 0))


def learn(observed: Observations, settings: Settings) -> pd.DataFrame:
    """Lines 6-8: the forecasts made at the end of each month that Table 2 covers."""
    monthly = observed.costs.reshape(-1, WEEKS_PER_MONTH, 2).mean(axis=1)
    inputs, by_month = monthly, slice(None)
    if settings.cost_index == "week":  # the plan for month m takes the value after week m
        inputs, by_month = observed.costs, slice(1, None)
    elif settings.smoothing_step == "week":
        inputs, by_month = observed.costs, slice(None, None, WEEKS_PER_MONTH)
    major = smooth(inputs[:, 0], settings.major_weight, settings.major_cost)[by_month]
    minor = smooth(inputs[:, 1], settings.smoothing, settings.minor_cost)[by_month]
    months = pd.RangeIndex(settings.first_month, settings.first_month + len(TABLE2), name="month")
    rows = []
    for month in months:
        seen = slice(month * WEEKS_PER_MONTH)
        next_major = monthly[month - 1, 0] if settings.regressors == "latest" else major[month]
        forecast = forecast_demand(
            observed.costs[seen],
            observed.demand[seen],
            np.array([next_major, minor[month]]),
            intercept=settings.intercept == "fitted",
        )
        rows.append((forecast.rate, major[month], minor[month], forecast.note))
    return pd.DataFrame(rows, index=months, columns=[*TABLE1.columns, "note"])


_cost_table = lru_cache(maxsize=8192)(expected_costs)  # readings that differ share many tables


def decide(forecasts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Lines 9-24: each month's S, s and robust c, beside the forecasts behind them."""
    choose = min_max if settings.line24 == "min_max" else max_min
    rows, previous_c = [], 0
    for _, rate, major, minor, note in forecasts.itertuples():
        if settings.forecast == "rounded":
            rate = ROUNDINGS["nearest"](rate)
        item, S, s = settings.case(rate, major, minor, repair=True)
        if S == s + 1 and economic_quantity(item) < rate + 1:
            note = "; ".join(filter(None, [note, "(8)-(9) leave no room, so S = s + 1"]))
        others_c = {"candidate": None, "floor": s, "previous": min(max(previous_c, s), S - 1)}
        table = _cost_table(
            item, S, s, settings.n_items, settings.etas, others_c[settings.others_c],
            **settings.game_readings,
        )  # fmt: skip
        choice = choose(table, s, settings.etas)
        previous_c = choice.c
        rows.append((rate, major, minor, s, choice.c, S, choice.eta, choice.cost, note))
    columns = [*TABLE1.columns, "s", "c", "S", "eta", "cost", "note"]
    return pd.DataFrame(rows, index=forecasts.index, columns=columns)


def run(settings: Settings, replication: int = 0) -> pd.DataFrame:
    """Algorithm 1 from fresh data to every month's policy."""
    return decide(learn(observe(settings, replication), settings), settings)


def replicate(settings: Settings) -> pd.DataFrame:
    """The level c, with a row for each month and a column for each replication."""
    return pd.DataFrame({k: run(settings, k)["c"] for k in range(settings.replications)})


def game_types(settings: Settings, major_cost: float, minor_cost: float) -> list[Item]:
    """A type for each whole rate from 1 to 25 at which (8) and (9) give a policy."""
    plain = replace(settings, rounding="nearest")  # as `equilibrium` rounds
    types = []
    for rate in range(1, 26):
        with suppress(ValueError):
            types.append(plain.case(rate, major_cost, minor_cost)[0])
    return types


def equilibrium_levels(
    forecasts: Sequence[pd.DataFrame], settings: Settings
) -> tuple[pd.DataFrame, pd.Series]:
    """The whole game's c by month and run, and each month's regret.

    The runs' cost forecasts hardly differ, so each month's game is solved once, at their mean. A
    run plays the type nearest to its demand forecast.
    """
    levels, regrets = {}, {}
    for month, runs in pd.concat(forecasts).groupby("month"):
        types = game_types(settings, runs.major_cost.mean(), runs.minor_cost.mean())
        n_items = min(settings.n_items, MOST_PLAYERS)
        found = least_regret(types, n_items, settings.etas, settings.safety_factor)
        distances = runs.demand_rate.to_numpy()[:, None] - item_array(types, "demand_rate")
        levels[month] = [found.policies[k].c for k in abs(distances).argmin(axis=1)]
        regrets[month] = found.regret
    return pd.DataFrame(levels).T.rename_axis("month"), pd.Series(regrets)


def customers(settings: Settings) -> tuple[Floats, Ints]:
    """When each customer comes, in weeks, and for which item, with Table 1's rates.

    Item 0's weekly counts are the ones that `observe` shows the forecaster.
    """
    rng = np.random.default_rng([settings.seed, 0, 1])
    counts = rng.poisson(_WEEKLY_MEANS[:, :1], (len(_WEEKLY_MEANS), settings.n_items))
    counts[:, 0] = observe(settings).demand
    week, item = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), settings.n_items)
    times = week + rng.random(len(week))  # given their number, Poisson arrivals are uniform
    order = np.argsort(times)
    return times[order], item[order]


def path_table(
    times: Floats, wanted: Ints, schedule: pd.DataFrame, n_items: int, lead_time: float = 0
) -> pd.DataFrame:
    """Serve the customers, with a row for each change in an item's stock.

    Every item follows `schedule`, which has the columns S, c and s and a row for each month.
    """
    levels = schedule[["S", "c", "s"]].to_numpy()
    policies = [[Policy(*row)] * n_items for row in levels]
    run = trace(times, wanted, policies, WEEKS_PER_MONTH, lead_time)
    month = np.minimum(run.times // WEEKS_PER_MONTH, len(levels) - 1).astype(int)
    tables = []
    for i in range(n_items):
        own = pd.DataFrame(levels[month], pd.Index(run.times, name="week"), ["S", "c", "s"]).assign(
            item=i + 1,
            position=run.position[:, i],
            stock=run.stock[:, i],
            quantity=run.ordered[:, i],
            order=np.select([run.forced[:, i], run.ordered[:, i] > 0], ["forced", "joined"], ""),
        )
        tables.append(own[(own != own.shift()).any(axis=1)])
    return pd.concat(tables)
