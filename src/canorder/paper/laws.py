"""The probability that the sums for (22) need. A law is a set of values with their chances."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from canorder.paper.model import Floats, Ints

_NO_MORE_POINTS = 1e-6  # a smaller remainder in the Lanczos method is only rounding error


class Law(NamedTuple):
    """Each function that returns one says what the axes of its two arrays run over."""

    values: np.ndarray
    chances: Floats


def log_factorial(counts: Floats | Ints) -> Floats:
    return gammaln(counts + 1)


def log_poisson(counts: Floats | Ints, mean: Floats | float) -> Floats:
    """The logarithm of the Poisson chance of each count. The mean may be 0."""
    return xlogy(counts, mean) - mean - log_factorial(counts)


def two_points(skewness: Floats) -> Law:
    """The law on two points that has mean 0, variance 1 and this skewness.

    The points solve z² - skewness z - 1 = 0. They lie along a new first axis, the lower one first.
    """
    centre = skewness / 2
    radius = np.hypot(1, centre)
    points = np.stack([centre - radius, centre + radius])
    return Law(points, chances=1 / (1 + points**2))


def gauss_rule(values: Floats, weights: Floats, n_points: int) -> Law:
    """For each row, the law on `n_points` points that has the same first 2 n_points - 1 moments.

    This is the Golub-Welsch method. The points are the eigenvalues of the law's Jacobi matrix, and
    their chances are the squares of the first entries of its eigenvectors.
    """
    chances = weights / weights.sum(axis=1, keepdims=True)
    mean = np.vecdot(values, chances)[:, None]
    jacobi = _jacobi_matrix(values - mean, chances, n_points)
    eigenvalues, eigenvectors = np.linalg.eigh(jacobi)
    return Law(mean + eigenvalues, chances=eigenvectors[:, 0] ** 2)


def _jacobi_matrix(values: Floats, chances: Floats, size: int) -> Floats:
    """For each row's law, the lower half of its symmetric tridiagonal Jacobi matrix.

    The Lanczos method starts from q(0) = √chances, and makes orthonormal vectors by

        β(k+1) q(k+1) = values q(k) - α(k) q(k) - β(k) q(k-1).

    The matrix has α on its diagonal and β beside it.
    """
    n_laws = len(values)
    jacobi = np.zeros((n_laws, size + 1, size))  # with a spare row for the last β
    previous = np.zeros_like(chances)
    current = np.sqrt(chances)
    beta = np.zeros((n_laws, 1))
    for k in range(size):
        remainder = values * current
        alpha = np.vecdot(remainder, current)[:, None]
        remainder -= alpha * current + beta * previous
        beta = np.sqrt(np.vecdot(remainder, remainder))[:, None]
        beta[beta < _NO_MORE_POINTS] = 0
        jacobi[:, k, k] = alpha[:, 0]
        jacobi[:, k + 1, k] = beta[:, 0]
        previous = current
        current = remainder / np.where(beta > 0, beta, np.inf)  # 0, once the points run out
    return jacobi[:, :size]
