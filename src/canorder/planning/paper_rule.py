"""The paper's own levels, for comparison in a backtest. They ignore fill rate and lead time."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from canorder.paper.expected_cost import costs_given_total
from canorder.paper.model import Floats, Ints, Item
from canorder.paper.thresholds import SAFETY_FACTOR, thresholds
from canorder.planning.levels import NEVER

_MOST_LEVELS = 128  # from s to S; a wider range is counted in packs
_MOST_ITEMS = 50  # among more, only the rivals' total rate matters
_QUANTILES = ndtri((np.arange(16) + 0.5) / 16)  # in standard deviations


@lru_cache(maxsize=4096)
def joining_range(
    figures: tuple[float, ...], gap: int, n_items: int, etas: tuple[float, ...]
) -> int:
    """The c - s of (20), where S - s is `gap`. Stock below s costs the same whatever c is.

    The sum (22) is taken at a few quantiles of the rivals' total rate, so it is quick at any size.
    """
    levels, (rate, major, minor, holding) = min(gap, _MOST_LEVELS), figures
    if n_items < 2 or minor >= major:
        return 0
    pack, means = gap / levels, (n_items - 1) * np.c_[etas,]
    packed = Item(rate / pack, major, minor, holding * pack)
    totals = np.rint((means + _QUANTILES * np.sqrt(means)).clip(0) / pack).astype(int).ravel()
    costs = costs_given_total(packed, levels, 0, min(n_items, _MOST_ITEMS), totals)
    return round(pack * costs.reshape(levels, len(etas), -1).mean(axis=2).max(axis=1).argmin())


def paper_levels(figures: Floats) -> Ints:
    """The rows S, c and s of one period, from rows of rates and of major, minor and holding costs.

    They are (8), (9) and (20), with η at the two ends of the range of the items' own rates.
    """
    levels, stocked = np.tile(NEVER, figures.shape[1]), np.flatnonzero(figures[0] > 0)
    # Two digits are enough to choose c, and let many periods share one search.
    rough = {i: tuple(float(f"{x:.2g}") for x in figures[:, i]) for i in stocked}
    rates = sorted(own[0] for own in rough.values())
    for i, own in rough.items():
        S, s = thresholds(Item(*figures[:, i]), SAFETY_FACTOR, repair=True)
        levels[:, i] = S, s + joining_range(own, S - s, len(rough), (rates[0], rates[-1])), s
    return levels
