"""The units of money and of time are the user's choice, and change no policy."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import BASE
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import poisson

from canorder import (
    Item,
    Policy,
    approximate_cost,
    coordinate,
    equilibrium,
    optimal_cost,
    robust_can_order,
    simulate,
    system_cost,
    thresholds,
)
from canorder.paper.model import stock_cost

FACTORS = st.sampled_from([1e-12, 1e-6, 1 / 7, 52, 1e9])


def drawn(seed, size=2):
    low, high = [1, 30, 2, 1, 0, 5], [6, 90, 20, 4, 2, 40]
    return [Item(*row) for row in np.random.default_rng(seed).uniform(low, high, (size, 6))]


def scaled(item, **factors):
    return replace(item, **{name: getattr(item, name) * k for name, k in factors.items()})


def in_money(item, k):
    return scaled(item, major_cost=k, minor_cost=k, holding_cost=k, backorder_cost=k)


def in_time(item, k):
    return scaled(item, demand_rate=k, holding_cost=k, backorder_cost=k, lead_time=1 / k)


@pytest.mark.parametrize("convert", [in_money, in_time])
@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(1, 3), FACTORS, st.booleans())
def test_coordinate_and_the_optimum_ignore_the_units(convert, seed, size, k, choose_s):
    items, floors = drawn(seed, size), None if choose_s else [2] * size
    converted = [convert(item, k) for item in items]
    assert coordinate(converted, floors) == coordinate(items, floors)
    least = optimal_cost(items[:2], [2] * len(items[:2]))
    assert optimal_cost(converted[:2], [2] * len(items[:2])) / k == pytest.approx(least, rel=1e-8)


@settings(max_examples=12)
@given(st.integers(0, 999), FACTORS)
def test_the_papers_levels_ignore_the_unit_of_money(seed, k):
    def levels(item):
        S, s = thresholds(item, 3)
        types = [replace(item, demand_rate=rate) for rate in (2, 4, 6)]
        return S, s, robust_can_order(item, S, s, 3, [2, 6]).c, equilibrium(types, 1, [4]).policies

    (item,) = drawn(seed, 1)
    assert levels(in_money(item, k)) == levels(item)


def test_tiny_costs_give_the_economic_order_quantity():
    assert coordinate([in_money(BASE, 1e-12)], [19]) == [Policy(47, 19, 19)]


@pytest.mark.parametrize("backorder_cost", [1e9, 1e18])
def test_a_very_high_backorder_cost_gets_a_high_floor(backorder_cost):
    item = replace(BASE, lead_time=1, backorder_cost=backorder_cost)
    demand, levels = np.arange(200), np.arange(20, 70)
    gap = levels[:, None] - demand
    plain = np.where(gap > 0, 2 * gap, -backorder_cost * gap) @ poisson.pmf(demand, 10)
    assert stock_cost(item, levels) == pytest.approx(plain, rel=1e-9)
    policies = coordinate([item] * 2)
    assert 0 < levels[plain.argmin()] - policies[0].s <= 5
    assert system_cost([item] * 2, policies) < 1.01 * optimal_cost([item] * 2, [policies[0].s] * 2)


def test_a_low_floor_with_absurdly_dear_backorders_is_refused_by_name():
    with pytest.raises(ValueError, match="with s = 5.*costs are in proportion"):
        coordinate([replace(BASE, lead_time=1, backorder_cost=1e18)] * 2, [5, 5])


def test_thousands_of_items_are_costed_or_refused_for_their_number():
    many = [BASE] * 2000, [Policy(38, 29, 19)] * 2000
    assert approximate_cost(*many) == pytest.approx(simulate(*many, 300).cost, rel=0.002)
    with pytest.raises(ValueError, match="20,000 items.*fewer items"):
        approximate_cost(many[0] * 10, many[1] * 10)
