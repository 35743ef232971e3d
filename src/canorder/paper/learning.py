"""Smoothing (5), the Poisson regression (2)-(6), and a simple forecast to fall back on."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.compiling import compiled
from canorder.paper.model import Floats

SMOOTHING = 0.2  # the α and γ of Section 5
WILD_FACTOR = 3  # a forecast further than this from the simple one is not trusted
_HIGHEST_LOG_RATE = 700  # a little more would overflow a float

_RANK_TOLERANCE = 1e-6  # regressors that are this nearly dependent count as dependent
_NEWTON_STEPS = 50
_LARGEST_MOVE = 1.0  # of any period's log-rate in one Newton step, which might else overshoot
_SETTLED = 1e-9  # the fit is done once no log-rate moves by this much

_SMOOTHING_WEIGHTS = np.array([0, 0.1, 0.2, 0.4])  # the first gives the running mean
# Smoothing must beat the mean by a likelihood ratio of about e², or it would chase noise. After n
# periods, that asks for a sum of squared errors that is smaller by the factor 1 + 4 / n.
_SMOOTHING_PENALTY = 4


class UnusableFit(ValueError):
    """The regression has no single answer on these data."""


@dataclass(frozen=True)
class Forecast:
    """One item's demand in the next period."""

    rate: float
    variance: float  # of one period's demand about its forecast
    note: str = ""  # why the regression was not used


class PastForecasts(NamedTuple):
    """Four tables with a column for each item. Row t is what was known after t periods."""

    rate: Floats  # the simple forecast
    variance: Floats  # of one period's demand about it
    mean: Floats  # of the demand so far
    seen: Floats  # how many of the periods had a figure


def smooth(observed: ArrayLike, weight: float, first: float) -> Floats:
    """Equation (5). Entry t is the forecast made after t observations.

    >>> smooth([90, 70], weight=0.2, first=80).round(1).tolist()
    [80.0, 82.0, 79.6]
    """
    forecasts = [float(first)]
    for value in np.asarray(observed, dtype=float):
        forecasts.append(weight * value + (1 - weight) * forecasts[-1])
    return np.array(forecasts)


def fit_poisson(regressors: Floats, demand: Floats) -> Floats:
    """The β that solves the score equations (4), by Newton's method.

    With regressors X and rates λ = exp(X β), the score is Xᵀ (demand - λ) and the information is
    Xᵀ diag(λ) X. Each step solves information · step = score.

    statsmodels gives the same β, but the study needs thousands of fits and a plain refusal
    where there is no maximum.
    """
    _check_fit(regressors, demand)
    first_rates = (demand + demand.mean()) / 2  # above 0 even in a period without sales
    beta = _least_squares(regressors, np.log(first_rates))
    for _ in range(_NEWTON_STEPS):
        rates = np.exp(regressors @ beta)
        score = regressors.T @ (demand - rates)
        information = regressors.T @ (regressors * rates[:, None])
        step = _least_squares(information, score)
        move = np.abs(regressors @ step).max()
        beta = beta + step / max(1.0, move / _LARGEST_MOVE)
        if move < _SETTLED:
            return beta
    raise UnusableFit("the regression does not converge")


def _least_squares(matrix: Floats, target: Floats) -> np.ndarray:
    solution, *_ = np.linalg.lstsq(matrix, target)
    return solution


def _check_fit(regressors: Floats, demand: Floats) -> None:
    """Refuse data on which the likelihood (3) may have no single, finite maximum."""
    finite = np.isfinite(regressors).all() and np.isfinite(demand).all()
    if not finite or (demand < 0).any():
        raise ValueError("the regression needs finite costs and finite demand of 0 or more")
    if not _has_full_rank(regressors):
        raise UnusableFit("the costs do not vary enough to identify the regression")
    # Full rank among the periods with a sale is enough for the maximum to be finite.
    if not _has_full_rank(regressors[demand > 0]):
        raise UnusableFit("too few periods with sales to pin down the regression")


def _has_full_rank(regressors: Floats) -> bool:
    n_periods, n_regressors = regressors.shape
    if n_periods < n_regressors:
        return False
    return np.linalg.matrix_rank(regressors, rtol=_RANK_TOLERANCE) == n_regressors


def forecast_demand(
    costs: Floats, demand: Floats, next_costs: Floats, *, intercept: bool = False
) -> Forecast:
    """Equation (6) from rows of (A, a), or the simple forecast with the reason in its note."""
    if intercept:
        costs = np.column_stack([costs, np.ones(len(costs))])
        next_costs = np.append(next_costs, 1)
    simple = simple_forecast(demand)
    try:
        beta = fit_poisson(costs, demand)
    except UnusableFit as reason:
        return replace(simple, note=str(reason))

    log_rate = min(float(next_costs @ beta), _HIGHEST_LOG_RATE)
    rate = float(np.exp(log_rate))
    lower, higher = sorted([simple.rate, float(demand.mean())])
    if not lower / WILD_FACTOR <= rate <= higher * WILD_FACTOR:
        return replace(simple, note=f"the regression forecasts a wild {rate:.3g}")

    residuals = demand - np.exp(costs @ beta)
    degrees_of_freedom = max(len(demand) - len(beta), 1)
    return Forecast(rate, variance=float(residuals @ residuals) / degrees_of_freedom)


def simple_forecast(demand: Floats) -> Forecast:
    """The running mean, or smoothing where that clearly forecast the past better."""
    past = past_forecasts(np.reshape(demand, (-1, 1)))
    return Forecast(rate=float(past.rate[-1, 0]), variance=float(past.variance[-1, 0]))


def past_forecasts(demand: Floats) -> PastForecasts:
    """The simple forecast before each period and after the last, for a table of periods × items.

    A period whose demand is NaN is skipped.
    """
    demand = np.array(demand, dtype=float, order="C")  # one layout, so one compilation
    n_periods, n_items = demand.shape
    tables = [np.zeros((n_periods + 1, n_items)) for _ in PastForecasts._fields]
    levels = np.zeros((n_items, len(_SMOOTHING_WEIGHTS)))
    _run_smoothers(demand, levels, np.zeros_like(levels), *tables)
    return PastForecasts(*tables)


@compiled
def _run_smoothers(
    demand: Floats,
    levels: Floats,
    squared_errors: Floats,
    rate: Floats,
    variance: Floats,
    mean: Floats,
    seen: Floats,
) -> None:
    """Fill in the four tables of `PastForecasts`, from the smoother that has done best so far.

    `levels` and `squared_errors` are the state of each item's smoothers, and start at 0. The caller
    makes all the arrays, since numba is slow to compile code that does.
    """
    n_periods, n_items = demand.shape
    for item in range(n_items):
        count = 0
        best = 0
        for t in range(n_periods):
            if not math.isnan(demand[t, item]):
                count += 1
                best = _observe(demand[t, item], count, levels[item], squared_errors[item])
            rate[t + 1, item] = levels[item, best]
            variance[t + 1, item] = squared_errors[item, best] / max(count - 1, 1)
            mean[t + 1, item] = levels[item, 0]
            seen[t + 1, item] = count


@compiled(inline="always")
def _observe(demand: float, count: int, levels: Floats, squared_errors: Floats) -> int:
    """Update one item's smoothers with its `count`th figure, and return the index of the best."""
    best = 0
    least_score = math.inf
    for k in range(len(_SMOOTHING_WEIGHTS)):
        weight = _SMOOTHING_WEIGHTS[k]
        error = demand - levels[k]
        # Welford's update, by which the running mean gets its usual sum of squares.
        squared_errors[k] += error * error * (count - 1) / count
        # Each smoother is the running mean until that gives a new figure less than its weight.
        levels[k] += error * max(weight, 1 / count)

        score = squared_errors[k]
        if weight > 0:
            score *= 1 + _SMOOTHING_PENALTY / count
        if score < least_score:
            best = k
            least_score = score
    return best
