"""Forecast demand from the calendar and the costs, by the paper's Poisson regression (2)-(6).

The regression is updated one period at a time, so one pass gives the forecast that could have been
made before every period. It replaces the simple forecast only where it has clearly done better.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from canorder._support.compiling import compiled
from canorder.paper.learning import SMOOTHING, past_forecasts
from canorder.paper.model import Floats, Ints

HORIZON = 364  # periods; later demand is taken to go on at the mean of these
# Standard deviations of effects on the logarithm of demand, as believed before any is seen.
# Each combination is tried. The level and the costs have 1.
_PRIORS = [(0.2, 0.25), (0.2, 0), (1, 0.25), (1, 0)]  # of a weekday, and of the yearly wave
_DRIFTS = (0.003, 0.02, 0.08)  # of the level, from one period to the next


@dataclass(frozen=True)
class Forecast:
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
        effects, count, busy = self.effects[made], np.clip(span, 1, HORIZON), 0
        for k in range(int(count.max(initial=1))):
            effect = np.einsum("tij,tj->ti", effects, self.calendar[periods + k])
            busy += np.exp(effect) * (k < count)
        return self.level[made] * span * busy / count


def calendar_terms(days: np.ndarray | None, count: int) -> tuple[Floats, list]:
    """Regressors for the weekday and two yearly waves, and the priors to try for them."""
    if days is None:
        return np.zeros((count, 0)), [[]]
    day = days.astype(float)[:, None]
    weekdays = np.arange(7 if np.diff(day[:, 0]).min() < 7 else 0)
    angles, sizes = 2 * np.pi * day / 365.25 * [1, 2], _PRIORS if len(weekdays) else _PRIORS[:1]
    priors = [[week] * len(weekdays) + [year, year / 2] * 2 for week, year in sizes]
    return np.hstack([day % 7 == weekdays, np.sin(angles), np.cos(angles)]), priors


@compiled
def regress(demand: Floats, regressors: Floats, prior: Floats, drift: float) -> Floats:
    """The coefficients before each period and after the last. The first is the drifting level.

    They start at 0 with the standard deviations `prior`, and a Kalman filter carries their
    covariance. Each period's rate gets the Bayesian update of a gamma law by a Poisson count,
    which counts for less if demand is erratic. Periods before the first sale are skipped.
    """
    path, covariance = np.zeros((len(demand) + 1, len(prior))), np.diag(prior**2)
    beta, errors, count = np.zeros(len(prior)), 0.0, 0
    for t, sold in enumerate(demand):
        if not count and sold > 0:  # a first guess at the level and the noise, worth two periods
            beta[0], errors, count = np.log(sold), 2 * (1 + sold / 10), 2
        if count and not np.isnan(sold):
            covariance[0, 0] += drift**2
            gain = (covariance * regressors[t]).sum(axis=1)
            doubt, rate = np.sum(gain * regressors[t]), np.exp(np.sum(beta * regressors[t]))
            scale = max(rate, (rate + sold) / 2) + doubt * rate**2 / max(errors / count, 1)
            errors, count = errors + (sold - rate) ** 2 / scale, count + 1
            dispersion = max(errors / count, 1)
            factor = (dispersion + doubt * sold) / (dispersion + doubt * rate)
            beta += gain * np.log(factor) / doubt
            covariance -= np.outer(gain, gain) / (dispersion / (rate * factor) + doubt)
        path[t + 1] = beta
    return path


def so_far(values: np.ndarray) -> Floats:
    """Sums of the rows before each period and after the last. NaN counts as 0."""
    return np.insert(np.nancumsum(values, axis=0), 0, 0, axis=0)


def smoothed(costs: Floats) -> Floats:
    """The forecast (5) of a cost before each period and after the last; NaN until one is known."""
    after = pd.DataFrame(costs).ewm(alpha=SMOOTHING, adjust=False, ignore_na=True).mean()
    return np.insert(after.to_numpy(), 0, np.nan, axis=0)


def forecast(demand: Floats, costs: list[Floats], days: np.ndarray | None, count: int) -> Forecast:
    """Forecast a table of periods × items. The calendar runs for `count` periods."""
    simple, variance, mean, seen = past_forecasts(demand)
    calendar, priors = calendar_terms(days, count)
    level, effects = simple.copy(), np.zeros((*simple.shape, calendar.shape[1]))
    dispersion, dates = variance / np.maximum(mean, 1e-9), calendar[: len(simple)]
    # A cost counts by its change since the first: as paid in the past, and as expected to come.
    changes = [pd.DataFrame(cost).ffill() / pd.DataFrame(cost).bfill().iloc[0] for cost in costs]
    paid = [(each - 1).clip(upper=10).fillna(0).to_numpy() for each in changes]
    expected = [np.nan_to_num(smoothed(each)) for each in paid]
    for i, known in enumerate(demand.T.copy() if costs or days is not None else []):
        past = np.column_stack([np.ones(len(known)), dates[:-1], *(each[:, i] for each in paid)])
        coming = np.column_stack([np.ones(len(dates)), 0 * dates, *(e[:, i] for e in expected)])
        # The first errors say little about a forecast that has since learnt more.
        weight = (seen[:-1, i] / (seen[:-1, i] + 10)) ** 2 * ~np.isnan(known)
        # The regression must win by a likelihood ratio of about e², or it would chase noise.
        handicap = np.exp(-4 / (so_far(weight) + 1e-9))
        least = handicap * so_far(weight * (known - simple[:-1, i]) ** 2)
        for prior, drift in product(priors, _DRIFTS):
            beta = regress(known, past, np.r_[1.0, prior, [1] * len(costs)], drift)
            base, own = np.exp((beta * coming).sum(axis=1)), beta[:, 1 : 1 + dates.shape[1]]
            errors = so_far(weight * (known - (base * np.exp((own * dates).sum(axis=1)))[:-1]) ** 2)
            wins, least = errors < least, np.minimum(errors, least)
            level[wins, i], effects[wins, i] = base[wins], own[wins]
            dispersion[wins, i] = (errors / (so_far(weight * known) + 1e-9))[wins]
    return Forecast(simple, mean, seen, level, effects, np.maximum(dispersion, 1), calendar)
