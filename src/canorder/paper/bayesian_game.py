"""The whole game (14)-(22), in which every type of player has its own S, s and c.

A type is an item with a demand rate that a player might have. All the players share one strategy,
which gives a policy for each type, and none knows the types of its rivals.
"""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from canorder._support.checks import eta_list, whole_number
from canorder.paper.cycle_cost import cost_curve
from canorder.paper.laws import Law
from canorder.paper.model import Floats, Ints, Item, Policy, item_array, item_list, level_arrays
from canorder.paper.robust_choice import first_minimum
from canorder.paper.strategy_search import Responses, Strategy, search
from canorder.paper.sum_own_levels import TypeRates, exact_law, likely_error, two_point_law
from canorder.paper.thresholds import thresholds

MOST_GROUPS = 25_000  # of the rivals' types; up to here (22) is summed exactly
_TRUSTED_ERROR = 1e-4  # of a cost from the two-point law; more than this gets a warning

# How many strategies to try. Work is counted in values of g, and the figures below are measured.
_QUICK_TRIALS = 25
_EXACT_TRIALS = (2, 200)  # the fewest and the most; between them, as many as the next line allows
_EXACT_SEARCH_WORK = 5e6
_MOST_WORK = 2e7  # for one strategy: about a third of a second
_PRODUCTS_PER_VALUE = 200  # of a cost and its chance, in the time of one value of g
_GROUP_MEMBER_WORK = 5  # for each rival in each group of the exact law
_MOMENT_WORK = 10  # for each rival, type and total of the two-point law
_TYPE_OVERHEAD = 5000  # Python's own time for each type,
_RIVAL_OVERHEAD = 500  # and for each rival of each type


@dataclass(frozen=True)
class Equilibrium:
    """The strategy that all the players share, and how far it is from an equilibrium."""

    policies: list[Policy]  # one for each type
    regret: float  # 0 in an equilibrium


def _count_groups(n_types: int, n_rivals: int) -> int:
    """How many unordered groups of types the rivals can form."""
    return math.comb(n_types + n_rivals - 1, n_rivals)


def _opportunity_law(
    types: Sequence[Item],
    policies: Sequence[Policy],
    n_items: int,
    etas: Sequence[float],
    exact: bool,
) -> Law:
    """The law of each type's opportunity rate μ, when every rival follows `policies`."""
    demand = item_array(types, "demand_rate").astype(np.int64)
    S, c, s = level_arrays(policies)
    rates = TypeRates(demand, forcing=demand / (S - s), joining=demand / (S - c))
    n_rivals = n_items - 1
    if exact and _count_groups(len(types), n_rivals) <= MOST_GROUPS:
        return exact_law(rates, n_rivals, np.array(etas))
    return two_point_law(rates, n_rivals, np.array(etas))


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
    law = _opportunity_law(types, policies, n_items, etas, exact)
    tables = []
    for item, policy, rates, chances in zip(types, policies, law.values, law.chances):
        costs = cost_curve(item, policy.S, policy.s, rates[None])  # c by outcome
        tables.append(costs @ chances)
    return tables


def best_responses(
    types: Sequence[Item],
    policies: Sequence[Policy],
    n_items: int,
    etas: Sequence[float],
    exact: bool = True,
) -> Responses:
    """Each type's best c against `policies`, and the share of its cost that moving there saves."""
    tables = type_costs(types, policies, n_items, etas, exact)
    levels = np.array([policy.c for policy in policies])
    regrets = np.zeros(len(policies))
    for index, (policy, table) in enumerate(zip(policies, tables)):
        worst = table.max(axis=1)  # over η, for each c
        best_row = first_minimum(worst)
        cost_now = worst[policy.c - policy.s]
        best_cost = worst[best_row]
        stays = first_minimum(np.array([cost_now, best_cost])) == 0  # as it does in a tie
        if not stays:
            levels[index] = policy.s + best_row
            regrets[index] = 1 - best_cost / cost_now
    return Responses(levels, regrets)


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
    game = _checked_game(types, n_items, etas, safety_factor)
    found = _solve(game)
    _warn_if_rough(game, found.policies)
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
    game = _checked_game(types, n_items, etas, safety_factor)
    found = _solve(game)
    _warn_if_rough(game, found.policies)
    return found


@dataclass(frozen=True)
class _Game:
    """All that is fixed while the types choose their c."""

    types: list[Item]
    n_items: int
    etas: list[float]
    S: Ints  # one for each type
    s: Ints

    @property
    def n_rivals(self) -> int:
        return self.n_items - 1

    @property
    def n_levels(self) -> int:
        """The choices of c, counted over all the types."""
        return int((self.S - self.s).sum())

    def policies(self, strategy: Strategy) -> list[Policy]:
        return [Policy(S, c, s) for S, c, s in zip(self.S, strategy, self.s)]

    def respond(self, strategy: Strategy, exact: bool) -> Responses:
        return best_responses(self.types, self.policies(strategy), self.n_items, self.etas, exact)


def _checked_game(
    types: Iterable[Item], n_items: int, etas: Iterable[float], safety_factor: float
) -> _Game:
    """The game that a caller's arguments describe, or a ValueError."""
    types = item_list(types, "types")
    n_items = whole_number("n_items", n_items, least=1)
    etas = [float(eta) for eta in eta_list(etas)]
    _check_rates(types)
    S, s = np.array([thresholds(item, safety_factor) for item in types]).T
    game = _Game(types, n_items, etas, S, s)
    _check_size(game)
    return game


def _check_rates(types: Sequence[Item]) -> None:
    """The prior is Poisson, so each type needs a whole demand rate of its own."""
    rates = {whole_number("the demand_rate of every type", item.demand_rate) for item in types}
    if len(rates) < len(types):
        raise ValueError("two types have the same demand_rate: give one Item for each rate")


def _check_size(game: _Game) -> None:
    if _two_point_work(game) > _MOST_WORK:
        raise ValueError(
            f"a game of {game.n_items} items, {len(game.types)} types and {game.n_levels} levels "
            "in all is too large: use fewer items or types, or count demand in larger units"
        )


def _solve(game: _Game) -> Equilibrium:
    """The quick sum finds the way. Where the exact one is within reach, it has the last word."""
    halfway = tuple((game.S + game.s) // 2)
    strategy, regret = search(partial(game.respond, exact=False), halfway, _QUICK_TRIALS)
    if _can_sum_exactly(game):
        trials = np.clip(_EXACT_SEARCH_WORK / _exact_work(game), *_EXACT_TRIALS)
        strategy, regret = search(partial(game.respond, exact=True), strategy, trials)
    return Equilibrium(game.policies(strategy), regret)


def _warn_if_rough(game: _Game, policies: Sequence[Policy]) -> None:
    """Warn if the answer rests on the two-point law, and that may be too far out."""
    if _can_sum_exactly(game):
        return
    law = _opportunity_law(game.types, policies, game.n_items, game.etas, exact=False)
    error = likely_error(law)
    if error > _TRUSTED_ERROR:
        warnings.warn(
            "the game is too large to sum exactly, and its types are so unlike that costs "
            f"and regret may be off by {error:.1g} of the cost",
            stacklevel=3,  # the caller of `equilibrium` or `least_regret`
        )


def _can_sum_exactly(game: _Game) -> bool:
    n_groups = _count_groups(len(game.types), game.n_rivals)
    return n_groups <= MOST_GROUPS and _exact_work(game) <= _MOST_WORK


def _exact_work(game: _Game) -> float:
    """The work of judging one strategy by the exact law."""
    n_groups = _count_groups(len(game.types), game.n_rivals)
    for_costs = game.n_levels * (1 + len(game.etas) / _PRODUCTS_PER_VALUE)
    per_group = for_costs + _GROUP_MEMBER_WORK * game.n_rivals + len(game.etas)
    return n_groups * per_group + _overhead(game)


def _two_point_work(game: _Game) -> float:
    """The work of judging one strategy by the two-point law."""
    n_types = len(game.types)
    range_of_totals = game.n_rivals * np.ptp(item_array(game.types, "demand_rate"))
    n_totals = min(_count_groups(n_types, game.n_rivals), int(range_of_totals + 1))
    per_point = game.n_levels + n_types * len(game.etas)
    per_total = 2 * per_point + _MOMENT_WORK * n_types * game.n_rivals
    return n_totals * per_total + _overhead(game)


def _overhead(game: _Game) -> int:
    return len(game.types) * (_TYPE_OVERHEAD + _RIVAL_OVERHEAD * game.n_rivals)
