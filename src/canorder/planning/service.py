"""The least S that meets a fill rate, if demand is negative binomial and reviewed once a period.

An order placed now must cover the lead time and the period after it. From the position y, that
period leaves unmet what the two together take beyond y, less what the lead time alone takes.
"""

import numpy as np

from canorder._support.compiling import compiled
from canorder.paper.model import Floats, Ints

Table = tuple[Floats, float, float]  # a function's values, its first level, and the step
_LEVELS, _DEFICITS = 96, 24  # the most steps in a table; larger amounts are counted in packs


@compiled
def excess_table(mean: float, dispersion: float) -> Table:
    """The expected excess E(D - y)+ of negative binomial demand D over each level y."""
    spread = 7 * np.sqrt(mean * dispersion)
    low, high = max(mean - spread, 0), mean + spread + 12 * dispersion
    pack = np.ceil((high - low) / _LEVELS)
    first, chances = np.floor(low / pack), np.ones(int((high - low) / pack) + 3)
    for k in range(1, len(chances)):  # Panjer's recursion, which keeps the mean and the variance
        growth = max(mean + (dispersion - pack) * (first + k - 1), 0)
        chances[k] = chances[k - 1] * growth / (dispersion * (first + k))
    excess, beyond, scale = np.zeros(len(chances)), 0.0, pack / chances.sum()
    for k in range(len(chances) - 2, -1, -1):
        beyond += chances[k + 1]
        excess[k] = excess[k + 1] + beyond * scale
    return excess, first * pack, pack


@compiled(inline="always")
def excess(table: Table, level: float) -> float:
    """Read a table at any level."""
    values, first, pack = table
    at = min(max((level - first) / pack, 0), len(values) - 1.000001)
    k = int(at)
    return values[k] + (at - k) * (values[k + 1] - values[k]) + max(first - level, 0)


@compiled
def deficits(demand: Table, join: float, force: float, chance: float, step: float) -> tuple:
    """The values of S less the position after review, about `step` apart, and their chances.

    As in the paper's model, an item at or below c meets an order to join with a fixed `chance`.
    """
    visits = np.ones(int(min(force, _DEFICITS)))  # in one cycle, for each visit to S itself
    pack = (force - 0.5) / (len(visits) - 0.5)
    ends = np.array([excess(demand, k * pack) for k in range(-1, len(visits) + 1)])
    takes = np.diff(ends, 2) / pack  # the chance that a period takes 0, 1, 2, ... packs
    for k in range(1, len(visits)):
        stays = 1 - chance * min(max(k + 0.5 - (join - 0.5) / pack, 0), 1)
        arrivals = np.sum(takes[k:0:-1] * visits[:k])
        visits[k] = arrivals * stays / max(1 - stays * takes[0], 1e-15)
    parts = int(min(pack / step + 1, pack, 200))  # over which each pack is spread evenly
    values = pack * (0.5 + (np.arange((len(visits) - 1) * parts) + 0.5) / parts)
    return np.append(0, values), np.append(1, np.repeat(visits[1:], parts) / parts) / visits.sum()


@compiled
def least_levels(cases: Floats, misses: Floats) -> Ints:
    """For each row of `cases`, the least S that leaves each share in `misses` of demand unmet."""
    levels = np.zeros(misses.shape, dtype=np.int64)
    for row in range(len(cases)):
        lead, cover, rate, dispersion, join, force, chance = cases[row]
        before, after = excess_table(lead, dispersion), excess_table(cover, dispersion)
        top, step = after[1] + after[2] * len(after[0]), np.sqrt(cover * dispersion + 1) / 2
        values, chances = deficits(excess_table(rate, dispersion), join, force, chance, step)
        for column, allowed in enumerate(misses[row] * (cover - lead)):
            low, high = 0, int(top + force)
            while high - low > 1:
                S, unmet, k = (low + high) // 2, 0.0, len(values) - 1
                while k >= 0 and S - values[k] < top and unmet <= allowed:  # lowest position first
                    short = excess(after, S - values[k]) - excess(before, S - values[k])
                    unmet, k = unmet + chances[k] * short, k - 1
                low, high = (low, S) if unmet <= allowed else (S, high)
            levels[row, column] = high
    return levels
