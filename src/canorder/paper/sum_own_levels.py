"""The law of μ in (22) when every type of rival has levels of its own.

A rival forces orders at the rate λ / (S - s) and joins at the rate λ / (S - c). Over the rivals,
let F and J be the sums of these two rates, and X the sum of one rival's joining rate times
another's forcing rate. For a player whose own forcing rate is f, (7) is μ = F + f J + X.

A law is a set of values of μ for each type of player, and their chances under each η.
"""

from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln, softmax

from canorder.paper.model import Floats, Ints


def _chances(log_weights: Floats, totals: Ints, etas: Floats) -> Floats:
    """η enters only as η to the power of the rivals' total. At η = 0, take the limit."""
    log_etas = np.log(np.maximum(etas, 1e-300))
    return softmax(log_weights[:, None] + totals[:, None] * log_etas, axis=0)


@lru_cache(maxsize=4)
def _groups(n_types: int, n_rivals: int) -> tuple[Ints, Floats]:
    """Every unordered group of the rivals' types, and the logarithm of its share of orderings."""
    groups = np.array(list(combinations_with_replacement(range(n_types), n_rivals)), dtype=np.int64)
    repeats = np.ones(groups.shape)
    for k in range(1, n_rivals):
        repeats[:, k] += repeats[:, k - 1] * (groups[:, k] == groups[:, k - 1])
    return groups, -np.log(repeats).sum(axis=1)


def exact_law(
    rates: Ints, forcing: Floats, joining: Floats, n_rivals: int, etas: Floats
) -> tuple[Floats, Floats]:
    """One value of μ for every group of rivals."""
    groups, log_orderings = _groups(len(rates), n_rivals)
    F, J = forcing[groups].sum(axis=1), joining[groups].sum(axis=1)
    X = np.maximum(F * J - (forcing * joining)[groups].sum(axis=1), 0)
    log_weights = log_orderings - gammaln(rates + 1)[groups].sum(axis=1)
    return F + X + forcing[:, None] * J, _chances(log_weights, rates[groups].sum(axis=1), etas)


def _cube(array: Floats) -> Floats:
    """array ⊗ array ⊗ array, for a matrix."""
    return np.einsum("ai,bj,ck->abcijk", array, array, array).reshape(len(array) ** 3, -1)


def two_point_law(
    rates: Ints, forcing: Floats, joining: Floats, n_rivals: int, etas: Floats
) -> tuple[Floats, Floats]:
    """Two values of μ for each total of the rivals' rates, with its first three moments exact.

    One more rival changes z = (1, F, J, X) linearly, and so also the mean of z ⊗ z ⊗ z.
    """
    steps = [
        _cube(np.array([[1, f, j, 0], [0, 1, 0, j], [0, 0, 1, f], [0, 0, 0, 1]]))
        for f, j in zip(forcing, joining)
    ]
    totals, log_weights, moments = np.zeros(1, dtype=np.int64), np.zeros(1), np.eye(1, 64)
    for _ in range(n_rivals):
        totals, places = np.unique(rates[:, None] + totals, return_inverse=True)
        places = places.reshape(len(rates), -1)
        log_parts = log_weights - gammaln(rates + 1)[:, None]
        log_weights = np.full(len(totals), -np.inf)
        np.logaddexp.at(log_weights, places, log_parts)
        earlier, moments = moments, np.zeros((len(totals), 64))
        for step, place, share in zip(steps, places, np.exp(log_parts - log_weights[places])):
            moments[place] += share[:, None] * (earlier @ step)
    own = np.array([[0, 1, f, 1] for f in forcing])  # μ = own · z
    cube = moments.reshape(-1, 4, 4, 4)
    mean = own @ cube[:, 0, 0].T
    variance = np.einsum("ti,tj,lij->tl", own, own, cube[:, 0]) - mean**2
    third = np.vstack([_cube(row[None]) for row in own]) @ moments.T - 3 * mean * variance - mean**3
    varies = variance > 1e-9 * mean**2  # less than this is rounding error
    variance = np.where(varies, variance, 1)
    half_skewness = np.where(varies, third / variance**1.5 / 2, 0)
    standard = half_skewness + np.array([-1, 1])[:, None, None] * np.hypot(1, half_skewness)
    values = np.maximum(mean + varies * np.sqrt(variance) * standard, 0)
    chances = _chances(log_weights, totals, etas) / (1 + standard[..., None] ** 2)
    return np.concatenate(values, axis=1), np.concatenate(chances, axis=1)


def likely_error(values: Floats, chances: Floats) -> float:
    """A cautious guess at the relative error of a cost from the two-point law.

    The law is first wrong in its fourth moment, so this is the size of that moment.
    """
    (low, high), both = np.split(values, 2, axis=1), np.split(chances, 2, axis=1)
    spread = (high - low) / np.maximum(high + low, 1e-300)
    return float((spread[..., None] ** 4 * np.minimum(*both)).sum(axis=1).max())
