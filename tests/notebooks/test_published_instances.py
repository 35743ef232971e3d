"""The stored levels for the published instances give the stored costs, by other means.

The instances are those of Ata, van Eekelen and Zhong (arXiv:2511.11830). Nothing here shares
code with notebook 15: the simulator pays for each purchase and each closing stock as it happens.
"""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import RESULTS
from numba import njit
from scipy.stats import poisson, sem

GAMMA, WEEKS, LOWEST = np.exp(-0.05 / 52), 10_001, -150
POLICIES = json.loads((RESULTS / "benchmark_policies.json").read_bytes())
NUMBERS = json.loads((RESULTS / "published_instances.json").read_bytes())
COSTS = pd.read_csv(RESULTS / "benchmark_costs.csv", index_col=0)


def instance(name):
    """A, and each item's weekly demand, price, holding cost and backorder cost."""
    size, major_cost, *backorder = map(int, name.split("-"))
    if size == 2:
        rows = [(40, 0.1, 2, 50), (20, 0.4, 2, 50)]
    elif size == 12:
        rates = 40, 35, 40, 40, 40, 20, 20, 20, 28, 20, 20, 20
        prices = 0.1, 0.1, 0.2, 0.2, 0.4, 0.2, 0.4, 0.4, 0.6, 0.6, 0.8, 0.8
        rows = [(rate, price, 2, *backorder) for rate, price in zip(rates, prices)]
    else:
        rows = [(50, 0.1, 1, 25)] * 15 + [(25, 0.2, 2, 50)] * 15 + [(12.5, 0.4, 4, 100)] * 20
    return major_cost, *(np.array(rows) / [52, 1, 52, 52]).T.copy()


def trigger(name, rule):
    """Either rule orders when the items' scores, by level from LOWEST, add up to over a limit."""
    _, mean, price, holding, backorder = (np.reshape(x, (-1, 1)) for x in instance(name))
    y, stored = np.arange(LOWEST, 60), POLICIES[name][rule]
    if rule == "can_order":
        return (y <= np.array(stored["s"])[:, None]).astype(float), 0.5
    held = y * poisson.cdf(y, mean) - mean * poisson.cdf(y - 1, mean)
    G = holding * held + backorder * (held - y + mean) + (1 - GAMMA) * price * y
    return G, stored["threshold"]


@njit(boundscheck=True)
def one_run(demand, major_cost, price, holding, backorder, S, c, scores, limit):
    stock, total, discount = np.zeros(len(S), np.int64), 0.0, 1.0
    for week in range(WEEKS):
        score = 0.0
        for i in range(len(S)):
            score += scores[i, stock[i] - LOWEST]
        cost = major_cost if score > limit else 0.0
        for i in range(len(S)):
            if score > limit and stock[i] <= c[i]:
                cost += price[i] * (S[i] - stock[i])
                stock[i] = S[i]
            stock[i] -= demand[week, i]
            cost += holding[i] * max(stock[i], 0) + backorder[i] * max(-stock[i], 0)
        total += discount * cost
        discount *= GAMMA
    return total


def simulate(name, runs):
    """The cost of each run under both rules."""
    major_cost, mean, *costs = instance(name)
    rng, rules = np.random.default_rng(list(POLICIES).index(name)), {}
    for rule, stored in POLICIES[name].items():
        S = np.array(stored["S"])
        rules[rule] = S, np.array(stored.get("c", S)), *trigger(name, rule)
    demands = (rng.poisson(mean, (WEEKS, len(mean))) for _ in range(runs))
    rows = [[one_run(d, major_cost, *costs, *rule) for rule in rules.values()] for d in demands]
    return pd.DataFrame(rows, columns=list(rules))


@pytest.mark.parametrize("rule", ["can_order", "pooled"])
def test_two_items_against_the_law_of_the_stock_carried_forward(rule):
    major_cost, mean, price, holding, backorder = instance("2-50-50")
    (scores, limit), S = trigger("2-50-50", rule), np.array(POLICIES["2-50-50"][rule]["S"])
    y = np.arange(-18, 37)
    orders = scores[0, y - LOWEST, None] + scores[1, y - LOWEST] > limit
    bill = orders * (major_cost + price[0] * (S[0] - y)[:, None] + price[1] * (S[1] - y))
    closing = [h * y.clip(0) + p * (-y).clip(0) for h, p in zip(holding, backorder)]
    first, second = (poisson.pmf(y - y[:, None], m) for m in mean)
    law, total = np.outer(y == 0, y == 0).astype(float), 0.0
    for week in range(WEEKS):
        cost, ordering = (law * bill).sum(), law[orders].sum()
        law[orders] = 0
        law[tuple(S - y[0])] += ordering
        law = first @ law @ second.T
        total += GAMMA**week * (cost + law.sum(axis=1) @ closing[0] + law.sum(axis=0) @ closing[1])
    assert total == pytest.approx(COSTS.at["2-50-50", rule], abs=0.02)


def test_all_thirteen_against_a_week_by_week_simulation():
    deviations = []
    for name, stored in COSTS.iterrows():
        runs = simulate(name, 60)
        errors = np.hypot(sem(runs), [0, stored.pooled_error])
        deviations.append((runs.mean() - stored[runs.columns]) / errors)
    assert len(deviations) == 13 and np.abs(deviations).max() < 4
    assert np.abs(np.sum(deviations, axis=0)).max() < 3.5 * np.sqrt(13)  # no shared bias


@pytest.mark.parametrize("name", ["2-50-50", "12-200-10", "50-250"])
def test_the_quantity_rule_against_a_simulation(name):
    major_cost, mean, price, holding, backorder = instance(name)
    levels, rng = NUMBERS["quantity_levels"][name], np.random.default_rng(0)

    def one_cycle(start, Q):
        """The mean cost up to and including the next order, and the mean discount by then."""
        demand = rng.poisson(mean, (2000, int((Q + 7 * Q**0.5) / mean.sum()) + 3, len(mean)))
        sold = demand.cumsum(axis=1)
        weeks = (sold.sum(axis=2) < Q).sum(axis=1) + 1
        stock, ages = start - sold, np.arange(sold.shape[1])
        closing = stock.clip(0) @ holding + (-stock).clip(0) @ backorder
        bill = major_cost + (levels["S"] - stock[np.arange(len(stock)), weeks - 1]) @ price
        cost = (closing * GAMMA**ages * (ages < weeks[:, None])).sum(axis=1) + GAMMA**weeks * bill
        return cost.mean(), (GAMMA**weeks).mean()

    def whole_cost():
        first, first_discount = one_cycle(0, levels["first_Q"])
        later, discount = one_cycle(np.array(levels["S"]), levels["Q"])
        return (first + first_discount * later / (1 - discount)) * (1 - GAMMA**WEEKS)

    runs = [whole_cost() for _ in range(10)]
    assert np.mean(runs) == pytest.approx(COSTS.quantity[name], abs=4 * sem(runs))


@pytest.mark.parametrize("name", POLICIES)
def test_the_levels_are_valid_and_the_threshold_is_the_cost_per_week(name):
    _, mean, price, *_ = instance(name)
    S, c, s = (np.array(POLICIES[name]["can_order"][level]) for level in "Scs")
    assert S.shape == mean.shape and ((s <= c) & (c == S - 1)).all()
    weekly = (1 - GAMMA) * COSTS.pooled[name] - GAMMA * price @ mean
    # The stored cost starts from empty shelves, which saves a little on the first cycle.
    assert weekly <= POLICIES[name]["pooled"]["threshold"] * 1.002 < weekly * 1.03


def test_the_figure_and_the_headlines_follow_from_the_costs():
    shown = pd.read_csv(RESULTS / "fig_published.csv", index_col=0)
    rules = {"tuned can-order": "can_order", "tuned (Q, S)": "quantity", "pooled trigger": "pooled"}
    for label, rule in rules.items():
        gaps = 100 * (COSTS[rule] / COSTS.best - 1)
        assert shown[label].to_numpy() == pytest.approx(gaps.to_numpy(), abs=3e-4)
        assert NUMBERS[rule]["mean"] == pytest.approx(gaps.mean(), abs=3e-4)
    # Their own result files give these two gaps, and the optimum to within 0.12.
    theirs = shown["their can-order"][["12-20-100", "50-50"]]
    assert theirs.tolist() == pytest.approx([3.6252, 25.04], abs=1e-3)
    assert NUMBERS["two_items"]["optimum"] == pytest.approx(2606.78, abs=0.36)


def test_the_pooled_triggers_savings_follow_from_the_costs():
    rivals = COSTS.assign(better_of_two=COSTS[["can_order", "quantity"]].min(axis=1))
    assert len(NUMBERS["pooled_saving"]) == 4
    for rival, stored in NUMBERS["pooled_saving"].items():
        savings = 100 * (1 - COSTS.pooled / rivals[rival])
        expected = savings.agg(["mean", "min", "max"]).tolist()
        assert [stored[k] for k in ("mean", "least", "most")] == pytest.approx(expected, abs=5e-4)
