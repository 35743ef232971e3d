"""The law of μ in (22) when every type of rival has levels of its own.

A rival forces orders at the rate λ / (S - s) and joins at the rate λ / (S - c). Over the rivals,
let F and J be the sums of these two rates, and X the sum of one rival's joining rate times
another's forcing rate. For a player whose own forcing rate is f, (7) is μ = F + f J + X.

In both laws here, the values of μ have a row for each type of player and a column for each
outcome. The chances have the axes type, outcome and η.

A type with demand rate λ has a chance in proportion to η^λ / λ!. So the chance of several rivals
is a weight that does not depend on η, times η to the power of their total rate.
"""

from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from canorder.paper.laws import Law, log_factorial, two_points
from canorder.paper.model import Floats, Ints

_TINY = 1e-300  # stands in for 0 in a logarithm or a divisor
_ROUNDING_ERROR = 1e-9  # a variance below this share of the squared mean counts as none


class TypeRates(NamedTuple):
    """Three rates, each with an entry for every type."""

    demand: Ints  # λ
    forcing: Floats  # λ / (S - s)
    joining: Floats  # λ / (S - c)


class _GivenTotal(NamedTuple):
    """What we keep about the rivals, with a row for each total that their rates can have."""

    totals: Ints
    log_weights: Floats
    moments: Floats  # the mean of z ⊗ z ⊗ z for z = (1, F, J, X), flattened


def _chances(log_weights: Floats, totals: Ints, etas: Floats) -> Floats:
    """The chance of each outcome (rows) under each η (columns). At η = 0 it is the limit."""
    log_etas = np.log(np.maximum(etas, _TINY))
    return softmax(log_weights[:, None] + totals[:, None] * log_etas, axis=0)


def exact_law(rates: TypeRates, n_rivals: int, etas: Floats) -> Law:
    """One outcome for every unordered group of rivals."""
    n_types = len(rates.demand)
    groups, log_orderings = _groups(n_types, n_rivals)

    def group_sums(by_type: np.ndarray) -> np.ndarray:
        return by_type[groups].sum(axis=1)

    F = group_sums(rates.forcing)
    J = group_sums(rates.joining)
    with_itself = group_sums(rates.forcing * rates.joining)
    X = np.maximum(F * J - with_itself, 0)
    mu = F + X + rates.forcing[:, None] * J

    log_weights = log_orderings - group_sums(log_factorial(rates.demand))
    chances = _chances(log_weights, group_sums(rates.demand), etas)
    return Law(mu, np.broadcast_to(chances, (n_types, *chances.shape)))


@lru_cache(maxsize=4)
def _groups(n_types: int, n_rivals: int) -> tuple[Ints, Floats]:
    """Every unordered group of the rivals' types, and the logarithm of its share of orderings.

    A type that appears r times divides the orderings by r!. Each group is sorted, so numbering the
    appearances of each type 1, 2, ..., r gives the factors of those factorials.
    """
    every_group = combinations_with_replacement(range(n_types), n_rivals)
    groups = np.array(list(every_group), dtype=np.int64)
    appearance = np.ones(groups.shape)
    for k in range(1, n_rivals):
        repeats = groups[:, k] == groups[:, k - 1]
        appearance[repeats, k] = appearance[repeats, k - 1] + 1
    return groups, -np.log(appearance).sum(axis=1)


def two_point_law(rates: TypeRates, n_rivals: int, etas: Floats) -> Law:
    """Two outcomes for each total of the rivals' rates, with the first three moments of μ exact.

    One more rival changes z = (1, F, J, X) linearly, and so also the mean of z ⊗ z ⊗ z. That holds
    every moment of F, J and X up to the third, and μ is linear in them. The outcomes are the lower
    points of all the totals, and then the upper ones.
    """
    steps = [_step_matrix(f, j) for f, j in zip(rates.forcing, rates.joining)]
    no_rivals = np.array([[1.0, 0, 0, 0]])
    given = _GivenTotal(np.zeros(1, dtype=np.int64), np.zeros(1), _cube(no_rivals))
    for _ in range(n_rivals):
        given = _add_rival(given, rates.demand, steps)

    mean, deviation, skewness = _moments_of_mu(given.moments, rates.forcing)
    standard = two_points(skewness)
    values = np.maximum(mean + deviation * standard.values, 0)
    total_chances = _chances(given.log_weights, given.totals, etas)
    chances = standard.chances[..., None] * total_chances
    return Law(np.concatenate(values, axis=1), np.concatenate(chances, axis=1))


def _cube(matrix: Floats) -> Floats:
    """The Kronecker product matrix ⊗ matrix ⊗ matrix, which `np.kron` is slower to find."""
    product = np.einsum("ai,bj,ck->abcijk", matrix, matrix, matrix)
    return product.reshape(len(matrix) ** 3, -1)


def _step_matrix(f: float, j: float) -> Floats:
    """What a rival with forcing rate f and joining rate j does to the row z ⊗ z ⊗ z.

    It turns z = (1, F, J, X) into (1, F + f, J + j, X + j F + f J).
    """
    step = [
        [1, f, j, 0],
        [0, 1, 0, j],
        [0, 0, 1, f],
        [0, 0, 0, 1],
    ]
    return _cube(np.array(step))


def _add_rival(earlier: _GivenTotal, demand_rates: Ints, steps: list[Floats]) -> _GivenTotal:
    """Pair each type (rows) with each earlier total (columns), and merge pairs of equal total."""
    pair_totals = demand_rates[:, None] + earlier.totals
    pair_log_weights = earlier.log_weights - log_factorial(demand_rates)[:, None]
    totals, places = np.unique(pair_totals, return_inverse=True)
    places = places.reshape(pair_totals.shape)  # each pair's row among the new totals

    log_weights = np.full(len(totals), -np.inf)
    np.logaddexp.at(log_weights, places, pair_log_weights)
    shares = np.exp(pair_log_weights - log_weights[places])  # of the weight of the pair's total

    moments = np.zeros((len(totals), earlier.moments.shape[1]))
    for step, place, share in zip(steps, places, shares):
        moments[place] += share[:, None] * (earlier.moments @ step)
    return _GivenTotal(totals, log_weights, moments)


def _moments_of_mu(moments: Floats, forcing: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, standard deviation and skewness of μ, by type (rows) and total (columns)."""
    coefficients = np.array([[0, 1, f, 1] for f in forcing])  # μ = coefficients · z
    # Since z starts with 1, the means of z ⊗ z and of z are slices of the mean of z ⊗ z ⊗ z.
    third_order = moments.reshape(-1, 4, 4, 4)
    second_order = third_order[:, 0]
    first_order = second_order[:, 0]

    mean = coefficients @ first_order.T
    mean_square = np.einsum("ti,tj,lij->tl", coefficients, coefficients, second_order)
    cubed_coefficients = np.vstack([_cube(row[None]) for row in coefficients])
    mean_cube = cubed_coefficients @ moments.T

    variance = mean_square - mean**2
    third_central = mean_cube - 3 * mean * variance - mean**3
    varies = variance > _ROUNDING_ERROR * mean**2
    safe_variance = np.where(varies, variance, 1)
    deviation = np.where(varies, np.sqrt(safe_variance), 0)
    skewness = np.where(varies, third_central / safe_variance**1.5, 0)
    return mean, deviation, skewness


def likely_error(law: Law) -> float:
    """A cautious guess at the relative error of a cost from `two_point_law`.

    The law is first wrong in its fourth moment, so this is the size of that moment.
    """
    low, high = np.split(law.values, 2, axis=1)
    low_chance, high_chance = np.split(law.chances, 2, axis=1)
    relative_spread = (high - low) / np.maximum(high + low, _TINY)
    terms = relative_spread[..., None] ** 4 * np.minimum(low_chance, high_chance)
    return float(terms.sum(axis=1).max())
