"""Several ways to set policies, judged in the true system with the same floors s."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from canorder.compendium.settings import Settings
from canorder.paper.expected_cost import expected_costs
from canorder.paper.model import Item, Policy
from canorder.paper.robust_choice import first_minimum
from canorder.paper.thresholds import economic_quantity, thresholds
from canorder.system.exact import item_costs
from canorder.system.optimum import solve
from canorder.system.search import coordinate
from canorder.system.single import decompose, independent

_QUICK_STATES = 1_200_000


def solvable_items(item: Item, wanted: int) -> int:
    """How many such items, from 2 up to `wanted`, have an optimum that is quick to find."""
    return int(np.clip(np.log(_QUICK_STATES) // np.log(economic_quantity(item) + 3), 2, wanted))


def random_system(rng: np.random.Generator, size: int) -> list[Item]:
    """Unlike items with λ in 1-15, a in 2-40, h in 1-4, and a shared A - a in 20-150."""
    surcharge = rng.uniform(20, 150)
    draws = rng.uniform([1, 2, 1], [15, 40, 4], (size, 3))
    return [Item(*np.round([rate, a + surcharge, a, h], 1)) for rate, a, h in draws]


def paper_policies(item: Item, n_items: int, settings: Settings) -> tuple[Policy, Policy]:
    """Algorithm 1's policy, and the model's symmetric equilibrium.

    Where there is none, it is the shared level that a player gains least by leaving.
    """
    S, s = thresholds(item, settings.safety_factor, settings.rounding, repair=True)

    def worst_costs(others_c: int | None) -> np.ndarray:
        return expected_costs(
            item, S, s, n_items, settings.etas, others_c, **settings.game_readings
        ).max(axis=1)

    against = np.array([worst_costs(c) for c in range(s, S)])
    regret = against.diagonal() / against.min(axis=1)
    robust, stable = first_minimum(against.diagonal()), first_minimum(regret)
    return Policy(S, s + robust, s), Policy(S, s + stable, s)


def contenders(
    items: Sequence[Item], settings: Settings, *, always_join: bool = False
) -> dict[str, list[Policy]]:
    """Each method's policies, all with the floors of (8).

    `always_join` adds the simplest rival of Algorithm 1: its S and s with c = S - 1, and no game.
    """
    by_item = {item: paper_policies(item, len(items), settings) for item in set(items)}
    robust, stable = map(list, zip(*(by_item[item] for item in items)))
    floors, eager = [own.s for own in robust], [replace(own, c=own.S - 1) for own in robust]
    return {
        "independent": independent(items, floors),
        **({"always join": eager} if always_join else {}),
        "Algorithm 1": robust,
        "model's equilibrium": stable,
        "decomposition": decompose(items, floors),
        "coordinate": coordinate(items, floors),
    }


def above_optimum(items: Sequence[Item], settings: Settings, **options: bool) -> pd.Series:
    """Each method's exact cost, in per cent above a lower bound within 1e-6 of the optimum."""
    policies = contenders(items, settings, **options)
    optimum = solve(items, [policy.s for policy in policies["independent"]], tolerance=1e-6)
    costs = {name: item_costs(items, own, 1e-6)[0].sum() for name, own in policies.items()}
    return (100 * (pd.Series(costs) / optimum.low - 1)).round(3)
