"""The repaired model: its speed, a search for its worst error, and `coordinate` built on it."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from measure import report, timed

from canorder import Item, Policy, approximate_cost, coordinate, simulate, system_cost
from canorder.compendium.comparison import random_system
from canorder.system.optimum import solve
from canorder.system.single import decompose

BASE = Item(10, 80, 15, 2)


def speed():
    items = random_system(np.random.default_rng(0), 50)
    policies = decompose(items, [10] * 50)
    fifty, cost = timed(lambda: approximate_cost(items, policies), 20)
    simulated, run = timed(lambda: simulate(items, policies, 40_000), 2)
    report("approximate_cost, 50 items, ms", 1000 * fifty, high=1000)
    report("times faster than simulate", simulated / fifty)
    report("that simulation's standard error, %", 100 * run.stderr / run.cost)
    report("difference from it, %", 100 * abs(cost / run.cost - 1), high=0.3)
    four = [BASE] * 4, [Policy(38, 29, 19)] * 4
    exact, model = (timed(lambda f=f: f(*four))[0] for f in (system_cost, approximate_cost))
    report("4 items, times faster than system_cost", exact / model)
    usual, _ = timed(lambda: coordinate([BASE] * 4, [19] * 4), 2)
    unlike, _ = timed(lambda: coordinate([Item(1000, 80, 15, 2), Item(0.01, 80, 15, 0.01)], [0, 0]))
    many, _ = timed(lambda: coordinate(items, [10] * 50), 2)
    report("coordinate, 4 base items, s", usual)
    report("rates 1000 and 0.01, over that", unlike / usual)
    report("50 items, over that", many / usual)


def system_at(point, widest):
    """Each row of five numbers from 0 to 1 gives an item's λ, a, h, S - s and c - s."""
    items, policies = [], []
    for rate, minor, holding, size, reach in point:
        span = round(widest**size)
        items.append(Item(30**rate, 100, 2 + 38 * minor, 1 + 3 * holding))
        policies.append(Policy(span, min(int(reach * span), span - 1), 0))
    return items, policies


def climb(rng, size, widest):
    """The largest error, and its system, from 60 random points and 440 random steps."""
    worst, point = 0, None
    for step in range(500):
        trial = rng.random((size, 5))
        if step >= 60:
            trial = np.clip(point + rng.normal(0, 0.2, trial.shape) * (trial < 0.3), 0, 1)
        system = system_at(trial, widest)
        error = 100 * (approximate_cost(*system) / system_cost(*system) - 1)
        if abs(error) >= abs(worst):
            worst, point = error, trial
    return worst, system_at(point, widest)


def worst_error():
    rng = np.random.default_rng(0)
    for size, widest in (2, 20), (2, 40), (3, 20), (4, 10):
        found = [climb(rng, size, widest) for _ in range(6)]
        error, (items, policies) = max(found, key=lambda each: abs(each[0]))
        report(f"worst error found, {size} items with S - s up to {widest}, %", error)
        for item, p in zip(items, policies):
            print(f"    λ = {item.demand_rate:.1f}, S - s = {p.S}, c - s = {p.c}")


def optimum_at_best_floors(items, floors):
    """Move the floors by a unit each, in any combination, while the optimum falls."""
    least = cache(lambda floors: solve(items, floors, tolerance=1e-5).low)
    while True:
        best = min(product(*[(s - 1, s, s + 1) for s in floors]), key=least)
        if least(best) > least(floors) * (1 - 2e-5):
            return least(floors)
        floors = best


def chosen_floors():
    rng, above = np.random.default_rng(1), []
    for size in (2, 2, 2, 3) * 10:
        items = [
            replace(item, lead_time=rng.uniform(0, 2), backorder_cost=rng.uniform(5, 40))
            for item in random_system(rng, size)
        ]
        policies = coordinate(items)
        least = optimum_at_best_floors(items, tuple(policy.s for policy in policies))
        above.append(100 * (system_cost(items, policies) / least - 1))
    report("coordinate choosing s, 40 systems: mean above the optimum, %", np.mean(above), high=0.5)
    report("the worst of them, %", max(above), high=0.5)
    report("systems more than 0.5% above", np.sum(np.array(above) > 0.5))


if __name__ == "__main__":
    speed()
    worst_error()
    chosen_floors()
