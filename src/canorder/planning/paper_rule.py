"""The paper's own levels, for comparison in a backtest. They ignore fill rate and lead time."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from canorder.paper.expected_cost import costs_given_total
from canorder.paper.model import Floats, Ints, Item
from canorder.paper.thresholds import SAFETY_FACTOR, thresholds
from canorder.planning.levels import NEVER
from canorder.planning.outlook import Outlook

_MOST_LEVELS = 96  # from s to S; a wider range is counted in packs
_MOST_ITEMS = 50  # among more, only the rivals' total rate matters
_QUANTILES = ndtri((np.arange(16) + 0.5) / 16)  # in standard deviations


def levels_by_paper(view: Outlook, made: Ints, periods: Ints) -> Ints:
    """The levels of `periods`, as planned before `made`: periods × (S, c, s) × items."""
    rates = view.rates(made, periods)
    costs = [cost[made] for cost in view.costs]
    levels = np.zeros((len(periods), 3, rates.shape[1]), dtype=np.int64)
    for row, figures in enumerate(np.stack([rates, *costs], axis=-1)):
        levels[row] = _one_period(figures)
    return levels


def _one_period(figures: Floats) -> Ints:
    """The rows S, c and s, from each item's rate and its major, minor and holding costs.

    They are (8), (9) and (20), with η at the two ends of the range of the items' own rates.
    """
    levels = np.tile(NEVER, len(figures))
    rates = figures[:, 0]
    stocked = np.flatnonzero(rates > 0)
    if len(stocked) == 0:
        return levels
    etas = (_two_digits(rates[stocked].min()), _two_digits(rates[stocked].max()))
    for i in stocked:
        S, s = thresholds(Item(*figures[i]), SAFETY_FACTOR, repair=True)
        rough_figures = tuple(map(_two_digits, figures[i]))
        c = s + joining_range(rough_figures, S - s, len(stocked), etas)
        levels[:, i] = S, c, s
    return levels


def _two_digits(value: float) -> float:
    """Two digits are enough to choose c, and let many periods share one search."""
    return float(f"{value:.2g}")


@lru_cache(maxsize=4096)
def joining_range(
    figures: tuple[float, ...], gap: int, n_items: int, etas: tuple[float, ...]
) -> int:
    """The c - s of (20), where S - s is `gap`. Stock below s costs the same whatever c is.

    The sum (22) is taken at a few quantiles of the rivals' total rate, so it is quick at any size.
    """
    rate, major, minor, holding = figures
    if n_items < 2 or minor >= major:
        return 0
    steps = min(gap, _MOST_LEVELS)
    pack = gap / steps
    in_packs = Item(rate / pack, major, minor, holding * pack)

    # The rivals' total rate is Poisson, and so nearly normal. There is a row for each η.
    mean_total = (n_items - 1) * np.array(etas)[:, None]
    totals = np.maximum(mean_total + _QUANTILES * np.sqrt(mean_total), 0)
    totals_in_packs = np.rint(totals / pack).astype(int)

    distinct, which = np.unique(totals_in_packs, return_inverse=True)  # to price each only once
    costs = costs_given_total(in_packs, steps, 0, min(n_items, _MOST_ITEMS), distinct)
    expected = costs[:, which.reshape(totals.shape)].mean(axis=2)
    worst = expected.max(axis=1)
    return round(pack * worst.argmin())
