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
from canorder.paper.robust_choice import RobustChoice, max_min, min_max
from canorder.paper.thresholds import ROUNDINGS, economic_quantity
from canorder.system.simulation import Trace, trace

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
_TYPE_RATES = range(1, 26)  # of demand, for the types in the whole game
_BY_WEEK = TABLE1.loc[TABLE1.index.repeat(WEEKS_PER_MONTH)]
_WEEKLY_RATES = _BY_WEEK.demand_rate.to_numpy(dtype=float)
_WEEKLY_COSTS = _BY_WEEK[["major_cost", "minor_cost"]].to_numpy(dtype=float)
_NO_ROOM = "(8)-(9) leave no room, so S = s + 1"


@dataclass(frozen=True)
class Observations:
    """One item's weekly data."""

    demand: Floats
    costs: Floats  # columns A and a


def table1_cases(settings: Settings) -> dict[int, tuple[Item, int, int]]:
    """Each month's true item, with its S and s."""
    return {month: settings.case(**row) for month, row in TABLE1.to_dict("index").items()}


def observe(settings: Settings, replication: int = 0) -> Observations:
    """Lines 3-5 of Algorithm 1. A cost drawn below 0 counts as 0."""
    rng = np.random.default_rng([settings.seed, replication])
    demand = rng.poisson(_WEEKLY_RATES).astype(float)
    costs = rng.normal(_WEEKLY_COSTS, settings.cost_noise)
    return Observations(demand, np.maximum(costs, 0))


def _monthly_costs(observed: Observations) -> Floats:
    """Each month's mean A and a."""
    return observed.costs.reshape(-1, WEEKS_PER_MONTH, 2).mean(axis=1)


def _cost_forecasts(observed: Observations, settings: Settings) -> tuple[Floats, Floats]:
    """The smoothed A and a of (5). Entry m of each is what the plan made after month m uses."""
    if settings.cost_index == "week":  # the plan for month m takes the value after week m
        costs, used = observed.costs, slice(1, None)
    elif settings.smoothing_step == "week":
        costs, used = observed.costs, slice(None, None, WEEKS_PER_MONTH)
    else:
        costs, used = _monthly_costs(observed), slice(None)
    seen_major, seen_minor = costs.T
    major = smooth(seen_major, settings.major_weight, settings.major_cost)
    minor = smooth(seen_minor, settings.smoothing, settings.minor_cost)
    return major[used], minor[used]


def learn(observed: Observations, settings: Settings) -> pd.DataFrame:
    """Lines 6-8: the forecasts made at the end of each month that Table 2 covers."""
    major, minor = _cost_forecasts(observed, settings)
    monthly_major, _ = _monthly_costs(observed).T
    months = pd.RangeIndex(settings.first_month, settings.first_month + len(TABLE2), name="month")
    rows = []
    for month in months:
        weeks_seen = month * WEEKS_PER_MONTH
        next_major = monthly_major[month - 1] if settings.regressors == "latest" else major[month]
        forecast = forecast_demand(
            observed.costs[:weeks_seen],
            observed.demand[:weeks_seen],
            np.array([next_major, minor[month]]),
            intercept=settings.intercept == "fitted",
        )
        costs = {"major_cost": major[month], "minor_cost": minor[month]}
        rows.append({"demand_rate": forecast.rate, **costs, "note": forecast.note})
    return pd.DataFrame(rows, index=months)


_cost_table = lru_cache(maxsize=8192)(expected_costs)  # readings that differ share many tables


def _rivals_level(settings: Settings, S: int, s: int, previous_c: int) -> int | None:
    """The level c that the rivals are taken to use. None means the one that is being tried."""
    if settings.others_c == "floor":
        return s
    if settings.others_c == "previous":
        return min(max(previous_c, s), S - 1)
    return None


def _choose(item: Item, S: int, s: int, previous_c: int, settings: Settings) -> RobustChoice:
    """One month's c, with the worst η and the cost under it."""
    rivals_c = _rivals_level(settings, S, s, previous_c)
    readings = settings.game_readings
    costs = _cost_table(item, S, s, settings.n_items, settings.etas, rivals_c, **readings)
    choose = min_max if settings.line24 == "min_max" else max_min
    return choose(costs, s, settings.etas)


def _has_no_room(item: Item, S: int, s: int) -> bool:
    """Whether (8) and (9), before rounding, put S less than one unit above s."""
    room = economic_quantity(item) - item.demand_rate
    return S == s + 1 and room < 1


def decide(forecasts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Lines 9-24: each month's S, s and robust c, beside the forecasts behind them.

    The columns of `forecasts` are λ, A, a and a note, as `learn` gives them. They are taken in that
    order, since released notebooks give them other names.
    """
    rows = []
    previous_c = 0
    for rate, major_cost, minor_cost, note in forecasts.itertuples(index=False):
        if settings.forecast == "rounded":
            rate = ROUNDINGS["nearest"](rate)
        item, S, s = settings.case(rate, major_cost, minor_cost, repair=True)
        if _has_no_room(item, S, s):
            note = f"{note}; {_NO_ROOM}" if note else _NO_ROOM
        choice = _choose(item, S, s, previous_c, settings)
        previous_c = choice.c
        forecast = {"demand_rate": rate, "major_cost": major_cost, "minor_cost": minor_cost}
        levels = {"s": s, "c": choice.c, "S": S}
        rows.append({**forecast, **levels, "eta": choice.eta, "cost": choice.cost, "note": note})
    return pd.DataFrame(rows, index=forecasts.index)


def run(settings: Settings, replication: int = 0) -> pd.DataFrame:
    """Algorithm 1 from fresh data to every month's policy."""
    observed = observe(settings, replication)
    forecasts = learn(observed, settings)
    return decide(forecasts, settings)


def replicate(settings: Settings) -> pd.DataFrame:
    """The level c, with a row for each month and a column for each replication."""
    return pd.DataFrame({k: run(settings, k)["c"] for k in range(settings.replications)})


def game_types(settings: Settings, major_cost: float, minor_cost: float) -> list[Item]:
    """A type for each whole rate from 1 to 25 at which (8) and (9) give a policy."""
    plain = replace(settings, rounding="nearest")  # as `equilibrium` rounds
    types = []
    for rate in _TYPE_RATES:
        with suppress(ValueError):
            item, _, _ = plain.case(rate, major_cost, minor_cost)
            types.append(item)
    return types


def equilibrium_levels(
    forecasts: Sequence[pd.DataFrame], settings: Settings
) -> tuple[pd.DataFrame, pd.Series]:
    """The whole game's c by month and run, and each month's regret.

    The runs' cost forecasts hardly differ, so each month's game is solved once, at their mean. A
    run plays the type nearest to its demand forecast.
    """
    n_items = min(settings.n_items, MOST_PLAYERS)
    levels, regrets = {}, {}
    for month, runs in pd.concat(forecasts).groupby("month"):
        types = game_types(settings, runs.major_cost.mean(), runs.minor_cost.mean())
        found = least_regret(types, n_items, settings.etas, settings.safety_factor)
        distances = runs.demand_rate.to_numpy()[:, None] - item_array(types, "demand_rate")
        nearest_types = abs(distances).argmin(axis=1)
        levels[month] = [found.policies[k].c for k in nearest_types]
        regrets[month] = found.regret
    return pd.DataFrame(levels).T.rename_axis("month"), pd.Series(regrets)


def customers(settings: Settings) -> tuple[Floats, Ints]:
    """When each customer comes, in weeks, and for which item, with Table 1's rates.

    Item 0's weekly counts are the ones that `observe` shows the forecaster.
    """
    rng = np.random.default_rng([settings.seed, 0, 1])
    n_weeks = len(_WEEKLY_RATES)
    counts = rng.poisson(_WEEKLY_RATES[:, None], (n_weeks, settings.n_items))
    counts[:, 0] = observe(settings).demand
    week_of_count, item_of_count = np.indices(counts.shape)
    week = np.repeat(week_of_count, counts.ravel())
    item = np.repeat(item_of_count, counts.ravel())
    times = week + rng.random(len(week))  # given their number, Poisson arrivals are uniform
    order = np.argsort(times)
    return times[order], item[order]


def _item_path(run: Trace, i: int, levels: pd.DataFrame) -> pd.DataFrame:
    """Item i's rows of `path_table`, given the levels in force at each moment of the run."""
    ordered = run.ordered[:, i]
    path = levels.assign(
        item=i + 1,
        position=run.position[:, i],
        stock=run.stock[:, i],
        quantity=ordered,
        order=np.select([run.forced[:, i], ordered > 0], ["forced", "joined"], ""),
    )
    changed = (path != path.shift()).any(axis=1)
    return path[changed]


def path_table(
    times: Floats, wanted: Ints, schedule: pd.DataFrame, n_items: int, lead_time: float = 0
) -> pd.DataFrame:
    """Serve the customers, with a row for each change in an item's stock.

    Every item follows `schedule`, which has the columns S, c and s and a row for each month.
    """
    levels = schedule[["S", "c", "s"]]
    policies = [[Policy(S, c, s)] * n_items for S, c, s in levels.to_numpy()]
    run = trace(times, wanted, policies, WEEKS_PER_MONTH, lead_time)
    month = np.minimum(run.times // WEEKS_PER_MONTH, len(levels) - 1).astype(int)
    in_force = levels.iloc[month].set_axis(pd.Index(run.times, name="week"))
    return pd.concat([_item_path(run, i, in_force) for i in range(n_items)])
