"""Smoothing (5), the Poisson regression (2)-(6), and a simple forecast to fall back on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.compiling import compiled
from canorder.paper.model import Floats

SMOOTHING = 0.2  # the α and γ of Section 5
WILD_FACTOR = 3  # a forecast further than this from the simple one is not trusted
_NEWTON_STEPS = 50
_SMOOTHING_WEIGHTS = np.array([0, 0.1, 0.2, 0.4])  # 0 is the running mean


class UnusableFit(ValueError):
    """The regression has no single answer on these data."""


@dataclass(frozen=True)
class Forecast:
    rate: float
    variance: float  # of one period's demand about its forecast
    note: str = ""  # why the regression was not used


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

    statsmodels gives the same β, but the study needs thousands of fits and a plain refusal
    where there is no maximum.
    """
    if not (np.isfinite(regressors).all() and np.isfinite(demand).all() and (demand >= 0).all()):
        raise ValueError("the regression needs finite costs and finite demand of 0 or more")
    size = regressors.shape[1]
    if np.linalg.matrix_rank(regressors, rtol=1e-6) < size:
        raise UnusableFit("the costs do not vary enough to identify the regression")
    # Full rank among the periods with a sale is enough for a finite maximum of (3).
    sold = regressors[demand > 0]
    if len(sold) < size or np.linalg.matrix_rank(sold, rtol=1e-6) < size:
        raise UnusableFit("too few periods with sales to pin down the regression")
    start = np.log((demand + demand.mean()) / 2)
    beta = np.linalg.lstsq(regressors, start)[0]
    for _ in range(_NEWTON_STEPS):
        rates = np.exp(regressors @ beta)
        information = regressors.T @ (regressors * rates[:, None])
        step = np.linalg.lstsq(information, regressors.T @ (demand - rates))[0]
        reach = np.abs(regressors @ step).max()
        beta = beta + step / max(1.0, reach)  # no log-rate moves by more than 1
        if reach < 1e-9:
            return beta
    raise UnusableFit("the regression does not converge")


@compiled
def past_forecasts(demand: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The simple forecast before each period and after the last, for a table of periods × items.

    Returns the rate, the variance, the mean so far and the number of periods seen. NaN is skipped.
    """
    periods, items = demand.shape
    shape = (periods + 1, items)
    rate, variance, mean, seen = np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for i in range(items):
        level, squared_error = np.zeros(len(_SMOOTHING_WEIGHTS)), np.zeros(len(_SMOOTHING_WEIGHTS))
        count, best = 0, 0
        for t in range(periods):
            if not np.isnan(demand[t, i]):
                count, least = count + 1, np.inf
                for k, weight in enumerate(_SMOOTHING_WEIGHTS):
                    error = demand[t, i] - level[k]
                    squared_error[k] += error**2 * (count - 1) / count  # the mean's sum of squares
                    level[k] += error * max(weight, 1 / count)
                    # Smoothing must win by a likelihood ratio of about e², or it would chase noise.
                    penalised = squared_error[k] * (1 + 4 / count if weight else 1)
                    if penalised < least:
                        best, least = k, penalised
            rate[t + 1, i], mean[t + 1, i], seen[t + 1, i] = level[best], level[0], count
            variance[t + 1, i] = squared_error[best] / max(count - 1, 1)
    return rate, variance, mean, seen


def simple_forecast(demand: Floats) -> Forecast:
    """The running mean, or smoothing where that clearly forecast the past better."""
    rate, variance, _, _ = past_forecasts(np.array(demand, dtype=float).reshape(-1, 1))
    return Forecast(float(rate[-1, 0]), float(variance[-1, 0]))


def forecast_demand(
    costs: Floats, demand: Floats, next_costs: Floats, *, intercept: bool = False
) -> Forecast:
    """Equation (6) from rows of (A, a), or the simple forecast with the reason in its note."""
    if intercept:
        costs, next_costs = np.column_stack([costs, np.ones(len(costs))]), np.append(next_costs, 1)
    simple = simple_forecast(demand)
    try:
        beta = fit_poisson(costs, demand)
    except UnusableFit as reason:
        return Forecast(simple.rate, simple.variance, str(reason))
    rate = float(np.exp(min(float(next_costs @ beta), 700)))
    plain = (simple.rate, float(demand.mean()))
    if not min(plain) / WILD_FACTOR <= rate <= max(plain) * WILD_FACTOR:
        return Forecast(simple.rate, simple.variance, f"the regression forecasts a wild {rate:.3g}")
    residuals = demand - np.exp(costs @ beta)
    return Forecast(rate, float(residuals @ residuals) / max(len(demand) - len(beta), 1))
