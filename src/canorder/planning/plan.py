"""From a history to each item's forecast and policy for the next period."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.paper.learning import SMOOTHING, Forecast, forecast_demand, simple_forecast, smooth
from canorder.paper.model import Floats, Item, Policy
from canorder.paper.thresholds import economic_quantity
from canorder.planning import screening
from canorder.planning.calibration import SHORT_HISTORY, calibrate
from canorder.planning.levels import Requirement, model_levels
from canorder.planning.reading.history import COST_WORDS, History
from canorder.planning.reading.terms import Terms

NEVER = Policy(0, -1, -1)  # holds nothing, and orders only if a customer is waiting
_FEWEST_COSTED_PERIODS = 8
_LARGEST = 1e11  # units; far larger figures are codes in the wrong column
_NOTABLE_DOUBT = 0.03  # in the fill rate

Progress = Callable[[Sequence], Iterable]


@dataclass(frozen=True)
class Outlook:
    """What the history says of one item. Without a `requirement` it is not stocked."""

    rate: float  # NaN where the item cannot be planned
    note: str
    requirement: Requirement | None = None


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))


def _known(demand: Floats, history: History) -> tuple[Floats, list[str]]:
    """The figures that are not blank, and their periods."""
    known = np.flatnonzero(~np.isnan(demand))
    return demand[known], [history.periods[t] for t in known.tolist()]


def _forecast(demand: Floats, costs: list[Floats], trusting: bool) -> Forecast:
    """The paper's regression where the cost history supports it."""
    simple = simple_forecast(demand[~np.isnan(demand)])
    reason = "too short a cost history" if costs else "no cost history"
    # A cost that is not recorded is constant, and any constant gives the same forecast.
    regressors = np.column_stack(costs + [np.ones(len(demand))] * (2 - len(costs)))
    known = ~np.isnan(demand + regressors.sum(axis=1))
    if costs and known.sum() >= _FEWEST_COSTED_PERIODS:
        expected = np.array([_smoothed(column) for column in regressors.T])
        fitted = forecast_demand(regressors[known], demand[known], expected)
        if not fitted.note and (trusting or fitted.variance < simple.variance):
            return fitted
        reason = fitted.note or "the costs do not help to predict demand"
    return Forecast(simple.rate, simple.variance, f"simple forecast: {reason}")


def _smoothed(costs: Floats) -> float:
    costs = costs[~np.isnan(costs)]
    return float(smooth(costs, SMOOTHING, costs[0])[-1]) if len(costs) else np.nan


def outlook(history: History, index: int, terms: Terms, *, trusting: bool = False) -> Outlook:
    """Forecast one item. `trusting` keeps a sound regression even where it fits no better."""
    demand, returned = screening.cancel_returns(
        history.demand[:, index], history.returns[:, index], history.periods
    )
    seen, periods = _known(demand, history)
    if not seen.any():
        reason = f"{'never sold' if len(seen) else 'no demand figures'}, so not ordered"
        return Outlook(0.0, _joined(reason, returned))
    if seen.max() > _LARGEST:
        return Outlook(np.nan, f"not planned: a demand of {seen.max():g} is beyond {_LARGEST:g}")
    if reason := screening.no_longer_sold(demand):
        return Outlook(0.0, _joined(reason, returned))
    own_costs = {name: values[:, index] for name, values in history.costs.items()}
    costs = {name: getattr(terms, name) for name in (*COST_WORDS, "holding_cost")}
    for name, value in costs.items():
        costs[name] = _smoothed(own_costs.get(name, np.zeros(0))) if value is None else value
        if np.isnan(costs[name]):
            return Outlook(np.nan, f"not planned: no {name} is given")
    forecast = _forecast(demand, list(own_costs.values()), trusting)
    if forecast.rate < 1e-6:
        return Outlook(0.0, "the forecast is under a millionth of a unit, so not ordered")
    item = Item(forecast.rate, lead_time=terms.lead_time, **costs)
    if economic_quantity(item) + item.demand_rate * item.lead_time > 100 * _LARGEST:
        return Outlook(np.nan, "not planned: its costs or lead time call for an absurd stock")
    # The rate is itself an estimate, and its error repeats in every period to be covered.
    doubt = 1 + (terms.lead_time + 1) / len(seen)
    dispersion = max(forecast.variance / seen.mean(), 1) * doubt
    outlier_ratio, outliers = screening.outliers(seen, periods)
    note = _joined(outliers, returned, forecast.note)
    requirement = Requirement(item, dispersion, terms.fill_rate, demand, outlier_ratio)
    return Outlook(forecast.rate, note, requirement)


def suppliers(terms: Sequence[Terms]) -> list[list[int]]:
    """The items' indices, grouped by supplier."""
    groups = defaultdict(list)
    for index, own in enumerate(terms):
        groups[own.supplier].append(index)
    return list(groups.values())


def check_costs(history: History, terms: Sequence[Terms]) -> None:
    """Refuse to start if a cost is given for no item at all."""
    for name in (*COST_WORDS, "holding_cost"):
        if name not in history.costs and all(getattr(own, name) is None for own in terms):
            raise ValueError(f"no {name}: give --{name.replace('_', '-')} or an --items file")


def warn_of_coarse_units(history: History) -> None:
    """One warning for all the items whose unit is too large for whole levels."""
    names = [n for n, own in zip(history.items, history.demand.T) if screening.coarse_units(own)]
    if names:
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        log.warning(
            "%s%s: %s (kilograms for tonnes, say), and divide the holding cost to match",
            ", ".join(map(repr, names[:3])),
            more,
            screening.SMALL_UNITS,
        )


def choose_levels(
    requirements: Sequence[Requirement], *, together: bool, calibrated: bool = True
) -> tuple[list[Policy], Floats]:
    """One supplier's policies, and how far from its target each item's fill rate may be."""

    def content(index: int) -> tuple:
        each = requirements[index]
        return astuple(each.item), each.dispersion, each.fill_rate, each.past_demand.tobytes()

    # A fixed order and seed make the answer independent of the items' names and order.
    order = sorted(range(len(requirements)), key=content)
    ordered = [requirements[index] for index in order]
    levels = model_levels(ordered, together=together)
    S, doubt = levels.S, np.full(len(order), np.nan)
    if calibrated:
        calibration = calibrate(ordered, levels)
        S, doubt = S + calibration.extra_stock, calibration.doubt
    back = np.argsort(order)
    return [Policy(S[k], S[k] - levels.join[k], S[k] - levels.force[k]) for k in back], doubt[back]


def _assurance(requirement: Requirement, doubt: float) -> str:
    """Say so where the history cannot vouch for the fill rate."""
    sales = requirement.past_demand[~np.isnan(requirement.past_demand)]
    if len(sales) < SHORT_HISTORY:
        return "too short a history to check the fill rate"
    if np.isnan(doubt):
        return "too few sales to check the fill rate"
    unsure = "too short or erratic a history to be sure of the fill rate"
    if doubt > _NOTABLE_DOUBT:
        return f"{unsure}, which may be {100 * doubt:.0f} points off"
    if sales.std() / np.sqrt(len(sales)) > sales.mean() / 4:  # even the mean is hardly known
        return unsure
    return ""


def _cautions(requirement: Requirement, history: History, common_end: str) -> str:
    """What in an item's figures may make its levels wrong."""
    sales, periods = _known(requirement.past_demand, history)
    ends_low = requirement.past_demand[-1] < 0.6 * sales[-14:].mean()
    return _joined(
        screening.coarse_units(sales),
        screening.suspect_end(sales, periods) or (common_end if ends_low else ""),
        screening.few_sales(sales, periods),
    )


def plan(history: History, terms: Sequence[Terms], progress: Progress = iter) -> pd.DataFrame:
    """A row for each item: its forecast, its levels and anything that the user should know."""
    check_costs(history, terms)
    outlooks = [outlook(history, i, terms[i]) for i in progress(range(len(terms)))]
    chosen: dict[int, tuple[Policy, float]] = {}
    for group in progress(suppliers(terms)):
        if stocked := {i: own for i in group if (own := outlooks[i].requirement)}:
            policies, doubts = choose_levels(list(stocked.values()), together=True)
            chosen.update(zip(stocked, zip(policies, doubts)))
    # A drop too small to tell in any one item may be plain in their total.
    stocked_demand = history.demand[:, list(chosen)]
    total = np.nansum(stocked_demand[:, ~np.isnan(stocked_demand[-1])], axis=1)
    total[np.isnan(stocked_demand).all(axis=1)] = np.nan
    common_end = screening.suspect_end(*_known(total, history), "the demand of all items")
    rows = []
    for i, (name, each) in enumerate(zip(history.items, outlooks)):
        policy, doubt = chosen.get(i, (NEVER, np.nan))
        levels = [None] * 3 if np.isnan(each.rate) else [policy.s, policy.c, policy.S]
        dispersion, note = np.nan, each.note
        if own := each.requirement:
            dispersion = own.dispersion
            note = _joined(_cautions(own, history, common_end), note, _assurance(own, doubt))
        note = _joined(note, history.notes.get(name, ""))
        rows.append((name, each.rate, *levels, dispersion, terms[i].supplier, note))
    warn_of_coarse_units(history)
    columns = ["item", "demand_rate", "s", "c", "S", "dispersion", "supplier", "note"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys("scS", "Int64"))
