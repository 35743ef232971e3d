"""Our recommended policies: a local search from the decomposition and its kin."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from canorder._support.checks import floor_list, whole
from canorder._support.progress import Report, progress
from canorder.paper.model import Item, Policy, item_list
from canorder.system.approximate import RepairedModel
from canorder.system.exact import TooLarge, item_costs
from canorder.system.single import decompose, independent

_MOST_WORK = 8e9  # multiplications for each judge: a few seconds, but the same on every machine
_QUICK_WORK = 4e7  # a system is small if one exact cost takes less than this
_SURCHARGE_SHARES = (0.6, 0.35, 0.2, 0.1)
_STEP_SHARES = (0.25, 0.1, 0.04, 0)  # of S - s; a step is never less than one unit
_STARTS = 4  # how many of the best starting points are improved
_WIDEST_SPAN = 5000  # an item with a larger S - s is counted in packs

Move = tuple[int, int, int]  # of S, c and s
_MOVES = [
    (-1, -1, 0), (1, 1, 0), (0, 1, 0), (0, -1, 0), (-1, 0, 0), (1, 0, 0), (-1, 1, 0), (1, -1, 0),
]  # fmt: skip
_FLOOR_MOVES = [(0, 0, 1), (0, 0, -1), (1, 1, 1), (-1, -1, -1)]


def _exact_work(items: Sequence[Item], policies: Sequence[Policy]) -> float:
    """Roughly what an exact cost takes: all the states, swept until the chain forgets its start."""
    sold = [(item.demand_rate, p) for item, p in zip(items, policies) if item.demand_rate]
    states = min(math.prod(p.S - p.s + 1 for _, p in sold), 10**18)
    cycles = [(p.S - p.s) / rate for rate, p in sold]
    # Items that seldom join only drift into step, which takes longer the larger their orders.
    drift = max(max(p.S - p.s - 2 * (p.c - p.s), 0) ** 2 / (p.S - p.s) for _, p in sold)
    return states * len(sold) * (20 + 10 * max(cycles) / min(cycles) + drift) + 3e5


class _Judge:
    """The cost of policies, exact or by the model; infinite if that is too much work."""

    def __init__(self, items: Sequence[Item], report: Report, *, exact: bool) -> None:
        self.items, self.report, self.exact, self.exact_work = items, report, exact, 0.0
        self.model = RepairedModel(items, tolerance=1e-7)
        kind_of = {item: i for i, item in enumerate(items)}
        self.kinds = [kind_of[item] for item in items]
        self.known: dict[tuple, float] = {}

    @property
    def spent(self) -> bool:
        return self.model.work + self.exact_work > _MOST_WORK

    def __call__(self, policies: Sequence[Policy]) -> float:
        # Like items may swap policies.
        key = tuple(sorted((kind, p.S, p.c, p.s) for kind, p in zip(self.kinds, policies)))
        if key not in self.known:
            try:
                self.known[key] = math.inf if self.spent else self._cost(policies)
            except TooLarge:
                self.known[key] = math.inf
            share = min((self.model.work + self.exact_work) / _MOST_WORK, 1)
            self.report(0.2 + 0.4 * (self.exact + share))  # the starts, the model, the exact cost
        return self.known[key]

    def _cost(self, policies: Sequence[Policy]) -> float:
        if not self.exact:
            return self.model.cost(policies)
        work = _exact_work(self.items, policies)
        if work > 10 * _QUICK_WORK:
            return math.inf
        self.exact_work += work
        return item_costs(self.items, policies, tolerance=1e-7)[0].sum()


def _moved(policy: Policy, move: Move, share: float) -> Policy:
    step = max(1, round(share * (policy.S - policy.s)))
    s = policy.s + move[2] * step
    S = max(policy.S + move[0] * step, s + 1)
    return Policy(S, min(max(policy.c + move[1] * step, s), S - 1), s)


def _groups(sold: Sequence[int]) -> Iterator[tuple[float, Sequence[int]]]:
    """Step sizes and the items to move together: all at once, then one by one."""
    for share in _STEP_SHARES:
        yield share, sold
    for share in _STEP_SHARES[1:]:
        yield from ((share, [i]) for i in sold)


def _improve(policies: list[Policy], judge: _Judge, moves: Sequence[Move]) -> list[Policy]:
    """Keep making any move that pays."""
    sold = [i for i, item in enumerate(judge.items) if item.demand_rate]
    cost, settled = judge(policies), None
    while policies != settled and cost < math.inf:
        settled = policies
        for share, group in _groups(sold):
            for move in moves:
                while not judge.spent:
                    trial = list(policies)
                    for i in group:
                        trial[i] = _moved(trial[i], move, share)
                    trial_cost = judge(trial)
                    if trial_cost >= cost * (1 - 1e-7):
                        break
                    policies, cost = trial, trial_cost
    return policies


def _in_step(items: Sequence[Item], floors: Sequence[int]) -> list[Policy]:
    """Everyone joins nearly every order, on the cycle that would be best for steady demand."""
    setup = sum(item.minor_cost for item in items)
    setup += max(max(item.major_cost - item.minor_cost for item in items), 0)
    cycle = math.sqrt(2 * setup / sum(item.holding_cost * item.demand_rate for item in items))
    spans = [math.ceil(item.demand_rate * cycle) or 1 for item in items]
    return [Policy(s + span, s + 3 * span // 4, s) for s, span in zip(floors, spans)]


def _in_packs(items: Sequence[Item], alone: Sequence[Policy]) -> list[Policy]:
    """Coordinate very large orders in packs of several units, above the floors of `alone`."""
    sizes = [math.ceil(2 * (policy.S - policy.s) / _WIDEST_SPAN) for policy in alone]
    packs = [
        replace(
            item,
            demand_rate=item.demand_rate / size,
            holding_cost=item.holding_cost * size,
            backorder_cost=item.backorder_cost * size,
        )
        for item, size in zip(items, sizes)
    ]
    found = coordinate(packs, [policy.s // size for policy, size in zip(alone, sizes)])
    return [
        Policy(own.s + size * (p.S - p.s), own.s + size * (p.c - p.s), own.s)
        for own, p, size in zip(alone, found, sizes)
    ]


def _search(
    items: Sequence[Item], floors: Sequence[int] | None, alone: list[Policy], report: Report
) -> list[Policy]:
    """Improve a few starting points by the model, and then by the exact cost if that is quick."""
    moves = _MOVES + _FLOOR_MOVES if floors is None else _MOVES
    starts = [decompose(items, floors, report=lambda share: report(0.1 * share))]
    floors = [policy.s for policy in starts[0]]
    for share in _SURCHARGE_SHARES:
        starts.append(decompose(items, floors, surcharge_share=share))
        report(0.1 + 0.02 * len(starts))
    starts += [_in_step(items, floors), alone]
    model, exact = _Judge(items, report, exact=False), _Judge(items, report, exact=True)
    # Each way for the items' cycles to fall into step is a local minimum, so try a few starts.
    starts = sorted(starts, key=model)[:_STARTS]
    found = sorted((_improve(start, model, moves) for start in starts), key=model)
    if exact(found[0]) == math.inf:  # too large for even a few exact costs
        return found[0]
    found.sort(key=exact)
    small = [each for each in found if _exact_work(items, each) <= _QUICK_WORK]
    return min([*(_improve(each, exact, moves) for each in small), found[0]], key=exact)


def coordinate(
    items: Iterable[Item], must_order: Iterable[int] | None = None, seed: int = 0
) -> list[Policy]:
    """Can-order policies that make the total cost of all the items low.

    Parameters
    ----------
    items : list of Item
        The items that share orders. Each needs a holding cost h above 0.
    must_order : list of int, optional
        Each item's must-order level s, in units. Without it each s is chosen too, and every item
        then needs a backorder cost p above 0.
    seed : int, optional
        Has no effect, since the search uses no random numbers. Programs may still pass it.

    Returns
    -------
    list of Policy
        The levels (S, c, s) of each item. For their cost, use `system_cost`, `approximate_cost`
        or `simulate`.

    Notes
    -----
    The aim is the least sum of g = (I + A Q + a (1 - Q)) / T, the paper's equation (11), in the
    true system. This is a local search, so it proves no optimum. It moves the levels while that
    lowers `approximate_cost`, and then, in a small system, while that lowers `system_cost`. Each
    stage stops after a fixed amount of arithmetic, with the best policies so far. If an item
    would order over 5,000 units at a time, the search moves in packs of several units, and any s
    that it chooses is the best for that item alone.

    Examples
    --------
    >>> coordinate([Item(10, 80, 15, 2)] * 2, must_order=[19, 19])[0]
    Policy(S=42, c=34, s=19)
    >>> coordinate([Item(10, 80, 15, 2, lead_time=1, backorder_cost=18)] * 2)[0]
    Policy(S=32, c=24, s=6)
    """
    whole("seed", seed, least=0)
    items = item_list(items)
    floors = None if must_order is None else floor_list(must_order, len(items))
    if floors is None and (free := [i for i, item in enumerate(items) if not item.backorder_cost]):
        raise ValueError(
            f"choosing s needs a backorder_cost above 0, or ordering never pays, but items"
            f"[{free[0]}] has none: give it one, or give the levels s as must_order"
        )
    alone = independent(items, floors)
    if sum(item.demand_rate > 0 for item in items) < 2:
        return alone
    if max(policy.S - policy.s for policy in alone) > _WIDEST_SPAN:
        return _in_packs(items, alone)
    with progress("coordinate") as report:
        return _search(items, floors, alone, report)
