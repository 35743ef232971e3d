"""Forecast each item's demand before every period, by a contest between forecasts.

The simple forecast is the mean so far, or exponential smoothing. Its rivals are regressions on the
calendar and the recorded costs. A rival is used only where it has clearly forecast the past better.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from canorder.paper.learning import past_forecasts
from canorder.paper.model import Floats, Ints
from canorder.planning.regression import regress
from canorder.planning.running import smoothed, so_far

HORIZON = 364  # periods; later demand is taken to go on at the mean of these
_YEAR = 365.25  # days

# Standard deviations of effects on the logarithm of demand, as believed before any is seen.
# Where there are several, each is tried.
_LEVEL_PRIOR = 1.0
_COST_PRIOR = 1.0
_WEEKDAY_PRIORS = (0.2, 1.0)
_WAVE_PRIOR = 0.25  # of the yearly wave; the half-yearly one has half of it
_DRIFTS = (0.003, 0.02, 0.08)  # of the level, from one period to the next

_LARGEST_COST_RISE = 10  # times the first cost; a larger rise counts as this
_LEARNING_PERIODS = 10  # an error after this many periods has a quarter of the full weight
_LOG_LIKELIHOOD_LEAD = 2  # a rival must lead by this much, or it would chase noise
_TINY = 1e-9  # keeps a divisor above 0


@dataclass(frozen=True)
class DemandForecast:
    """Row t holds what was known before period t, with a column for each item."""

    simple: Floats  # the simple forecast
    mean: Floats  # of the demand so far
    seen: Floats  # the number of periods with a figure
    level: Floats  # the forecast for a period on which the calendar has no effect
    effects: Floats  # the calendar's coefficients, along a third axis
    dispersion: Floats  # the variance of the errors over the mean demand
    calendar: Floats  # its regressors, with a row for each period, past and to come

    def total(self, made: Ints, periods: Ints, span: Floats | int) -> Floats:
        """The demand of `span` periods from each of `periods` on, as forecast before `made`."""
        effects = self.effects[made]
        counted = np.clip(span, 1, HORIZON)
        factor_sum = np.zeros(effects.shape[:2])
        for k in range(int(counted.max(initial=1))):
            log_factor = np.einsum("tij,tj->ti", effects, self.calendar[periods + k])
            factor_sum += np.exp(log_factor) * (k < counted)
        return self.level[made] * span * factor_sum / counted


class Calendar(NamedTuple):
    regressors: Floats  # a row for each period, past and to come
    priors: list[list[float]]  # each has a standard deviation for every regressor


class _CostChange(NamedTuple):
    """A recorded cost, as its relative change since the first one."""

    paid: Floats  # in each period
    expected: Floats  # before each period and after the last


class _Candidate(NamedTuple):
    """One regression's forecast of one item, before each period and after the last."""

    level: Floats
    effects: Floats
    rate: Floats  # the forecast for the row's own period


def forecast(
    demand: Floats, costs: list[Floats], days: np.ndarray | None, count: int
) -> DemandForecast:
    """Forecast a table of periods × items. The calendar runs for `count` periods."""
    simple, variance, mean, seen = past_forecasts(demand)
    calendar = calendar_terms(days, count)
    result = DemandForecast(
        simple=simple,
        mean=mean,
        seen=seen,
        level=simple.copy(),
        effects=np.zeros((*simple.shape, calendar.regressors.shape[1])),
        dispersion=np.maximum(variance / np.maximum(mean, _TINY), 1),
        calendar=calendar.regressors,
    )
    if costs or days is not None:
        changes = [_cost_change(cost) for cost in costs]
        for item, sales in enumerate(demand.T):
            rivals = _regressions(sales, calendar, changes, item)
            _adopt_winners(result, item, sales, rivals)
    return result


def calendar_terms(days: np.ndarray | None, count: int) -> Calendar:
    """Regressors for the weekday and two yearly waves, and the priors to try for them."""
    if days is None:
        return Calendar(np.zeros((count, 0)), priors=[[]])
    day = days.astype(float)[:, None]
    angles = 2 * np.pi * day / _YEAR * [1, 2]
    waves = np.hstack([np.sin(angles), np.cos(angles)])
    with_waves = [_WAVE_PRIOR, _WAVE_PRIOR / 2] * 2
    if np.diff(day, axis=0).min() >= 7:
        return Calendar(waves, priors=[with_waves])
    weekdays = day % 7 == np.arange(7)
    choices = product(_WEEKDAY_PRIORS, [with_waves, [0.0] * 4])
    priors = [[of_weekday] * 7 + of_waves for of_weekday, of_waves in choices]
    return Calendar(np.hstack([weekdays, waves]), priors)


def _cost_change(cost: Floats) -> _CostChange:
    recorded = pd.DataFrame(cost)
    first = recorded.bfill().iloc[0]
    change = recorded.ffill() / first - 1
    paid = change.clip(upper=_LARGEST_COST_RISE).fillna(0).to_numpy()
    return _CostChange(paid, expected=np.nan_to_num(smoothed(paid)))


def _regressions(
    sales: Floats, calendar: Calendar, costs: list[_CostChange], item: int
) -> Iterator[_Candidate]:
    """An item's regression under each prior and each drift."""
    dates = calendar.regressors[: len(sales) + 1]
    constant = np.ones(len(dates))
    paid = [cost.paid[:, item] for cost in costs]
    expected = [cost.expected[:, item] for cost in costs]
    regressors = np.column_stack([constant[:-1], dates[:-1], *paid])
    # A forecast is made before its period's costs are known, and its level has no calendar.
    level_regressors = np.column_stack([constant, np.zeros_like(dates), *expected])
    calendar_columns = slice(1, 1 + dates.shape[1])

    for calendar_prior, drift in product(calendar.priors, _DRIFTS):
        prior = np.array([_LEVEL_PRIOR, *calendar_prior] + [_COST_PRIOR] * len(costs))
        beta = regress(sales, regressors, prior, drift)
        level = np.exp((beta * level_regressors).sum(axis=1))
        effects = beta[:, calendar_columns]
        rate = level * np.exp((effects * dates).sum(axis=1))
        yield _Candidate(level, effects, rate)


def _adopt_winners(
    result: DemandForecast, item: int, sales: Floats, rivals: Iterator[_Candidate]
) -> None:
    """In each of an item's rows, put the rival with the least squared error so far, if it leads.

    With normal errors over n periods, a rival's log-likelihood leads by n/2 × log(E₀ / E), where
    E is its sum of squared errors and E₀ the simple forecast's.
    """
    # The first errors say little about a forecast that has since learnt more.
    seen = result.seen[:-1, item]
    weight = (seen / (seen + _LEARNING_PERIODS)) ** 2 * ~np.isnan(sales)
    periods = so_far(weight) + _TINY
    sold = so_far(weight * sales) + _TINY

    def squared_error(rate: Floats) -> Floats:
        return so_far(weight * (sales - rate[:-1]) ** 2)

    handicap = np.exp(-2 * _LOG_LIKELIHOOD_LEAD / periods)
    to_beat = handicap * squared_error(result.simple[:, item])
    for rival in rivals:
        error = squared_error(rival.rate)
        wins = error < to_beat
        to_beat = np.minimum(error, to_beat)
        result.level[wins, item] = rival.level[wins]
        result.effects[wins, item] = rival.effects[wins]
        result.dispersion[wins, item] = np.maximum(error / sold, 1)[wins]
