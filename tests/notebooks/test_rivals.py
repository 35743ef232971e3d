"""Notebook 16's rules and stored results, against calculations that share nothing with them.

The notebook's functions live on its page, so `page` runs just their definitions.
"""

import ast
import json
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import RESULTS, ROOT, cells, tags
from scipy.optimize import minimize_scalar
from scipy.stats import poisson, sem

from canorder import Item, Policy, coordinate, simulate, system_cost, thresholds
from canorder.compendium.comparison import paper_policies
from canorder.compendium.settings import Settings
from canorder.paper.model import stock_cost
from canorder.system.single import independent

LIKE = pd.read_csv(RESULTS / "rivals.csv", index_col=[0, 1, 2]).sort_index()
UNLIKE = pd.read_csv(RESULTS / "rivals_unlike.csv", index_col=["n_items", "policy"])
MAP = pd.read_csv(RESULTS / "fig_when_c_pays.csv", index_col=[0, 1, 2])
GAPS = pd.read_csv(RESULTS / "fig_rivals.csv", index_col="case")
FRESH = pd.read_csv(RESULTS / "rivals_fresh.csv", index_col=[0, 1, 2])
NUMBERS = json.loads((RESULTS / "when_c_pays.json").read_bytes())
PAIR = [Item(3, 30, 20, 2, 0.5, 15), Item(1, 22, 12, 1, 2, 6)]  # they share a cost of 10

# From separate programs. Their T and Q lay on coarse grids, and empty reviews were charged.
REFERENCE_RIVALS = {  # alone, periodic, quantity, can-order, bound
    (4, 15): (228.8, 172.1, 167.4, 166.9, 153.0),
    (12, 15): (686.3, 438.5, 434.8, 437.1, 387.9),
    (12, 2): (686.3, 325.2, 322.6, 323.0, 286.7),
    (4, 60): (228.8, 231.7, 226.4, 221.5, 208.7),
}
REFERENCE_MAP = {  # always joining and Algorithm 1, per item
    (4, 2): (75.94, 75.97),
    (12, 2): (70.06, 73.62),
    (4, 15): (82.56, 82.89),
    (50, 15): (80.58, 76.34),
    (12, 40): (97.73, 90.55),
    (4, 60): (105.48, 98.60),
}


def is_definition(node):
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0]).isupper()
    return isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)


@pytest.fixture(scope="module")
def page():
    names = {"settings": Settings()}
    for cell in cells(ROOT / "notebooks" / "16_when_c_pays.ipynb", "code"):
        if not tags(cell):
            definitions = list(filter(is_definition, ast.parse(cell.source).body))
            exec(compile(ast.Module(definitions, []), "page", "exec"), names)
    return SimpleNamespace(**names)


def periodic_by_joint_chain(items, policies, T):
    """The cost per week, from the stationary law of both items' levels after a review."""
    sold, (nodes, weights) = np.arange(60), np.polynomial.legendre.leggauss(40)
    states = list(product(*(range(own.s + 1, own.S + 1) for own in policies)))
    moves, costs = np.zeros((len(states), len(states))), np.zeros(len(states))
    for row, state in enumerate(states):
        laws, idle = [], 1.0
        for item, own, y in zip(items, policies, state):
            during = poisson.pmf(sold, item.demand_rate * T * (nodes[:, None] + 1) / 2)
            law = poisson.pmf(y - np.arange(own.s + 1, own.S + 1), item.demand_rate * T)
            idle, ordering = idle * law.sum(), 1 - law.sum()
            law[-1] += ordering
            laws.append(law)
            costs[row] += T / 2 * weights @ during @ stock_cost(item, y - sold)
            costs[row] += item.minor_cost * ordering
        costs[row] += (items[0].major_cost - items[0].minor_cost) * (1 - idle)
        moves[row] = np.outer(*laws).ravel()
    return np.linalg.matrix_power(moves, 4096)[0] @ costs / T


def close_to(cost, batches, error=0):
    return abs(batches.mean() - cost) < 4 * np.hypot(sem(batches), error) < 0.02 * cost


@pytest.mark.parametrize("case", REFERENCE_RIVALS)
def test_the_stored_rivals_match_or_improve_on_the_reference(case):
    alone, periodic, quantity, can_order, bound = REFERENCE_RIVALS[case]
    cost = LIKE.cost.xs(case)
    assert [cost.alone, cost.bound] == pytest.approx([alone, bound], abs=0.05)
    assert cost.can_order == pytest.approx(can_order, rel=3e-3)
    assert 0.997 * quantity < cost.quantity < quantity + 0.05
    assert 0.99 * min(periodic, alone) < cost.periodic < min(periodic + 0.05, alone)


@pytest.mark.parametrize("case", REFERENCE_MAP)
def test_the_stored_map_matches_the_reference(case):
    per_item = MAP.loc[(*case, 1), ["never join", "always join", "Algorithm 1"]] / case[0]
    assert per_item.tolist() == pytest.approx([100.11, *REFERENCE_MAP[case]], abs=0.006)


def test_the_page_runs_the_same_algorithm_1_as_the_other_notebooks(page):
    for n, a, unlikeness in (2, 60, 9), (4, 15, 1), (12, 8, 3):
        for item in set(page.shop(n, a, unlikeness)):
            (policy, *_) = page.policies_by(page.game, [item] * n, page.paper_spans([item]))
            assert policy == paper_policies(item, n, Settings())[0]


@pytest.mark.parametrize("key", [(2, 15, 3), (6, 40, 9)])
@pytest.mark.parametrize("rule", ["always join", "Algorithm 1"])
def test_a_full_grid_finds_no_better_S_for_either_side(page, key, rule):
    items = page.shop(*key)
    grid = product(range(15, 55), range(2, 22))
    policies = (page.policies_by(page.RULES[rule], items, spans) for spans in grid)
    least = min(page.true_cost(items, own) for own in policies)
    assert MAP.at[key, f"{rule}, S tuned"] == pytest.approx(least, abs=1e-3)


def test_never_joining_has_its_best_S(page):
    for key in MAP.index:
        items = page.shop(*key)
        floors = [thresholds(item, 3)[1] for item in items]
        least = page.true_cost(items, independent(items, floors))
        assert MAP.at[key, "never join, S tuned"] == pytest.approx(least, abs=1e-3)


def test_tuning_S_hurts_no_rule():
    for rule in "never join", "always join", "Algorithm 1":
        assert (MAP[f"{rule}, S tuned"] <= MAP[rule]).all()


@pytest.mark.parametrize("T", [0.3, 1, 3])
def test_the_periodic_plan_against_the_joint_chain(page, T):
    plan = page.best_plan(PAIR, page.periodic(PAIR, T))
    assert plan.cost == pytest.approx(periodic_by_joint_chain(PAIR, plan.policies, T))
    for i, up, floor in product((0, 1), (-1, 0, 1), (-1, 0, 1)):
        moved, own = list(plan.policies), plan.policies[i]
        moved[i] = Policy(own.S + up, own.s + floor, own.s + floor)
        assert periodic_by_joint_chain(PAIR, moved, T) > plan.cost - 1e-9


def test_reviews_after_every_customer_are_ordering_alone(page):
    item = PAIR[:1]
    (best,) = independent(item, None)
    plan = page.best_plan(item, page.quantity(item, 0))
    assert plan.cost == pytest.approx(system_cost(item, [best]))
    assert (plan.policies[0].S, plan.policies[0].s) == (best.S, best.s)


@pytest.mark.parametrize("case", [(4, 60), (12, 60), (50, 15)])
def test_a_fine_scan_finds_no_better_interval(page, case):
    items = page.like_items(*case)
    for rule in "periodic", "quantity":
        spacings = (getattr(page, rule)(items, T) for T in np.geomspace(0.05, 4, 400))
        scanned = min(page.best_plan(items, spacing).cost for spacing in spacings)
        assert LIKE.cost[(*case, rule)] == pytest.approx(scanned, rel=1e-4)
        assert LIKE.cost[(*case, rule)] < scanned + 1e-3


@pytest.mark.parametrize("speed", ["slow", "fast", "mixed"])
def test_the_periodic_plan_of_a_random_case_against_simulation(page, speed):
    rng = np.random.default_rng(7)
    items = page.random_case(rng, speed, 6)
    plan = page.tuned(items, page.periodic)
    customers = page.draw_customers(items, rng, 1_000_000)
    assert close_to(plan.cost, page.run(items, plan.policies, customers, T=plan.interval))


def test_the_tables_reach_the_best_levels_of_any_item(page):
    rng = np.random.default_rng(8)
    drawn = [item for speed in [*page.SPEEDS] * 5 for item in page.random_case(rng, speed, 3)]
    for item in [*drawn, Item(200, 80, 15, 2, 1, 20)]:
        plan = page.best_plan([item], page.quantity([item], 0))
        assert plan.cost == pytest.approx(system_cost([item], independent([item], None)))


def test_the_bound_is_the_best_split_of_the_shared_cost(page):
    def apart(share):
        shares = share, 10 - share
        items = [replace(x, major_cost=x.minor_cost + own) for x, own in zip(PAIR, shares)]
        return system_cost(items, [replace(own, c=own.s) for own in independent(items, None)])

    inside = minimize_scalar(lambda share: -apart(share), bounds=(0, 10))
    assert page.lower_bound(PAIR) == pytest.approx(max(-inside.fun, apart(0), apart(10)), rel=1e-4)


def test_the_simulation_gives_exact_costs(page):
    customers = page.draw_customers(PAIR, np.random.default_rng(0), 1_000_000)
    joining = [Policy(11, 6, 0), Policy(7, 3, -1)]
    assert close_to(system_cost(PAIR, joining), page.run(PAIR, joining, customers))
    apart = [replace(own, c=own.s) for own in joining]
    exact = periodic_by_joint_chain(PAIR, apart, 0.7)
    assert close_to(exact, page.run(PAIR, apart, customers, T=0.7))


def test_the_pooled_trigger_against_its_own_chain(page):
    policies = coordinate(PAIR)
    trigger = page.pooled_trigger(PAIR, policies)
    S, c = np.array([(own.S, own.c) for own in policies]).T
    states = list(product(range(25), repeat=2))  # the units sold since each item's last order
    moves, costs = np.zeros((625, 625)), np.zeros(625)
    for row, state in enumerate(states):
        costs[row] = sum(map(stock_cost, PAIR, S - state))
        for i, item in enumerate(PAIR):
            sold = np.minimum(state + np.eye(2, dtype=int)[i], 24)
            if trigger["scores"][[0, 1], sold].sum() > trigger["limit"]:
                joins = S - sold <= c
                costs[row] += item.demand_rate * (10 + joins @ [20, 12])
                sold[joins] = 0
            moves[row, sold @ [25, 1]] += item.demand_rate / 4
    exact = np.linalg.matrix_power((moves + np.eye(625)) / 2, 4096)[0] @ costs
    customers = page.draw_customers(PAIR, np.random.default_rng(1), 1_000_000)
    assert close_to(exact, page.run(PAIR, policies, customers, **trigger))
    assert page.lower_bound(PAIR) < exact < system_cost(PAIR, policies)


def test_the_stored_can_order_cost_against_the_packages_simulation(page):
    items, stored = page.unlike_items(12), UNLIKE.loc[12, "can_order"]
    run = simulate(items, coordinate(items), 30_000, seed=5)
    assert abs(run.cost - stored.cost) < 4 * np.hypot(run.stderr, stored.stderr)


def test_the_headlines_follow_from_the_stored_costs():
    assert LIKE.index.names == ["n_items", "minor_cost", "policy"] and LIKE.index.is_unique
    costs = pd.concat([LIKE.cost.unstack(), UNLIKE.cost.unstack()], ignore_index=True)
    assert (costs.idxmin(axis=1) == "bound").all()
    assert (costs.drop(columns="bound").idxmin(axis=1) == "pooled").all()
    assert (costs.can_order < 1.01 * costs[["periodic", "quantity"]].min(axis=1)).all()
    for rule in "alone", "periodic", "quantity", "pooled", "bound":
        gaps = np.sort(100 * (costs[rule] / costs.can_order - 1))
        assert np.sort(GAPS[rule]) == pytest.approx(gaps, rel=3e-3, abs=0.25)
        stored = NUMBERS["against_can_order"][rule]
        assert stored["max"] == pytest.approx(GAPS[rule].max(), abs=0.006)
    for key, suffix in ("paper_S", ""), ("tuned_S", ", S tuned"):
        simple = MAP[[f"never join{suffix}", f"always join{suffix}"]].min(axis=1)
        game = MAP[f"Algorithm 1{suffix}"]
        assert NUMBERS[key]["wins"]["Algorithm 1"] == (game < 0.9995 * simple).sum()


def test_the_game_pays_when_joining_is_dear_in_both_contests():
    for margins in MAP["margin"], MAP["margin, S tuned"]:
        dear = margins[margins.index.get_level_values("minor_cost") >= 40]
        assert dear.max() < 0.05 and dear.mean() < -3


def test_the_fresh_cases_bear_out_the_prose():
    assert len(FRESH) == NUMBERS["fresh_against_can_order"]["cases"] == 24
    assert (FRESH.pooled < 2 * FRESH.pooled_error).all()
    assert round(FRESH.pooled.mean(), 1) == -0.4
    rivals = FRESH[["periodic", "quantity"]]
    assert (rivals.min() > -1).all() and (rivals.max() > 10).all()
