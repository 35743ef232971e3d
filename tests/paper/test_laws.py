import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multinomial

from canorder.paper.laws import gauss_rule, two_points
from canorder.paper.sum_shared_levels import cross_law


def moments(values, chances, highest):
    return [np.sum(chances * values**power) for power in range(highest + 1)]


@given(st.floats(-20, 20))
def test_two_points_have_the_skewness_asked_for(skewness):
    law = two_points(np.array(skewness))
    assert moments(*law, 3) == pytest.approx([1, 0, 1, skewness], abs=1e-9)


@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(1, 6))
def test_a_gauss_rule_keeps_the_moments_that_it_promises(seed, n_values, n_points):
    rng = np.random.default_rng(seed)
    values = 1.0 + rng.choice(40, (1, n_values), replace=False)
    weights = rng.uniform(0.1, 5, (1, n_values))
    highest = 2 * n_points - 1
    expected = moments(values, weights / weights.sum(), highest)
    assert moments(*gauss_rule(values, weights, n_points), highest) == pytest.approx(expected)


@pytest.mark.parametrize(("total", "highest"), [(1, 11), (9, 11), (256, 11), (257, 3), (400, 3)])
def test_the_cross_term_of_three_rivals_has_the_multinomials_moments(total, highest):
    splits = [(i, j, total - i - j) for i in range(total + 1) for j in range(total + 1 - i)]
    chances = multinomial(total, [1 / 3] * 3).pmf(splits)
    cross = total**2 - np.square(splits).sum(axis=1)
    mean = chances @ cross  # about it, so that the mean does not swamp the higher moments
    law = cross_law(3, np.array([total]))
    expected = moments(cross - mean, chances, highest)
    assert moments(law.values - mean, law.chances, highest) == pytest.approx(
        expected, abs=1e-6, rel=1e-6
    )
