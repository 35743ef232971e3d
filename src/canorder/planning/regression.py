"""The paper's Poisson regression (2)-(6), updated one period at a time.

It is a dynamic generalised linear model. With regressors x and coefficients β, a period's demand
has the mean exp(x·β). The first coefficient is the level, which takes a random walk. The others
are fixed, and are believed to be near 0 until the data say otherwise.
"""

import math

import numpy as np

from canorder._support.compiling import compiled
from canorder.paper.model import Floats

# The first sale gives a guess at the dispersion, of 1 + sale / 10, which counts as two periods.
_GUESS_PERIODS = 2
_GUESS_UNITS = 10


def regress(demand: Floats, regressors: Floats, prior: Floats, drift: float) -> Floats:
    """One item's coefficients before each period and after the last.

    `prior` holds their standard deviations before any demand is seen, and `drift` that of the
    level's step in a period. Unknown periods, and those before the first sale, are skipped.
    """
    path = np.zeros((len(demand) + 1, len(prior)))
    covariance = np.diag(prior**2)
    _filter(np.ascontiguousarray(demand), np.ascontiguousarray(regressors), drift, covariance, path)
    return path


# The compiled functions use plain loops, since array expressions take seconds to compile.


@compiled
def _filter(
    demand: Floats, regressors: Floats, drift: float, covariance: Floats, path: Floats
) -> None:
    """Fill in `path` by a Kalman filter, in which a Poisson count y updates a gamma law.

    With P the covariance of β and φ the dispersion, each period takes these steps:

        λ = exp(x·β)                            the forecast
        q = x·Px                                the variance of log λ
        f = (φ + q y) / (φ + q λ)               the factor by which Bayes' rule revises λ
        β ← β + Px log(f) / q
        P ← P - (Px)(Px)ᵀ / (φ / (f λ) + q)
    """
    size = len(covariance)
    beta = np.zeros(size)
    gain = np.zeros(size)  # Px
    pearson_sum = 0.0  # of squared errors, each over its variance; their mean estimates φ
    count = 0
    for t in range(len(demand)):
        sold = demand[t]
        if count == 0 and sold > 0:
            beta[0] = math.log(sold)
            pearson_sum = _GUESS_PERIODS * (1 + sold / _GUESS_UNITS)
            count = _GUESS_PERIODS
        if count > 0 and not math.isnan(sold):
            covariance[0, 0] += drift**2
            for j in range(size):
                gain[j] = _dot(covariance[j], regressors[t])
            rate = math.exp(_dot(beta, regressors[t]))
            log_variance = _dot(gain, regressors[t])

            pearson_sum += _pearson(sold, rate, log_variance, max(pearson_sum / count, 1.0))
            count += 1
            dispersion = max(pearson_sum / count, 1.0)

            factor = (dispersion + log_variance * sold) / (dispersion + log_variance * rate)
            error_variance = dispersion / (rate * factor) + log_variance
            for j in range(size):
                beta[j] += gain[j] * math.log(factor) / log_variance
                for k in range(size):
                    covariance[j, k] -= gain[j] * gain[k] / error_variance
        for j in range(size):
            path[t + 1, j] = beta[j]


@compiled
def _pearson(sold: float, rate: float, log_variance: float, dispersion: float) -> float:
    """A squared error over its variance, the latter in units of the dispersion."""
    # A sale far above a forecast near 0 shows a wrong forecast more than it shows erratic demand.
    of_demand = max(rate, (rate + sold) / 2)
    of_forecast = log_variance * rate**2 / dispersion
    return (sold - rate) ** 2 / (of_demand + of_forecast)


@compiled
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for j in range(len(left)):
        total += left[j] * right[j]
    return total
