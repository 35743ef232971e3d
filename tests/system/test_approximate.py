from dataclasses import replace

import numpy as np
import oracles
import pytest
from helpers import BASE, UNLIKE, UNLIKE_POLICIES
from scipy.integrate import quad_vec
from scipy.stats import poisson

from canorder import Item, Policy, approximate_cost, average_cost, simulate, system_cost
from canorder.system import approximate


def plain_model(items, policies):
    """The same model by other means: adaptive integrals, and each item's chain between orders."""
    units = [np.arange(p.S - p.s) for p in policies]
    laws = [np.ones(len(k)) / len(k) for k in units]  # of 1, 2, ... units above s

    def integrand(t, i):
        lasts = [law @ poisson.cdf(k, j.demand_rate * t) for j, k, law in zip(items, units, laws)]
        return np.prod(np.delete(lasts, i)) * poisson.pmf(units[i], items[i].demand_rate * t)

    costs = np.zeros(len(items))
    for _ in range(6):
        for i, (item, p) in enumerate(zip(items, policies)):
            w, rate, span = quad_vec(integrand, 0, 60, args=(i,))[0], item.demand_rate, p.S - p.s
            interrupted = -np.diff(rate * w, prepend=1)
            moves, cost, time = np.zeros((span, span)), np.zeros(span), np.cumsum(w)
            for y in range(1, span + 1):
                moves[y - 1, -1] += rate * w[y - 1]
                cost[y - 1] += rate * w[y - 1] * item.major_cost
                for k in range(y):
                    joins = p.s + y - k <= p.c
                    moves[y - 1, -1 if joins else y - k - 1] += interrupted[k]
                    cost[y - 1] += joins * interrupted[k] * item.minor_cost
                    cost[y - 1] += w[k] * oracles.stock_cost(item, p.s + y - k)
            equations = np.vstack([moves.T - np.eye(span), np.ones(span)])
            laws[i] = np.linalg.lstsq(equations, [0] * span + [1])[0]
            costs[i] = laws[i] @ cost / (laws[i] @ time)
    return costs.sum()


def random_system(seed, size, widest=25):
    rng = np.random.default_rng([seed, 13])
    draws = rng.uniform([1, 2, 1, 0, 0], [15, 40, 4, 2, 30], (size, 5))
    items = [Item(rate, a + 80, a, h, lead_time, p) for rate, a, h, lead_time, p in draws]
    floors, spans = rng.integers(-5, 20, size), rng.integers(1, widest, size)
    return items, [Policy(s + m, s + rng.integers(m), s) for s, m in zip(floors, spans)]


def test_against_a_plain_version_of_the_model():
    expected = plain_model(UNLIKE, UNLIKE_POLICIES)
    assert approximate_cost(UNLIKE, UNLIKE_POLICIES) == pytest.approx(expected, rel=1e-7)


def test_four_base_items_match_an_independent_calculation():
    cost = approximate_cost([BASE] * 4, [Policy(38, 29, 19)] * 4)
    assert cost / 4 == pytest.approx(83.047, abs=5e-4)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("level", [lambda p: p.s, lambda p: p.S - 1], ids=["never", "always"])
def test_it_is_exact_if_items_never_or_always_join(seed, level):
    items, policies = random_system(seed, 2 + seed % 2, widest=40 if seed % 2 else 900)
    policies = [replace(p, c=level(p)) for p in policies]
    assert approximate_cost(items, policies) == pytest.approx(system_cost(items, policies), 1e-8)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("mu", [1e-6, 2, 1e6])
def test_poisson_opportunities_give_back_lemma_1(seed, mu):
    """A free item that orders for every customer is a Poisson stream of opportunities."""
    (item,), (policy,) = random_system(seed, 1, widest=60)
    cost = approximate_cost([item, Item(mu, 0, 0, 0)], [policy, Policy(1, 0, 0)])
    assert cost == pytest.approx(average_cost(item, policy, mu), rel=1e-8)


def test_near_the_exact_cost_on_random_systems():
    systems = [random_system(seed, 2 + seed % 3) for seed in range(90)]
    errors = np.abs([approximate_cost(*each) / system_cost(*each) - 1 for each in systems])
    assert errors.mean() < 0.003 and errors.max() < 0.015


@pytest.mark.parametrize("size", [12, 50])
def test_near_a_simulation_of_many_items(size):
    items, policies = random_system(0, size)
    run = simulate(items, policies, 40_000)
    assert run.stderr < 0.001 * run.cost
    assert approximate_cost(items, policies) == pytest.approx(run.cost, rel=0.003)


@pytest.mark.parametrize("seed", range(6))
def test_neither_the_items_order_nor_the_unit_of_time_matters(seed):
    items, policies = random_system(seed, 5, widest=200)
    yearly = [
        Item(52 * i.demand_rate, i.major_cost, i.minor_cost, 52 * i.holding_cost,
             i.lead_time / 52, 52 * i.backorder_cost)
        for i in items
    ]  # fmt: skip
    cost = approximate_cost(yearly[::-1], policies[::-1])
    assert cost == pytest.approx(52 * approximate_cost(items, policies), rel=1e-9)


@pytest.mark.parametrize("sold", range(3))
def test_items_that_never_sell_stay_full(sold):
    items, policies = [BASE] * sold, [Policy(38, 29, 19)] * sold
    cost = approximate_cost([replace(BASE, demand_rate=0), *items], [Policy(7, 2, -1), *policies])
    others = approximate_cost(items, policies) if sold else 0
    assert cost == pytest.approx(2 * 7 + others)


def test_one_item_by_hand():
    assert approximate_cost([BASE], [Policy(38, 29, 19)]) == pytest.approx(800 / 19 + 58)


def test_a_very_slow_item_joins_the_moment_it_may():
    items, policies = [Item(1e9, 0, 0, 0), Item(1e-3, 80, 15, 2)], [Policy(30, 9, -5)] * 2
    assert approximate_cost(items, policies) == pytest.approx(15e-3 / 21 + 40, rel=1e-9)


def test_large_spans_against_simulation():
    items = [Item(900, 8e3, 15, 0.1), Item(500, 8e3, 15, 0.1)]
    policies = [Policy(3000, 2000, 0), Policy(4000, 2500, 0)]
    run = simulate(items, policies, 10_000)
    assert approximate_cost(items, policies) == pytest.approx(run.cost, rel=0.003)


@pytest.mark.parametrize("span", [40_000, 10**12])
def test_huge_spans_are_refused(span):
    with pytest.raises(ValueError, match="bigger units"):
        approximate_cost([BASE] * 2, [Policy(span, 5, 0)] * 2)


def test_an_unsettled_iteration_gives_no_number(monkeypatch):
    monkeypatch.setattr(approximate, "_MOST_WORK", 1e6)
    with pytest.raises(ValueError, match="did not settle"):
        approximate.RepairedModel([BASE] * 2, tolerance=0.0).cost([Policy(38, 29, 19)] * 2)


def test_other_refusals():
    with pytest.raises(ValueError, match="policies"):
        approximate_cost([BASE] * 2, [Policy(38, 29, 19)])
    with pytest.raises(ValueError, match="too unlike"):
        approximate_cost([BASE, replace(BASE, demand_rate=1e-320)], [Policy(38, 29, 19)] * 2)
