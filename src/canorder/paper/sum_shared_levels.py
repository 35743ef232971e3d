"""The law of the rivals' demand rates in (22), reduced from n - 1 dimensions to two.

The rate (7) sees the rivals only through their total L = Σ λj and their cross term
X = Σ_{j≠k} λj λk. L is Poisson. Given L the rates are multinomial whatever η is, so the law of
X is worked out once and kept as a Gauss rule: a few nodes that share its moments.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, xlogy

from canorder._support.progress import progress
from canorder.paper.model import Floats, Ints

TAIL = 1e-13  # the most probability that the totals kept for one η leave out
_NODES = 6  # exact for polynomials in X up to degree 11
_LARGE_TOTAL = 256  # beyond it X varies by under 0.6% of its mean, and two nodes do


@lru_cache(maxsize=32)
def total_law(n_rivals: int, etas: tuple[float, ...]) -> tuple[Ints, Floats]:
    """The totals L worth keeping, and their probabilities with a column for each η."""
    means = n_rivals * np.array(etas)
    # Bernstein's inequality puts at most TAIL / 2 beyond each end.
    log_odds = np.log(2 / TAIL)
    spread = np.sqrt(2 * log_odds * means)
    lows = np.maximum(means - spread, 0).astype(np.int64)
    highs = np.ceil(means + log_odds / 3 + np.hypot(spread, log_odds / 3)).astype(np.int64)
    totals = np.unique(np.concatenate([np.arange(low, high + 1) for low, high in zip(lows, highs)]))
    counts = totals[:, None]
    chances = np.exp(xlogy(counts, means) - means - gammaln(counts + 1))
    return totals, chances / chances.sum(axis=0)


def cross_law(n_rivals: int, totals: Ints) -> tuple[Floats, Floats]:
    """Nodes and weights for X, with a row for each total."""
    if n_rivals < 2:
        return np.zeros((len(totals), 1)), np.ones((len(totals), 1))
    nodes, weights = np.zeros((2, len(totals), _NODES))
    small = totals <= _LARGE_TOTAL
    if small.any():
        largest = -(-int(totals[small].max()) // 32) * 32  # rounded up, to share the cache
        known_nodes, known_weights = _small_totals(n_rivals, largest)
        nodes[small], weights[small] = known_nodes[totals[small]], known_weights[totals[small]]
    if not small.all():
        nodes[~small, :2], weights[~small, :2] = _large_totals(n_rivals, totals[~small])
    return nodes, weights


@lru_cache(maxsize=32)
def _small_totals(n_rivals: int, largest: int) -> tuple[Floats, Floats]:
    """Add one rival at a time. Shifting and mixing Gauss rules keeps their moments exact."""
    total = np.arange(largest + 1)[:, None]
    nodes, weights = np.zeros((largest + 1, 1)), np.ones((largest + 1, 1))
    with progress("the law of the rivals") as report:
        for count in range(2, n_rivals + 1):
            mean = largest / count
            # The counts beyond these have a chance of under 1e-17.
            newest = np.arange(min(largest, int(mean + 9 * mean**0.5 + 22)) + 1)
            rest = np.maximum(total - newest, 0)
            log_chance = xlogy(rest, count - 1) - gammaln(newest + 1) - gammaln(rest + 1)
            log_chance[total < newest] = -np.inf
            binomial = np.exp(log_chance - log_chance.max(axis=1, keepdims=True))
            nodes, weights = _gauss_rule(
                (nodes[rest] + (2 * newest * rest)[..., None]).reshape(largest + 1, -1),
                (weights[rest] * binomial[..., None]).reshape(largest + 1, -1),
            )
            report(count / n_rivals)
    return np.maximum(nodes, 0), weights


def _gauss_rule(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Each row's discrete law on `_NODES` points: Lanczos steps, then an eigenproblem."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    mean = np.vecdot(values, weights)[:, None]
    centred = values - mean
    jacobi = np.zeros((len(values), _NODES + 1, _NODES))
    current, previous, link = np.sqrt(weights), np.zeros_like(weights), np.zeros_like(mean)
    for k in range(_NODES):
        following = centred * current
        jacobi[:, k, k] = np.vecdot(following, current)
        following -= jacobi[:, k, k, None] * current + link * previous
        link = np.sqrt(np.vecdot(following, following))[:, None]
        link[link < 1e-6] = 0  # the law has no more points than these
        jacobi[:, k + 1, k] = link[:, 0]
        previous, current = current, following / np.where(link > 0, link, np.inf)
    nodes, vectors = np.linalg.eigh(jacobi[:, :-1])
    return mean + nodes, vectors[:, 0] ** 2


def _large_totals(n_rivals: int, totals: Ints) -> tuple[Floats, Floats]:
    """Two nodes with X's first three moments. X / 2 counts pairs of units at different rivals."""
    total, same = totals[:, None].astype(float), 1 / n_rivals
    pairs = total * (total - 1) / 2
    deviation = np.sqrt(pairs * same * (1 - same))
    skewness = -(1 + 2 * same * (total - 3)) / deviation
    standard = skewness / 2 + np.array([-1, 1]) * np.sqrt(1 + skewness**2 / 4)
    return 2 * (pairs * (1 - same) + deviation * standard), 1 / (1 + standard**2)
