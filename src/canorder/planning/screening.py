"""Look at one item's demand for what would mislead a forecast, and say what to do about it.

`sales` holds the known figures, oldest first, and `periods` their labels.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from canorder._support.log import log
from canorder.paper.model import Floats
from canorder.planning.forecast import so_far
from canorder.planning.reading.history import History
from canorder.planning.reading.table import listed

LARGEST = 1e11  # units; far larger figures are codes in the wrong column
_RARE = np.log(0.001)  # a run without a sale that is less likely than this is no accident
_SOLD_OUT_AT_MOST = 7  # periods
_LONG_SILENCE = 24  # periods
_SHORT_HISTORY = 26  # periods
_NOTABLE_MISS = 0.03  # in the fill rate
NO_LONGER_SOLD = (
    "no longer sold (no sale in the last {silent} periods), so not ordered: if it was only sold "
    "out or out of season, enter estimates of its demand for those periods"
)
SMALL_UNITS = "levels are whole units, too coarse for these fractions: count in smaller units"


def joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))


def known(demand: Floats, periods: Sequence[str]) -> tuple[Floats, list[str]]:
    """The figures that are not blank, and their periods."""
    rows = np.flatnonzero(~np.isnan(demand))
    return demand[rows], [periods[t] for t in rows.tolist()]


def _rarely_so_early(n: Floats | int, before: Floats, k: Floats | int) -> np.ndarray:
    """Whether k selling periods, scattered at random among n, would rarely all be in `before`."""
    chance = gammaln(before + 1) - gammaln(before - k + 1) - gammaln(n + 1) + gammaln(n - k + 1)
    return chance < _RARE


def no_longer_sold(demand: Floats) -> np.ndarray:
    """Whether each item had stopped selling, before each period and after the last."""
    seen, sold = so_far(~np.isnan(demand)), so_far(demand > 0)
    row = np.arange(len(seen))[:, None]
    last_sale = np.maximum.accumulate(row * (np.diff(sold, axis=0, prepend=0) > 0))
    before = np.take_along_axis(seen, last_sale, axis=0)
    stopped = _rarely_so_early(seen, before, sold) & (seen - before > _SOLD_OUT_AT_MOST)
    # A table often just stops listing a dead item, so blanks count towards a long silence.
    return stopped | (row - last_sale >= np.maximum(_LONG_SILENCE, 0.4 * (seen > 0).cumsum(axis=0)))


def cancel_returns(history: History) -> tuple[History, set[int]]:
    """Set each return far above the usual sale against the latest sale that could explain it.

    Returns the history without those sales, and the periods of those returns.
    """
    demand, notes, found = history.demand.copy(), dict(history.notes), {}
    for t, i in np.argwhere(history.returns > 0).tolist():
        returned, name = history.returns[t, i], history.items[i]
        for sale in np.flatnonzero(demand[:t, i] >= returned)[-1:].tolist():
            others = np.delete(demand[:t, i], sale)
            if not (others > 0).any() or returned > 3 * np.median(others[others > 0]):
                demand[sale, i] -= returned
                found[t] = (
                    f"the return of {returned:.10g} in period {history.periods[t]} is set against "
                    f"the sale in period {history.periods[sale]}"
                )
                notes[name] = joined(notes.get(name, ""), found[t])
    return replace(history, demand=demand, notes=notes), set(found)


def outliers(sales: Floats, periods: Sequence[str]) -> str:
    """Up to three periods without which the standard deviation would be under half as large."""
    ranked, selling = np.argsort(-sales, kind="stable"), int(np.count_nonzero(sales))
    for count in range(1, min(3, selling // 3) + 1):
        rest = sales[ranked[count:]]
        typical = rest.sum() / (selling - count)
        if sales[ranked[count - 1]] <= 2 * typical:
            break
        if sales.var() > 4 * max(rest.var(), rest.mean()):
            named = " and ".join(f"{sales[t]:.10g} in period {periods[t]}" for t in ranked[:count])
            return (
                f"the levels are driven by an outlier, {named}: correct it or leave it blank if "
                "it will not recur"
            )
    return ""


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
    sold = np.flatnonzero(sales)
    silent, rare = len(sales) - 1 - sold[-1], _rarely_so_early(len(sales), sold[-1] + 1, len(sold))
    counts = range(min(_SOLD_OUT_AT_MOST, len(sales)), 0, -1)
    count = next((count for count in counts if _dropped(sales, count)), silent if rare else 0)
    if not count:
        return ""
    when = "period, " if count == 1 else f"{count} periods, from "
    return (
        f"{subject} drops to {round(sales[-count:].mean(), 2):.10g} in the last {when}"
        f"{periods[-count]}: if that is incomplete or was sold out, leave it blank, or the rate "
        "is too low"
    )


def common_end(history: History) -> str:
    """A drop too small to tell in any one item may be plain in their total."""
    demand = history.demand[:, (history.demand[-1] >= 0) & ~(history.demand > LARGEST).any(axis=0)]
    total = np.where(np.isnan(demand).all(axis=1), np.nan, np.nansum(demand, axis=1))
    return suspect_end(*known(total, history.periods), "the demand of all items")


def assurance(sales: Floats, met: float, target: float) -> str:
    """Say so where the history cannot vouch for the fill rate. Its replay `met` this share."""
    if len(sales) < _SHORT_HISTORY or np.isnan(met):
        return "too short a history to check the fill rate"
    unsure = "too short or erratic a history to be sure of the fill rate"
    if met < target - _NOTABLE_MISS:
        return f"{unsure}, which would have been {met:.0%} so far"
    # Even the mean may be hardly known.
    return unsure if sales.var() / len(sales) > (sales.mean() / 4) ** 2 else ""


def coarse_units(sales: Floats) -> str:
    """Say so if demand comes in fractions of a unit that is large beside it."""
    sold = sales[sales > 0]
    fractional = np.abs(sold - np.rint(sold)) > 1e-6 * sold
    coarse = len(sold) and fractional.mean() >= 0.5 and sold.mean() < 10
    return SMALL_UNITS if coarse else ""


def warn_of_coarse_units(history: History) -> None:
    """One warning for all the items whose unit is too large for whole levels."""
    if names := [repr(n) for n, own in zip(history.items, history.demand.T) if coarse_units(own)]:
        advice = "(kilograms for tonnes, say), and divide the holding cost to match"
        log.warning("%s: %s %s", listed(names), SMALL_UNITS, advice)
