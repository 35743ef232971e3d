"""The whole game (14)-(22): every type has its own S, s and c."""

import heapq
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from canorder._support.checks import eta_list, whole_number
from canorder.paper import sum_own_levels
from canorder.paper.cycle_cost import cost_curve
from canorder.paper.model import Floats, Ints, Item, Policy, item_array, item_list, level_arrays
from canorder.paper.robust_choice import first_minimum
from canorder.paper.thresholds import thresholds

Levels = tuple[int, ...]  # a strategy: one c for each type
MOST_GROUPS = 25_000  # of the rivals' types; up to here (22) is summed exactly
_MOST_WORK = 2e7  # for one strategy: about a third of a second
_TRUSTED_ERROR = 1e-4
_QUICK_TRIALS = 25
_EXACT_SEARCH_WORK = 5e6


@dataclass(frozen=True)
class Equilibrium:
    """The strategy that all the players share, and how far it is from an equilibrium."""

    policies: list[Policy]  # one for each type
    regret: float  # 0 in an equilibrium


def _groups(n_types: int, n_rivals: int) -> int:
    return math.comb(n_types + n_rivals - 1, min(n_rivals, n_types - 1))


def _is_small(n_types: int, n_rivals: int) -> bool:
    return _groups(n_types, n_rivals) <= MOST_GROUPS


def _law(
    types: Sequence[Item],
    policies: Sequence[Policy],
    n_items: int,
    etas: Sequence[float],
    exact: bool,
) -> tuple[Floats, Floats]:
    rates, (S, c, s) = item_array(types, "demand_rate").astype(np.int64), level_arrays(policies)
    law = sum_own_levels.exact_law if exact else sum_own_levels.two_point_law
    return law(rates, rates / (S - s), rates / (S - c), n_items - 1, np.array(etas))


def type_costs(
    types: Sequence[Item],
    policies: Sequence[Policy],
    n_items: int,
    etas: Sequence[float],
    exact: bool = True,
) -> list[Floats]:
    """Each type's cost table, c by η, when every rival follows `policies`.

    Without `exact`, or with too many groups of rivals to list, it uses the two-point law.
    """
    exact = exact and _is_small(len(types), n_items - 1)
    values, chances = _law(types, policies, n_items, etas, exact)
    chances = np.broadcast_to(chances, (*values.shape, len(etas)))
    return [
        cost_curve(item, own.S, own.s, mu[None]) @ chance
        for item, own, mu, chance in zip(types, policies, values, chances)
    ]


def best_responses(
    types: Sequence[Item],
    policies: Sequence[Policy],
    n_items: int,
    etas: Sequence[float],
    exact: bool = True,
) -> tuple[Ints, Floats]:
    """Each type's best c against `policies`, and the share of its cost that moving there saves."""
    levels, regrets = [], []
    for own, table in zip(policies, type_costs(types, policies, n_items, etas, exact)):
        worst = table.max(axis=1)
        best, now = first_minimum(worst), own.c - own.s
        stays = first_minimum(worst[[now, best]]) == 0
        levels.append(own.c if stays else own.s + best)
        regrets.append(0.0 if stays else 1 - worst[best] / worst[now])
    return np.array(levels), np.array(regrets)


def _moves(levels: Ints, responses: Ints, regrets: Floats) -> Iterator[Ints]:
    """Strategies to try next. Best responses overshoot, so types go only part of the way."""
    step = np.sign(responses - levels) * np.maximum(2 * abs(responses - levels) // 3, 1)
    movers = np.argsort(-regrets, kind="stable")[: np.count_nonzero(regrets)]
    for count in len(movers), (len(movers) + 1) // 2:
        yield levels + step * np.isin(np.arange(len(levels)), movers[:count])
    for mover in movers:
        yield levels + np.sign(step) * (np.arange(len(levels)) == mover)


def _work(types: Sequence[Item], levels: int, n_rivals: int, n_etas: int, exact: bool) -> float:
    """The work of judging one strategy, in units of one cost evaluated."""
    groups = _groups(len(types), n_rivals)
    if exact:
        work = groups * (levels * (1 + n_etas / 200) + 5 * n_rivals + n_etas)
    else:
        totals = min(groups, int(n_rivals * np.ptp(item_array(types, "demand_rate")) + 1))
        work = totals * (2 * levels + len(types) * (10 * n_rivals + 2 * n_etas))
    return work + 500 * len(types) * (10 + n_rivals)


def _search(
    respond: Callable[[Levels], tuple[Ints, Floats]], start: Levels, trials: float
) -> tuple[Levels, float]:
    """The strategy of least regret found. The search goes on from the most promising so far."""
    regret_of: dict[Levels, float] = {}
    waiting = [(0.0, 0, start)]
    while waiting and len(regret_of) < trials:
        *_, levels = heapq.heappop(waiting)
        if levels in regret_of:
            continue
        responses, regrets = respond(levels)
        regret_of[levels] = float(regrets.max())
        if not regrets.any():
            break
        for rank, move in enumerate(_moves(np.array(levels), responses, regrets)):
            heapq.heappush(waiting, (round(regrets.sum() * (1 + rank), 13), rank, tuple(move)))
    return min(regret_of.items(), key=lambda pair: round(pair[1], 13))


def equilibrium(
    types: Iterable[Item], n_items: int, etas: Iterable[float], safety_factor: float = 3
) -> Equilibrium:
    """A can-order level for each type, from which no type of player gains by moving alone.

    This is the Bayesian game (14)-(22). Each rival has one of the `types`, independently, with
    chances in proportion to Poisson(η) at their demand rates. A player's opportunity rate is (7),
    with every rival's own S, c and s. Each type minimises its worst expected cost, max_η E[g].

    Parameters
    ----------
    types : list of Item
        One item for each demand rate λ that a player may have. The rates are whole numbers.
    n_items : int
        n, the number of players.
    etas : list of float, or float
        The values of η, the mean of the Poisson prior, in units of demand per unit time.
    safety_factor : float
        k of (8) and (9), from which each type takes its S and s.

    Returns
    -------
    Equilibrium
        `.policies` has a Policy for each type. `.regret` is the largest share of its cost that
        any type could save by changing its c while the rivals keep theirs, so 0 means an
        equilibrium. One need not exist. If the search finds none, it returns the least regret
        that it found, and warns.

    Examples
    --------
    >>> types = [Item(rate, 80, 15, 2) for rate in range(1, 26)]
    >>> found = equilibrium(types, n_items=4, etas=range(4, 18))
    >>> found.policies[9], found.regret
    (Policy(S=38, c=27, s=19), 0.0)
    """
    found = least_regret(types, n_items, etas, safety_factor)
    if found.regret:
        warnings.warn(
            "found no equilibrium that all the players share; in the strategy returned, a type "
            f"could save {found.regret:.2g} of its cost",
            stacklevel=2,
        )
    return found


def least_regret(
    types: Iterable[Item], n_items: int, etas: Iterable[float], safety_factor: float = 3
) -> Equilibrium:
    """`equilibrium`, for a caller that looks at the regret and so needs no warning about it."""
    types, n_items = item_list(types, "types"), whole_number("n_items", n_items, least=1)
    etas = [float(eta) for eta in eta_list(etas)]
    rates = [whole_number("the demand_rate of every type", item.demand_rate) for item in types]
    if len(set(rates)) < len(rates):
        raise ValueError("two types have the same demand_rate: give one Item for each rate")
    S, s = np.array([thresholds(item, safety_factor) for item in types]).T
    size = types, int((S - s).sum()), n_items - 1, len(etas)
    if _work(*size, exact=False) > _MOST_WORK:
        raise ValueError(
            f"a game of {n_items} items, {len(types)} types and {size[1]} levels in all is too "
            "large: use fewer items or types, or count demand in larger units"
        )

    def respond(levels: Levels, exact: bool) -> tuple[Ints, Floats]:
        return best_responses(types, list(map(Policy, S, levels, s)), n_items, etas, exact)

    # The quick sum finds the way. Where the exact one is within reach, it has the last word.
    levels, regret = _search(partial(respond, exact=False), tuple((S + s) // 2), _QUICK_TRIALS)
    work = _work(*size, exact=True) if _is_small(len(types), n_items - 1) else math.inf
    if work <= _MOST_WORK:
        trials = np.clip(_EXACT_SEARCH_WORK / work, 2, 200)
        levels, regret = _search(partial(respond, exact=True), levels, trials)
    policies = list(map(Policy, S, levels, s))
    if work > _MOST_WORK:
        error = sum_own_levels.likely_error(*_law(types, policies, n_items, etas, exact=False))
        if error > _TRUSTED_ERROR:
            warnings.warn(
                "the game is too large to sum exactly, and its types are so unlike that costs "
                f"and regret may be off by {error:.1g} of the cost",
                stacklevel=3,
            )
    return Equilibrium(policies, regret)
