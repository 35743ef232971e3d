from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import BASE, policies
from hypothesis import given
from hypothesis import strategies as st

from canorder import Item, Policy, replay


def test_a_replay_worked_by_hand():
    items = [Item(1, 80, 15, 2, lead_time=1), Item(1, 80, 15, 2)]
    run = replay(items, [Policy(6, 3, 1)] * 2, [[5, 3], [2, 1], [1, 1], [0, 0]], [6, 6])
    assert run.ordered.tolist() == [[0, 0], [5, 3], [0, 0], [0, 0]]
    assert run.stock.tolist() == [[1, 3], [-1, 5], [3, 4], [3, 4]]


@given(st.lists(policies, min_size=1, max_size=4), st.integers(0, 3), st.integers(0, 99))
def test_stock_is_conserved_and_the_rule_is_kept(own, lead_time, seed):
    demand = np.random.default_rng(seed).poisson(2, (30, len(own)))
    S, c, s = np.array([(p.S, p.c, p.s) for p in own]).T
    run = replay([Item(2, 1, 1, 1, lead_time)] * len(own), own, demand, S)
    received = np.vstack([np.zeros((lead_time, len(own))), run.ordered])[:30]
    assert (run.stock == S + (received - demand).cumsum(axis=0)).all()
    seen = S + (run.ordered - demand).cumsum(axis=0) - run.ordered + demand
    orders = (seen <= s).any(axis=1, keepdims=True) & (seen <= c)
    assert (run.ordered == np.where(orders, S - seen, 0)).all()


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize(("stock", "step"), [(1, 0.1), (7, 0.7), (30_000, 0.3)])
def test_fractional_demand_reaches_the_floor_on_time(stock, step, kind):
    periods = round(stock / step)
    run = replay([BASE], [Policy(stock, 0, 0)], np.full((periods + 2, 1), step, kind), [stock])
    assert np.flatnonzero(run.ordered).tolist() == [periods]
    assert (run.stock[periods - 1, 0], run.ordered[periods, 0]) == (0, stock)


@given(st.lists(policies, min_size=1, max_size=3), st.sampled_from([3, 7, 10]), st.integers(0, 99))
def test_fractions_order_as_in_exact_arithmetic(own, parts, seed):
    numerators = np.random.default_rng(seed).integers(0, 2 * parts, (100, len(own)))
    position, expected = [Fraction(policy.S) for policy in own], []
    for row in numerators.tolist():
        forced = any(y <= policy.s for y, policy in zip(position, own))
        expected.append([p.S - y if forced and y <= p.c else 0 for y, p in zip(position, own)])
        position = [y + q - Fraction(n, parts) for y, q, n in zip(position, expected[-1], row)]
    run = replay([BASE] * len(own), own, numerators / parts, [policy.S for policy in own])
    assert run.ordered == pytest.approx(np.array(expected, dtype=float), abs=1e-12)


def test_demand_that_is_just_short_of_the_floor_orders_nothing():
    assert not replay([BASE], [Policy(1, 0, 0)], [[1 - 1e-10], [0]], [1]).ordered.any()


@pytest.mark.parametrize(
    ("mean", "s", "S", "cost"), [(10, 6, 40, 35.022), (25, 19, 56, 54.262), (50, 42, 108, 70.975)]
)
def test_zheng_and_federgruen_1991(mean, s, S, cost):
    """As given in stockpyl's tests."""
    demand = np.random.default_rng(0).poisson(mean, (2_000_000, 1))
    run = replay([Item(mean, 64, 0, 1)], [Policy(S, s, s)], demand, [S])
    costs = 64 * (run.ordered > 0) + np.where(run.stock > 0, run.stock, -9 * run.stock)
    batches = costs.reshape(50, -1).mean(axis=1)
    assert batches.mean() == pytest.approx(cost, abs=4 * batches.std() / 50**0.5)


TWO = [40, 20], [0.1, 0.4]
TWELVE = (
    [40, 35, 40, 40, 40, 20, 20, 20, 28, 20, 20, 20],
    [0.1, 0.1, 0.2, 0.2, 0.4, 0.2, 0.4, 0.4, 0.6, 0.6, 0.8, 0.8],
)


@pytest.mark.parametrize(
    ("system", "A", "p", "s", "c", "S", "cost"),
    [
        (TWO, 50, 50, -1, [22, 15], [33, 23], 2705.66),
        (TWELVE, 20, 100, 0, [10, 9, 10, 10, 10, 7, 7, 7, 8, 7, 7, 7],
         [13, 12, 13, 13, 13, 9, 9, 9, 11, 9, 9, 9], 7797.39),
        (TWELVE, 100, 50, -1, [17, 17, 17, 17, 17, 12, 12, 12, 14, 12, 12, 12],
         [20, 19, 20, 20, 20, 14, 14, 14, 16, 14, 14, 14], 12644.87),
    ],
)  # fmt: skip
def test_ata_van_eekelen_and_zhong(system, A, p, s, c, S, cost):
    """arXiv:2511.11830, from the result files of wvaneeke/DeepSJRP; read second-hand."""
    rates, unit_costs = np.array(system)
    items = [Item(rate / 52, A, 0, 2 / 52) for rate in rates]
    own = [Policy(top, can, s) for top, can in zip(S, c)]
    rng, discount = np.random.default_rng(0), np.exp(-0.05 * np.arange(10_001) / 52)
    totals = []
    for _ in range(300):
        run = replay(items, own, rng.poisson(rates / 52, (10_001, len(rates))), [0] * len(rates))
        stock = np.where(run.stock > 0, 2 * run.stock, -p * run.stock).sum(axis=1) / 52
        totals.append(discount @ (A * run.ordered.any(axis=1) + run.ordered @ unit_costs + stock))
    assert np.mean(totals) == pytest.approx(cost, abs=4 * np.std(totals) / 300**0.5)


@pytest.mark.parametrize(
    ("item", "demand", "stock", "cause"),
    [
        (BASE, [1, 2], [0], "periods × 1 items"),
        (BASE, [[1], [-2]], [0], "negative in period 1"),
        (BASE, [[np.nan]], [0], "nothing missing"),
        (BASE, pd.DataFrame([[1], [None]]).convert_dtypes(), [0], "nothing missing"),
        (BASE, np.ma.masked_equal([[1], [9]], 9), [0], "nothing missing"),
        (BASE, [[1], [1, 2]], [0], "the same length"),
        (BASE, [[2**62]], [0], "too large"),
        (BASE, [[1]], [0, 0], "initial_stock"),
        (Item(1, 1, 1, 1, lead_time=0.5), [[1]], [0], "lead_time"),
    ],
)
def test_bad_arguments_name_the_cause(item, demand, stock, cause):
    with pytest.raises(ValueError, match=cause):
        replay([item], [Policy(38, 29, 19)], demand, stock)
