"""Look at one item's demand for what would mislead a forecast, and say what to do about it.

`sales` holds the known figures, oldest first, and `periods` their labels.
"""

from collections.abc import Sequence
from math import lgamma, log

import numpy as np

from canorder.paper.model import Floats

_RARE = log(0.001)  # a run of periods without a sale that is less likely than this is no accident
_SOLD_OUT_AT_MOST = 7  # periods
_LONG_SILENCE = 24  # periods
SMALL_UNITS = "levels are whole units, too coarse for these fractions: count in smaller units"


def _silence(sales: Floats) -> tuple[int, bool]:
    """The periods since the last sale, and whether chance alone would rarely leave so many."""
    sold = np.flatnonzero(sales)
    n, before, k = len(sales), int(sold[-1]) + 1, len(sold)
    # The chance that k selling periods, scattered at random among n, all come this early.
    chance = lgamma(before + 1) - lgamma(before - k + 1) - lgamma(n + 1) + lgamma(n - k + 1)
    return n - before, chance < _RARE


def no_longer_sold(demand: Floats) -> str:
    """Why the item should not be stocked, or nothing. `demand` has NaN where it is unknown."""
    known = np.flatnonzero(~np.isnan(demand))
    zeros, rare = _silence(demand[known])
    # A table often just stops listing a dead item, so blanks count towards a long silence.
    silent, listed = len(demand) - 1 - np.flatnonzero(demand > 0)[-1], len(demand) - known[0]
    if (rare and zeros > _SOLD_OUT_AT_MOST) or silent >= max(_LONG_SILENCE, 0.4 * listed):
        return (
            f"no longer sold (no sale in the last {silent} periods), so not ordered: if it was "
            "only sold out or out of season, enter estimates of its demand for those periods"
        )
    return ""


def cancel_returns(demand: Floats, returns: Floats, periods: Sequence[str]) -> tuple[Floats, str]:
    """Set each return far above the usual sale against the latest sale that could explain it."""
    if not (returns > 0).any() or not (demand > 0).any():
        return demand, ""
    demand, notes = demand.copy(), []
    for t in np.flatnonzero(returns > 0).tolist():
        for sale in np.flatnonzero(demand[:t] >= returns[t])[-1:].tolist():
            others = np.delete(demand, sale)
            if not (others > 0).any() or returns[t] > 3 * np.median(others[others > 0]):
                demand[sale] -= returns[t]
                notes.append(
                    f"the return of {returns[t]:.10g} in period {periods[t]} is set against the "
                    f"sale in period {periods[sale]}"
                )
    more = [f"so are {len(notes) - 3} more"] if len(notes) > 3 else []
    return demand, "; ".join(notes[:3] + more)


def outliers(sales: Floats, periods: Sequence[str]) -> tuple[float, str]:
    """Up to three periods without which the standard deviation would be under half as large.

    Returns the largest as a multiple of the other periods' mean sale (0 if none), and a note.
    """
    ranked, selling = np.argsort(-sales, kind="stable"), int(np.count_nonzero(sales))
    for count in range(1, min(3, selling // 3) + 1):
        rest = sales[ranked[count:]]
        typical = rest.sum() / (selling - count)
        if sales[ranked[count - 1]] <= 2 * typical:
            break
        if sales.var() > 4 * max(rest.var(), rest.mean()):
            named = " and ".join(f"{sales[t]:.10g} in period {periods[t]}" for t in ranked[:count])
            return sales.max() / typical, (
                f"the levels are driven by an outlier, {named}: correct it or leave it blank if "
                "it will not recur"
            )
    return 0.0, ""


def few_sales(sales: Floats, periods: Sequence[str]) -> str:
    """Name the periods behind a rate that rests on one or two."""
    sold = np.flatnonzero(sales).tolist()
    if len(sold) > 2:
        return ""
    named = " and ".join(f"{sales[t]:.10g} in period {periods[t]}" for t in sold)
    return f"the rate rests on {'one period' if len(sold) == 1 else 'two periods'}, {named}"


def _dropped(sales: Floats, count: int) -> bool:
    """Whether the last `count` periods are all far below the fourteen before them."""
    recent, highest = sales[:-count][-14:], sales[-count:].max()
    if len(recent) < 4 or highest >= 0.6 * recent.min():
        return False
    variance = max(np.mean(np.diff(recent) ** 2) / 2, recent.mean())  # differences ignore a trend
    return highest < np.median(recent[-5:]) - 3 * np.sqrt(variance / count)


def suspect_end(sales: Floats, periods: Sequence[str], subject: str = "demand") -> str:
    """Say so if the last periods look incomplete or sold out."""
    if not sales.any():
        return ""
    silent, rare = _silence(sales)
    counts = range(min(_SOLD_OUT_AT_MOST, len(sales)), 0, -1)
    count = next((count for count in counts if _dropped(sales, count)), silent if rare else 0)
    if count == 1:
        return (
            f"{subject} drops to {sales[-1]:.10g} in the last period, {periods[-1]}: if that is "
            "incomplete or was sold out, remove it or leave it blank, or the rate is too low"
        )
    if count:
        return (
            f"{subject} drops to {sales[-count:].mean():.3g} in the last {count} periods, from "
            f"{periods[-count]}: if they are incomplete or were sold out, leave them blank, or "
            "the rate is too low"
        )
    return ""


def coarse_units(sales: Floats) -> str:
    """Say so if demand comes in fractions of a unit that is large beside it."""
    sold = sales[sales > 0]
    fractional = np.abs(sold - np.rint(sold)) > 1e-6 * sold
    coarse = len(sold) and fractional.mean() >= 0.5 and sold.mean() < 10
    return SMALL_UNITS if coarse else ""
