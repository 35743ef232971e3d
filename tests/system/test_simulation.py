import re
import tracemalloc

import numpy as np
import oracles
import pytest
from helpers import BASE, UNLIKE, UNLIKE_POLICIES
from scipy.stats import poisson

from canorder import Item, Policy, simulate
from canorder.system.simulation import trace


def test_each_items_cost_is_that_of_the_chain():
    run = simulate(UNLIKE, UNLIKE_POLICIES, 400_000)
    expected = oracles.chain_costs(UNLIKE, UNLIKE_POLICIES)
    assert run.cost == pytest.approx(expected.sum(), abs=4 * run.stderr)
    assert run.item_costs == pytest.approx(expected, rel=0.005)
    assert run.item_costs.sum() == pytest.approx(run.cost)


def test_the_standard_error_covers_the_truth_95_times_in_100():
    truth = oracles.chain_costs(UNLIKE, UNLIKE_POLICIES).sum()
    runs = [simulate(UNLIKE, UNLIKE_POLICIES, 3000, seed) for seed in range(400)]
    covered = np.mean([abs(run.cost - truth) <= 2.04 * run.stderr for run in runs])
    assert 0.92 <= covered <= 0.98


def test_snyder_and_shen_example_5_8():
    """Fundamentals of Supply Chain Theory, as given in stockpyl 1.0.2."""
    run = simulate([Item(1.5, 100, 0, 20, 2, 150)], [Policy(8, 3, 3)], 1_000_000)
    assert run.cost == pytest.approx(107.9235806331, abs=4 * run.stderr)
    assert run.fill_rate[0] == pytest.approx(poisson.cdf(np.arange(3, 8), 3).mean(), abs=0.002)
    assert (run.forced_orders[0], run.joined_orders[0]) == (pytest.approx(0.3, rel=0.005), 0)


def test_many_orders_can_be_open_at_once():
    item, policy = Item(50, 1, 1, 1, lead_time=5, backorder_cost=3), Policy(255, 254, 254)
    run = simulate([item], [policy], 20_000)
    assert run.cost == pytest.approx(50 + oracles.stock_cost(item, 255), abs=4 * run.stderr)


def test_the_start_from_full_shelves_is_left_out():
    # An order is placed for every sale, and takes so long that the opening stock is gone first.
    item, policy = Item(100, 0, 0, 1, lead_time=50), Policy(4000, 3999, 3999)
    run = simulate([item], [policy], 1700)
    assert (run.cost, run.fill_rate[0]) == (0, 0)


def test_the_seed_decides_the_run():
    costs = [simulate(UNLIKE, UNLIKE_POLICIES, 1000, seed).cost for seed in (0, 0, 1)]
    assert costs[0] == costs[1] != costs[2]


def test_memory_does_not_grow_with_the_horizon():
    def peak(horizon):
        tracemalloc.start()
        simulate([BASE] * 4, [Policy(38, 29, 19)] * 4, horizon)
        _, size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    peak(100)  # compiles
    assert peak(200_000) < 1.5 * peak(2000)


def test_items_that_never_sell():
    run = simulate([Item(0, 80, 15, 2)], [Policy(5, 2, 1)], 100)
    assert (run.cost, run.fill_rate[0]) == (pytest.approx(10), 1)


@pytest.mark.parametrize(("rate", "horizon"), [(10, 5), (500, 1), (3650, 0.1), (0.001, 1000)])
def test_a_short_horizon_gets_a_warning_whose_advice_is_enough(rate, horizon):
    system = [Item(rate, 80, 15, 2)], [Policy(38, 29, 19)]
    with pytest.warns(UserWarning, match="too short") as caught:
        simulate(*system, horizon)
    advice = float(re.search(r"at least ([\d.]+),", str(caught[0].message))[1])
    assert 1 <= advice / (32 * 19 / rate) < 1.1


@pytest.mark.parametrize(
    ("count", "horizon", "seed", "cause"),
    [(2, 100, 0, "policies"), (1, 0, 0, "horizon"), (1, np.inf, 0, "horizon"), (1, 9, -1, "seed")],
)
def test_bad_arguments_name_the_cause(count, horizon, seed, cause):
    with pytest.raises(ValueError, match=cause):
        simulate([BASE], [Policy(38, 29, 19)] * count, horizon, seed)


def test_a_trace_worked_by_hand():
    run = trace(np.array([0.1, 0.2, 0.3, 2]), np.array([1, 0, 0, 1]), [[Policy(3, 2, 1)] * 2], 9, 1)
    assert run.times.tolist() == [0.1, 0.2, 0.3, 1.3, 2]
    assert run.position.tolist() == [[3, 2], [2, 2], [3, 3], [3, 3], [3, 2]]
    assert run.stock.tolist() == [[3, 2], [2, 2], [1, 2], [3, 3], [3, 2]]
    assert (run.ordered[2].tolist(), run.forced[2].tolist()) == ([2, 1], [True, False])
