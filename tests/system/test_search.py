from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import BASE, UNLIKE

from canorder import (
    Item,
    Policy,
    approximate_cost,
    average_cost,
    coordinate,
    optimal_cost,
    simulate,
    system_cost,
)
from canorder.compendium.comparison import above_optimum, paper_policies
from canorder.compendium.settings import Settings
from canorder.paper.cycle_cost import cost_curve, cycle
from canorder.system.single import best_above_floor, best_single_policy, decompose, independent


def test_snyder_and_shen_example_5_8():
    """Fundamentals of Supply Chain Theory, as given in stockpyl 1.0.2."""
    item = Item(1.5, 100, 100, 20, lead_time=2, backorder_cost=150)
    policy = best_single_policy(item, 0)
    assert (policy.s, policy.S - policy.s) == (3, 5)
    assert average_cost(item, policy, 0) == pytest.approx(107.9235806331, abs=1e-9)
    assert system_cost([item], [policy]) == pytest.approx(107.9235806331, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_single_item_optimum_against_every_policy(seed):
    rate, A, a, h, lead_time, p, mu = np.random.default_rng(seed).uniform(
        [0.5, 10, 0, 1, 0, 5, 0], [4, 40, 10, 3, 2, 20, 2]
    )
    item = Item(rate, A, a, h, lead_time, p)
    pairs = product(range(-25, 12), range(35))
    least = min(cost_curve(item, S, s, mu).min() for s, S in pairs if s < S)
    assert average_cost(item, best_single_policy(item, mu), mu) == pytest.approx(least)


def test_the_decomposition_has_consistent_rates():
    policies, forcing = decompose(UNLIKE, [2, 0, 0]), np.zeros(3)
    for _ in range(200):
        cycles = [cycle(i, p, forcing.sum() - own) for i, p, own in zip(UNLIKE, policies, forcing)]
        forcing = (forcing + [each.forced / each.time for each in cycles]) / 2
    for item, policy, own in zip(UNLIKE, policies, forcing):
        assert best_above_floor(item, policy.s, forcing.sum() - own) == policy


@pytest.mark.parametrize("n_items", [50, 200])
def test_the_decomposition_of_many_items_has_consistent_rates(n_items):
    draws = np.random.default_rng(0).uniform([1, 2, 1], [15, 30, 4], (n_items, 3))
    items = [Item(rate, a + 80, a, h) for rate, a, h in draws]
    policies, forcing = decompose(items, [10] * n_items), np.zeros(n_items)
    for _ in range(100):
        cycles = map(cycle, items, policies, forcing.sum() - forcing)
        forcing = 0.8 * forcing + [0.2 * each.forced / each.time for each in cycles]
    answers = map(best_above_floor, items, [10] * n_items, forcing.sum() - forcing)
    # Whole levels may leave no rates that agree exactly, so an item on the brink may differ.
    assert np.mean([ours == best for ours, best in zip(policies, answers)]) >= 0.95


@pytest.mark.parametrize("lead_time", [0, 0.5, 4])
def test_a_search_in_packs_is_no_dearer_than_ordering_alone(lead_time):
    """With a = A joining saves nothing, so each item's own optimum is the best there is."""
    items = [Item(1e6, 80, 80, 2, lead_time, 200), Item(1, 80, 80, 2, lead_time, 200)]
    least, found = (
        average_cost(items[0], policies[0], 0)
        for policies in (independent(items, None), coordinate(items))
    )
    assert found == pytest.approx(least, rel=1e-3)


def test_the_decomposition_can_choose_the_floors_too():
    items = [replace(BASE, lead_time=1, backorder_cost=20)] * 3
    alone = [best_single_policy(item, 0) for item in items]
    assert system_cost(items, decompose(items)) < 0.9 * system_cost(items, alone)


def test_the_base_case():
    gaps = above_optimum([BASE] * 4, Settings())
    assert gaps["independent"] == pytest.approx(100 * (95.5714 / 82.34258 - 1), abs=0.001)
    assert gaps["Algorithm 1"] == pytest.approx(0.7, abs=0.05)
    assert gaps["coordinate"] == pytest.approx(100 * (82.45 / 82.34258 - 1), abs=0.06)
    assert [policy.c for policy in paper_policies(BASE, 4, Settings())] == [29, 28]


@pytest.mark.parametrize("seed", range(30))
def test_within_one_per_cent_on_unlike_items(seed):
    rng = np.random.default_rng([seed, 7])
    surcharge, draws = rng.uniform(20, 120), rng.uniform([1, 2, 1], [12, 30, 4], (2 + seed % 2, 3))
    items = [Item(rate, a + surcharge, a, h) for rate, a, h in draws]
    floors = [round(item.demand_rate + 3 * item.demand_rate**0.5) for item in items]
    policies = coordinate(items, floors)
    assert [policy.s for policy in policies] == floors
    assert 1 - 1e-8 <= system_cost(items, policies) / optimal_cost(items, floors) <= 1.01


def test_the_search_leaves_a_poor_local_minimum():
    items = [Item(13.9, 136.4, 12.1, 2.6), Item(7.2, 161.6, 37.4, 1.1)]
    assert system_cost(items, coordinate(items, [25, 15])) < 1.002 * optimal_cost(items, [25, 15])


def test_fifty_items_on_fresh_random_numbers():
    draws = np.random.default_rng(0).uniform([1, 2, 1], [15, 30, 4], (50, 3))
    items, floors = [Item(rate, a + 100, a, h, 1, 20) for rate, a, h in draws], [5] * 50
    ours, start, alone = (
        simulate(items, method(items, floors), 20_000, seed=1)
        for method in (coordinate, decompose, independent)
    )
    assert ours.cost < start.cost - 4 * ours.stderr < alone.cost


def test_items_that_never_sell_get_a_policy():
    idle = replace(BASE, demand_rate=0)
    assert coordinate([idle, BASE], [0, 19]) == [Policy(1, 0, 0), Policy(47, 19, 19)]
    assert coordinate([idle, BASE, BASE], [0, 19, 19])[0] == Policy(1, 0, 0)


def test_free_holding_is_refused():
    with pytest.raises(ValueError, match="holding_cost"):
        coordinate([replace(BASE, holding_cost=0)] * 2, [19, 19])


def test_the_seed_changes_nothing():
    assert coordinate(UNLIKE * 2, [2, 0, 0] * 2, seed=5) == coordinate(UNLIKE * 2, [2, 0, 0] * 2)


@pytest.mark.parametrize("seed", range(6))
def test_chosen_floors_against_the_optimum_at_every_floor_nearby(seed):
    draws = np.random.default_rng([seed, 3]).uniform([1, 2, 1, 0, 5], [8, 20, 4, 2, 40], (2, 5))
    items = [Item(rate, a + 50, a, h, lead_time, p) for rate, a, h, lead_time, p in draws]
    policies = coordinate(items)
    nearby = product(*[range(policy.s - 2, policy.s + 3) for policy in policies])
    least = min(optimal_cost(items, floors) for floors in nearby)
    assert 1 - 1e-8 <= system_cost(items, policies) / least <= 1.005


def test_one_item_gets_the_published_optimum():
    assert coordinate([Item(1.5, 100, 100, 20, 2, 150)]) == [Policy(8, 3, 3)]


def test_choosing_floors_needs_every_backorder_cost():
    with pytest.raises(ValueError, match=r"backorder_cost.*items\[2\].*must_order"):
        coordinate(UNLIKE)


def test_a_fast_item_beside_a_very_slow_one():
    """The fast one orders as if alone, and the slow one as if an order were always waiting."""
    fast, slow = coordinate([Item(1000, 80, 15, 2), Item(0.01, 80, 15, 0.01)], [0, 0])
    assert (fast.S, slow.c) == (round((2 * 80 * 1000 / 2) ** 0.5), 1)
    assert slow.S - slow.c in (5, 6)  # the economic quantity for a is 5.48


def test_a_slow_item_gets_no_floor_deeper_than_it_can_reach():
    items = [Item(1000, 80, 15, 2, 0, 1), Item(0.01, 80, 15, 0.01, 0, 0.001)]
    slow = coordinate(items)[1]
    assert slow.c - slow.s < 20


def test_very_large_orders_come_near_the_cost_for_steady_demand():
    """Steady demand would cost sqrt(2 (A + a) × 2 h λ), with both items in every order."""
    items = [Item(1e6, 80, 15, 2)] * 2
    policies = coordinate(items, [0, 0])
    assert [policy.s for policy in policies] == [0, 0]
    assert approximate_cost(items, policies) == pytest.approx((2 * 95 * 4e6) ** 0.5, rel=0.01)
