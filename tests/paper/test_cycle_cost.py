import numpy as np
import oracles
import pytest
from helpers import BASE, items, policies
from hypothesis import given
from hypothesis import strategies as st

from canorder import Item, Policy, average_cost
from canorder.paper.cycle_cost import cost_curve, cycle, joining_cost, omega

rates = st.sampled_from([0, 1e-300, 1e-12, 1e-7, 1e-5, 1e-4, 1e9, 1e300]) | st.floats(0.01, 50)


@given(items, policies, st.just(0) | st.floats(0.01, 50))
def test_the_cost_is_that_of_the_markov_chain(item, policy, mu):
    expected = oracles.chain_costs([item], [policy], mu)[0]
    assert average_cost(item, policy, mu) == pytest.approx(expected, rel=1e-9)


@given(items, policies, rates, st.booleans())
def test_the_curve_is_lemma_1_at_every_level(item, policy, mu, as_printed):
    S, s = policy.S, policy.s
    parts = [cycle(item, Policy(S, c, s), mu, as_printed=as_printed) for c in range(s, S)]
    expected = [(i + item.major_cost * q + item.minor_cost * (1 - q)) / t for t, i, q in parts]
    curve = cost_curve(item, S, s, mu, as_printed=as_printed)
    assert curve == pytest.approx(expected, rel=1e-9, abs=1e-9)


@given(items, policies, st.floats(0, 50))
def test_lemma_2(item, policy, mu):
    policy = Policy(policy.S + 1, policy.c, policy.s)
    weight, f = omega(item, policy, mu), joining_cost(item, policy.c + 1, policy.S)
    raised = average_cost(item, Policy(policy.S, policy.c + 1, policy.s), mu)
    assert raised == pytest.approx(weight * f + (1 - weight) * average_cost(item, policy, mu))


def test_the_base_case_corrected_and_as_printed():
    assert average_cost(BASE, Policy(38, 28, 19), 2) == pytest.approx(81.8789936182, abs=1e-9)
    assert cost_curve(BASE, 38, 19, 2, as_printed=True)[9] == pytest.approx(87.6248080664, abs=1e-9)


def test_the_limits_in_mu():
    assert average_cost(BASE, Policy(38, 37, 19), 0) == pytest.approx(800 / 19 + 58)
    assert average_cost(BASE, Policy(38, 19, 19), 1e300) == pytest.approx(800 / 19 + 58)
    assert average_cost(BASE, Policy(38, 37, 19), 1e300) == pytest.approx(150 + 76)


def test_an_item_that_never_sells_stays_at_the_top():
    assert average_cost(Item(0, 80, 15, 2), Policy(5, 2, 1), 3) == 10


@pytest.mark.parametrize("mu", [-1, np.nan])
def test_a_bad_opportunity_rate(mu):
    with pytest.raises(ValueError, match="opportunity_rate"):
        average_cost(BASE, Policy(38, 28, 19), mu)


@pytest.mark.parametrize("mu", [0, -1])
def test_omega_needs_something_to_happen(mu):
    with pytest.raises(ValueError, match="opportunity_rate"):
        omega(Item(0, 80, 15, 2), Policy(38, 28, 19), mu)
