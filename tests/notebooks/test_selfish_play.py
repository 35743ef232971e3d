"""Notebook 14's counterexamples and stored results, by means that share no code with it."""

import json
from itertools import combinations, product

import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import BASE, RESULTS

from canorder import Item, Policy
from canorder.paper.cycle_cost import cost_curve
from canorder.paper.expected_cost import opportunity_rate
from canorder.paper.thresholds import economic_quantity, thresholds
from canorder.system.exact import item_costs

PAIRS = pd.read_csv(RESULTS / "selfish_pairs.csv", index_col=0)
REWARDS = 0, 0.1, 0.2, 0.3, 0.4, 0.5


def menu(item, widest=None):
    """The paper's S with every c, or every S up to `widest` economic order quantities."""
    S, s = thresholds(item, 3, repair=True)
    tops = range(s + 1, s + int(np.ceil(widest * economic_quantity(item))) + 2) if widest else [S]
    return [Policy(top, c, s) for top in tops for c in range(s, top)]


def tables(items, widest=None):
    """Costs and forced orders, each at [manager, first policy, second policy]."""
    first, second = (menu(item, widest) for item in items)
    cells = [[item_costs(items, [p, q]) for q in second] for p in first]
    return np.transpose(cells, (2, 3, 0, 1))


def regret(costs):
    """The most that either manager could save in each cell."""
    return np.maximum(costs[0] - costs[0].min(0), costs[1] - costs[1].min(1, keepdims=True))


def rewarded(items, costs, forced, rho):
    return costs + rho * (items[0].major_cost - items[0].minor_cost) * (forced[::-1] - forced)


def model_cost(item, policy, rival, rival_policy):
    mu = opportunity_rate([item.demand_rate, rival.demand_rate], [policy, rival_policy])
    return oracles.chain_costs([item], [policy], float(mu))[0]


def test_one_true_best_response_falls_one_rises_and_they_never_meet():
    items = [Item(5, 60, 20, 3), Item(7, 78, 38, 4)]
    cells = [[oracles.chain_costs(items, [p, q]) for q in menu(items[1])] for p in menu(items[0])]
    costs = np.transpose(cells, (2, 0, 1))
    assert costs[0].argmin(0).tolist() == [5] * 4 + [4] * 5
    assert costs[1].argmin(1).tolist() == [3] * 5 + [4] * 4
    assert regret(costs).min() > 1e-3


def test_no_equilibrium_under_equation_7_when_the_rival_has_two_types():
    coffee, slow, fast = (Item(rate, 70, 15, 4) for rate in (30, 3, 23))
    assert all(S > s for S, s in (thresholds(item, 3) for item in (coffee, slow, fast)))
    for mine, *theirs in product(menu(coffee), menu(slow), menu(fast)):
        rivals = list(zip([slow, fast], theirs))
        own = {p: sum(model_cost(coffee, p, *rival) for rival in rivals) for p in menu(coffee)}
        gains = [own[mine] - min(own.values())]
        for tea, policy in rivals:
            least = min(model_cost(tea, p, coffee, mine) for p in menu(tea))
            gains.append(model_cost(tea, policy, coffee, mine) - least)
        assert max(gains) > 1e-5


def best_step(item, mu):
    """The model's best c - s at this rate of opportunities."""
    S, s = thresholds(item, 3, repair=True)
    return cost_curve(item, S, s, mu).round(9).argmin()


def switching_point(item, constant, step, cap):
    """The least z up to the cap at which the best c - s is `step` or lower, by bisection."""
    low, high = 0, cap
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if best_step(item, constant + middle) > step else (low, middle)
    return high


@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_potential_of_proposition_8_falls_with_every_best_response(size):
    rng = np.random.default_rng(size)
    items = [Item(rate, a + 60, a, h) for rate, a, h in rng.uniform(2, [8, 20, 4], (size, 3))]
    menus = [menu(item) for item in items]
    rates = np.array([item.demand_rate for item in items])
    forcing = rates / [len(own) for own in menus]
    constants = forcing.sum() - forcing
    x = [rates[i] * constants[i] / np.arange(len(menus[i]), 0, -1) for i in range(size)]
    cap = sum(own[-1] for own in x)
    points = [
        np.array([switching_point(items[i], constants[i], k, cap) for k in range(len(x[i]) - 1)])
        for i in range(size)
    ]

    def potential(steps):
        own = [x[i][k] for i, k in enumerate(steps)]
        climbed = sum(points[i][:k] @ np.diff(x[i])[:k] for i, k in enumerate(steps))
        return sum(first * second for first, second in combinations(own, 2)) - climbed

    changes = []
    for i in rng.integers(size, size=60):
        steps = rng.integers([len(own) for own in menus])
        me_first = np.roll(range(size), -i)
        mu = opportunity_rate(rates[me_first], [menus[j][steps[j]] for j in me_first])
        moved = steps.copy()
        moved[i] = best_step(items[i], mu)
        if moved[i] != steps[i]:
            changes.append(potential(moved) - potential(steps))
    assert len(changes) > 30 and max(changes) < 0


def test_the_figure_of_best_responses():
    shown, options = pd.read_csv(RESULTS / "fig_best_responses.csv", index_col=0), menu(BASE)
    costs, forced = tables([BASE] * 2)
    model = [min(options, key=lambda p: model_cost(BASE, p, BASE, q)).c for q in options]
    assert shown["best c, equation (7)"].tolist() == model
    assert shown["best c, true system"].tolist() == (19 + costs[0].argmin(0)).tolist()
    assert shown["μ, true system"].to_numpy() == pytest.approx(forced[1, 29 - 19])
    by_hand = 10 / 19 * (1 + 10 / (38 - shown.index.to_numpy()))
    assert shown["μ, equation (7)"].to_numpy() == pytest.approx(by_hand)


def test_complements_and_always_joining_in_the_stored_pairs_by_brute_force():
    falling = PAIRS.index[PAIRS.complements == 0]
    for k in [*falling[:3], *PAIRS.index.drop(falling)[:5]]:
        costs, _ = tables([Item(*PAIRS.iloc[k, :4]), Item(*PAIRS.iloc[k, 4:8])])
        steps = np.append(np.diff(costs[0].argmin(0)), np.diff(costs[1].argmin(1)))
        assert (steps >= 0).all() == PAIRS.complements[k]
        joining = 100 * (costs.sum(0)[-1, -1] / costs.sum(0).min() - 1)
        assert PAIRS.at[k, "always joining"] == pytest.approx(joining, abs=1e-4)
    numbers = json.loads((RESULTS / "selfish_play.json").read_bytes())
    assert numbers["both_nondecreasing"] == len(PAIRS) - len(falling) < len(PAIRS)


def test_without_opportunities_every_level_ties_and_with_a_few_a_high_one_is_best():
    none, few = ([oracles.chain_costs([BASE], [p], mu)[0] for p in menu(BASE)] for mu in (0, 0.1))
    assert np.ptp(none) < 1e-9 and menu(BASE)[np.argmin(few)].c == 32


@pytest.mark.parametrize(("label", "widest", "count"), [("c only", None, 25), ("S and c", 1.2, 2)])
def test_the_losses_of_the_smallest_stored_pairs_by_brute_force(label, widest, count):
    systems = {k: [Item(*row.iloc[:4]), Item(*row.iloc[4:8])] for k, row in PAIRS.iterrows()}
    for k in sorted(systems, key=lambda k: sum(map(economic_quantity, systems[k])))[:count]:
        costs, forced = tables(systems[k], widest)
        for rho in REWARDS:
            stable = costs.sum(0)[regret(rewarded(systems[k], costs, forced, rho)) < 1e-9]
            loss = 100 * (stable.max() / costs.sum(0).min() - 1) if len(stable) else np.nan
            stored = PAIRS.at[k, f"{label}, ρ = {rho}"]
            assert stored == pytest.approx(loss, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize(("label", "key"), [("c only", "true_c"), ("S and c", "true_S")])
def test_the_figure_of_rewards_and_the_headlines_are_means_over_the_pairs(label, key):
    shown = pd.read_csv(RESULTS / "fig_reward.csv", index_col=0)
    losses = PAIRS.filter(like=label).to_numpy()
    counts = np.isfinite(losses).sum(0)
    errors = np.nanstd(losses, axis=0, ddof=1) / np.sqrt(counts)
    assert shown[label].to_numpy() == pytest.approx(np.nanmean(losses, axis=0), abs=1e-4)
    assert shown[f"{label}, standard error"].to_numpy() == pytest.approx(errors, abs=1e-4)
    numbers = json.loads((RESULTS / "selfish_play.json").read_bytes())[key]
    means = [numbers[rule]["mean"] for rule in ("selfish", "reward", "equal_split")]
    assert means == pytest.approx(shown[label][[0, 0.2, 0.5]].tolist(), abs=1e-4)
    assert numbers["no_equilibrium"] == len(PAIRS) - counts[0]
