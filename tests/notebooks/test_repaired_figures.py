"""The data behind notebook 13's figures, checked by other means."""

import json
from itertools import product

import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import BASE, RESULTS

from canorder import Item, Policy, approximate_cost, optimal_cost, system_cost
from canorder.compendium.comparison import paper_policies, random_system
from canorder.compendium.settings import Settings
from canorder.paper.expected_cost import opportunity_rate
from canorder.system.exact import item_costs

NUMBERS = json.loads((RESULTS / "repaired_model.json").read_bytes())
RIVALS = pd.read_csv(RESULTS / "repaired_rivals.csv", index_col=0)
STEPS = pd.read_csv(RESULTS / "repaired_steps.csv", index_col=[0, 1])
USUAL, CHEAP = "our holding costs", "a quarter of them"


@pytest.fixture(scope="module")
def cases():
    """The 40 random systems, each with Algorithm 1's policies."""
    rng = np.random.default_rng(0)
    systems = [random_system(rng, size) for size in (2, 3) * 20]
    return [(own, [paper_policies(i, len(own), Settings())[0] for i in own]) for own in systems]


@pytest.mark.parametrize("between, forcers", [("any two orders", 4), ("tea's opportunities", 3)])
def test_the_gaps_have_the_mean_that_the_exact_chain_gives(between, forcers):
    table = pd.read_csv(RESULTS / "fig_order_gaps.csv", index_col=[0, 1]).loc[between]
    gap = table.index.to_numpy()
    mean = 1 / item_costs([BASE] * 4, [Policy(38, 29, 19)] * 4)[1][:forcers].sum()
    assert np.average(gap, weights=table.simulated) == pytest.approx(mean, rel=0.025)
    assert np.allclose(table["exponential, same mean"], np.exp(-gap / mean) / mean, rtol=0.03)


def test_the_models_limit_against_the_full_generator():
    table = pd.read_csv(RESULTS / "fig_model_limit.csv", index_col=[0, 1])
    for costs, item in (
        ("all costs", Item(10, 80, 15, 4)),
        ("forced orders only", Item(10, 80, 0, 0)),
    ):
        case = [item] * 2, [Policy(20, 3, 0)] * 2
        error = 100 * (approximate_cost(*case) / oracles.chain_costs(*case).sum() - 1)
        assert table.loc[(costs, 3), "S − s = 20"] == pytest.approx(error, abs=1e-3)
        assert (table.loc[(costs, 0)] == 0).all()


def test_the_loss_adds_up_to_what_notebook_10_finds():
    split = pd.read_csv(RESULTS / "fig_loss_split.csv", index_col=[0, 1])["mean"][USUAL]
    above = json.loads((RESULTS / "better_policy.json").read_bytes())["mean"]
    assert split.sum() == pytest.approx(above["Algorithm 1"], abs=0.005)
    assert split["the rest"] == pytest.approx(above["coordinate"], abs=0.005)


@pytest.mark.parametrize(("stock", "by_c", "by_S"), [(USUAL, 1.12, 5.07), (CHEAP, 0.78, 2.38)])
def test_the_steps_of_the_pairs_match_a_separate_program(stock, by_c, by_S):
    pairs = STEPS.loc[stock][::2]
    # That program searched with exact costs, and the notebook with the repaired model.
    assert pairs["choosing c"].mean() == pytest.approx(by_c, abs=0.02)
    assert pairs["freeing S"].mean() == pytest.approx(by_S, abs=0.02)


@pytest.mark.parametrize("k", [0, 2, STEPS.loc[USUAL, "freeing S"][::2].idxmax()])
def test_no_pair_of_can_order_levels_saves_more_than_the_first_step(cases, k):
    items, policies = cases[k]
    choices = [[Policy(own.S, c, own.s) for c in range(own.s, own.S)] for own in policies]
    best = min(system_cost(items, pair) for pair in product(*choices))
    least = optimal_cost(items, [own.s for own in policies])
    saving = 100 * (system_cost(items, policies) - best) / least
    assert STEPS.at[(USUAL, k), "choosing c"] == pytest.approx(saving, abs=2e-3)


def test_the_papers_error_at_its_own_policies_by_the_one_item_chain(cases):
    errors = []
    for items, policies in cases:
        model = 0
        for k, item in enumerate(items):
            order = [k, *(j for j in range(len(items)) if j != k)]
            rates, levels = [items[j].demand_rate for j in order], [policies[j] for j in order]
            model += oracles.chain_costs(
                [item], levels[:1], float(opportunity_rate(rates, levels))
            )[0]
        errors.append(100 * abs(model / system_cost(items, policies) - 1))
    stored = NUMBERS["mean_error_at_algorithm1"]["Poisson, μ of (7)"]
    assert np.mean(errors) == pytest.approx(stored, abs=1e-3)


@pytest.mark.parametrize("k", [0, 2, RIVALS["always join, S tuned"][::2].idxmax()])
def test_no_pair_of_order_up_to_levels_beats_the_tuned_rival(cases, k):
    items, policies = cases[k]
    least = optimal_cost(items, [own.s for own in policies])

    def above_optimum(spans):
        joining = [Policy(own.s + n, own.s + n - 1, own.s) for own, n in zip(policies, spans)]
        return 100 * (system_cost(items, joining) / least - 1)

    papers = above_optimum([own.S - own.s for own in policies])
    assert RIVALS.at[k, "always join, paper's S"] == pytest.approx(papers, abs=2e-3)
    best = min(map(above_optimum, product(range(1, 46), repeat=2)))
    assert RIVALS.at[k, "always join, S tuned"] == pytest.approx(best, abs=2e-3)
