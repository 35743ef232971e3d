from itertools import product

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from canorder import Item, Policy, equilibrium, thresholds
from canorder.compendium import study
from canorder.compendium.settings import Settings
from canorder.paper import bayesian_game
from canorder.paper.bayesian_game import type_costs

TYPES = [Item(rate, 80, 15, 2) for rate in range(1, 26)]


def regret_by_plain_sum(types, policies, n_items, etas):
    tables = oracles.plain_type_costs(types, policies, n_items, etas)
    worst = [table.max(axis=1) for table in tables]
    return max(1 - own.min() / own[p.c - p.s] for own, p in zip(worst, policies))


def random_types(rng, count):
    rates = rng.choice(np.arange(1, 13), count, replace=False)
    return [Item(rate, *rng.uniform([40, 1, 1], [120, 30, 3])) for rate in rates]


def random_policies(rng, types):
    return [Policy(S, rng.integers(s, S), s) for S, s in (thresholds(t, 3) for t in types)]


@pytest.mark.filterwarnings("ignore:found no equilibrium")
@pytest.mark.parametrize(
    ("n_items", "etas", "levels", "cost", "regret"),
    [
        (4, range(4, 18), [17, 27, 37], 81.370764, 0),
        (4, [10], [16, 25, 34], 75.903775, 0),
        (3, range(4, 18), [18, 28, 38], 85.450500, 0),
        (2, [10], [19, 29, 38], 86.638267, 2e-5),
    ],
)
def test_independent_values(n_items, etas, levels, cost, regret):
    found = equilibrium(TYPES, n_items, etas)
    assert found.policies[4:15:5] == list(map(Policy, [27, 38, 46], levels, [12, 19, 27]))
    table = type_costs(TYPES, found.policies, n_items, etas)[9]
    assert table[levels[1] - 19].max() == pytest.approx(cost, abs=1e-6)
    assert found.regret == pytest.approx(regret, rel=0.25)
    plain = regret_by_plain_sum(TYPES, found.policies, n_items, etas)
    assert found.regret == pytest.approx(plain, abs=1e-12)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 5))
def test_the_exact_sum_is_the_plain_sum_for_any_types_and_levels(seed, count, n_items):
    rng = np.random.default_rng(seed)
    types, etas = random_types(rng, count), rng.uniform(0.5, 15, 2)
    game = types, random_policies(rng, types), n_items, etas
    for ours, plain in zip(type_costs(*game), oracles.plain_type_costs(*game)):
        assert ours == pytest.approx(plain, rel=1e-10)


@pytest.mark.parametrize("n_items", [3, 5])
def test_the_two_point_law_is_close_for_the_papers_types(n_items):
    game = TYPES, bayesian_game.least_regret(TYPES, 3, [4, 17]).policies, n_items, [1, 4, 10, 17]
    for quick, exact in zip(type_costs(*game, exact=False), bayesian_game.type_costs(*game)):
        assert quick == pytest.approx(exact, rel=1e-6)


def test_twelve_items_against_sampling():
    found = equilibrium(TYPES, 12, [10])
    rivals = np.random.default_rng(0).choice(25, (100_000, 11), p=oracles.type_chances(TYPES, 10))
    sample = oracles.costs_against(TYPES, found.policies, 9, rivals)
    table = type_costs(TYPES, found.policies, 12, [10])[9][:, 0]
    assert (abs(table - sample.mean(axis=1)) <= 4 * sample.std(axis=1) / 100_000**0.5 + 1e-9).all()
    assert found.policies[9].c == 19 + sample.mean(axis=1).argmin()


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_least_regret_of_all_strategies(seed):
    rng = np.random.default_rng(seed)
    costs, n_items = rng.uniform([14, 1, 1.5], [24, 5, 2]), 2 + seed % 3
    types = [Item(rate, *costs) for rate in (1, 2, 4)]
    choices = [[Policy(S, c, s) for c in range(s, S)] for S, s in (thresholds(t, 3) for t in types)]
    least = min(regret_by_plain_sum(types, own, n_items, [1, 3]) for own in product(*choices))
    assert bayesian_game.least_regret(types, n_items, [1, 3]).regret == pytest.approx(
        least, abs=1e-12
    )


def test_a_game_without_a_shared_equilibrium_says_so():
    with pytest.warns(UserWarning, match="no equilibrium that all the players share"):
        found = equilibrium([Item(1, 18, 3, 2)], 2, [1])
    # By hand, against c = 6: staying at 6 costs 830/49, and moving to 5 costs 220/13.
    assert found.policies == [Policy(7, 6, 4)]
    assert found.regret == pytest.approx(1 - (220 / 13) / (830 / 49))


@pytest.mark.filterwarnings("ignore:found no equilibrium")
@pytest.mark.parametrize("solve", [equilibrium, bayesian_game.least_regret])
def test_a_rough_approximation_says_so_at_the_callers_line(solve):
    types = [Item(rate, 400 if rate % 2 else 40, 5, 2) for rate in range(1, 21)]
    with pytest.warns(UserWarning, match="may be off by") as caught:
        solve(types, 7, [4])
    assert {warning.filename for warning in caught} == {__file__}


def test_at_eta_zero_every_rival_is_the_slowest_type():
    found = bayesian_game.least_regret(TYPES[2:8], 3, [0])
    assert found.policies == bayesian_game.least_regret(TYPES[2:8], 3, [1e-9]).policies


def test_the_study_plays_the_type_nearest_to_the_forecast():
    forecasts = study.learn(study.observe(Settings()), Settings()).iloc[:2]
    levels, regrets = study.equilibrium_levels([forecasts], Settings())
    for month, rate, major, minor, _ in forecasts.itertuples():
        types = [Item(k, major, minor, 2) for k in range(1, 26)]
        found = bayesian_game.least_regret(types, 4, range(4, 18))
        assert levels.loc[month, 0] == found.policies[round(rate) - 1].c
        assert regrets[month] == found.regret


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], 4, [10]), "types"),
        ((TYPES, 4, []), "etas"),
        ((TYPES, 4, [-1]), "etas"),
        ((TYPES, 0, [10]), "n_items"),
        ((TYPES * 2, 4, [10]), "same demand_rate"),
        (([Item(2.5, 80, 15, 2)], 4, [10]), "whole number"),
        (([Item(100, 80, 15, 2)], 4, [10]), "at demand rate 100"),
        ((TYPES, 1000, [10]), "too large"),
        (([Item(1, 1e15, 15, 2)], 4, [10]), "too large"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        equilibrium(*arguments)
