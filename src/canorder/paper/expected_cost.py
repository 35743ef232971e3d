"""The opportunity rate (7), and the expected cost (22) when the rivals share one policy.

A cost table has a row for each c = s, ..., S - 1 and a column for each η.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from canorder._support.checks import eta_list, whole_number
from canorder._support.progress import progress
from canorder.paper.cycle_cost import cost_curve
from canorder.paper.model import Floats, Ints, Item, Policy, level_arrays
from canorder.paper.sum_shared_levels import cross_law, total_law

_BLOCK = 300_000  # pairs of c and total held at once
_MOST_WORK = 1e10  # values of g, or the like of them: about ten minutes
_MOST_ENTRIES = 5e7  # in any one array


def opportunity_rate(
    rates: ArrayLike, policies: Sequence[Policy], *, include_self: bool = True
) -> Floats:
    """Equation (7) as written, for item 0. The last axis of `rates` runs over the items.

    >>> round(float(opportunity_rate([10] * 4, [Policy(38, 29, 19)] * 4)), 2)
    6.84
    """
    rates = np.asarray(rates, dtype=float)
    S, c, s = level_arrays(policies)
    alone, joining = rates / (S - s), rates / (S - c)
    others = alone[..., 0 if include_self else 1 :].sum(axis=-1, keepdims=True) - alone
    return (alone + joining * others)[..., 1:].sum(axis=-1)


def costs_given_total(
    item: Item,
    S: int,
    s: int,
    n_items: int,
    totals: Ints,
    others_c: int | None = None,
    *,
    as_printed: bool = False,
    include_self: bool = True,
) -> Floats:
    """The expected cost of each c (rows) given the sum of the rivals' rates (columns)."""
    cross, weights = cross_law(n_items - 1, totals)
    total = totals[:, None]
    products = cross + total * item.demand_rate * include_self
    rival_c = np.arange(s, S) if others_c is None else np.array([others_c])
    rates = (total + products / (S - rival_c)[:, None, None]) / (S - s)
    return np.einsum("ctn,tn->ct", cost_curve(item, S, s, rates, as_printed=as_printed), weights)


def _check_work(item: Item, S: int, s: int, n_rivals: int, etas: Sequence[float]) -> None:
    """Refuse a cost table that would take too long or too much memory."""
    highest = n_rivals * max(etas)
    per_eta = 16 * highest**0.5 + 25  # about as many totals as `total_law` keeps
    totals = min(len(etas) * per_eta, highest + per_eta)
    has_closed_form = item.lead_time == 0 and s >= 0
    work = 6 * (S - s) * totals * (1 if has_closed_form else 1 + (S - s) / 100)
    if n_rivals * min(etas) < 500:  # the law of small totals is built one rival at a time
        work += 5e4 * n_rivals
    entries = max(totals * len(etas), (S - s) * max(len(etas), 6))
    if work > _MOST_WORK or entries > _MOST_ENTRIES:
        raise ValueError(
            f"a game of {n_rivals + 1:,} items, {S - s:,} levels and {len(etas):,} etas up to "
            f"{max(etas):g} is too large: use fewer items or etas, or count in bigger units"
        )


def expected_costs(
    item: Item,
    S: int,
    s: int,
    n_items: int,
    etas: Iterable[float],
    others_c: int | None = None,
    **readings: bool,
) -> Floats:
    """The cost table of (22). Rivals use `others_c`, or else the candidate c itself.

    Cutting the sum changes a cost by at most `sum_shared_levels.TAIL` times the range of g over μ.
    """
    S, s = whole_number("S", S), whole_number("s", s)
    Policy(S, s if others_c is None else whole_number("others_c", others_c), s)
    n_items = whole_number("n_items", n_items, least=1)
    etas = tuple(map(float, eta_list(etas)))
    _check_work(item, S, s, n_items - 1, etas)
    totals, chances = total_law(n_items - 1, etas)
    width = max(_BLOCK // (S - s), 1)
    table = np.zeros((S - s, len(etas)))
    with progress("robust_can_order") as report:
        for start in range(0, len(totals), width):
            block = slice(start, start + width)
            given = costs_given_total(item, S, s, n_items, totals[block], others_c, **readings)
            table += given @ chances[block]
            report(min(block.stop / len(totals), 1))
    return table
