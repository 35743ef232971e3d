"""From a history to each item's forecast and levels for the next period, or the next few."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from canorder._support.checks import whole
from canorder.planning import screening
from canorder.planning.levels import calibrate, dispersions, model_levels
from canorder.planning.outlook import Outlook, outlook, suppliers
from canorder.planning.reading.history import History
from canorder.planning.reading.terms import Terms

Progress = Callable[[Sequence], Iterable]


def _note(history: History, view: Outlook, k: int, met: float, drop: str, calendar: str) -> str:
    """What to check before trusting the levels of item k of `view`."""
    for reason, applies in view.obstacles.items():
        if applies[-1, k]:
            return reason.format(silent=np.argmax(view.demand[::-1, k] > 0))
    why = "the costs do not help to predict demand" if history.costs else "no cost history"
    simple = view.forecast.level[-1, k] == view.forecast.simple[-1, k]
    sales, periods = screening.known(view.demand[:, k], history.periods)
    ends_low = view.demand[-1, k] < 0.6 * sales[-14:].mean()
    return screening.joined(
        screening.coarse_units(sales),
        screening.suspect_end(sales, periods) or (drop if ends_low else ""),
        screening.few_sales(sales, periods),
        screening.outliers(sales, periods),
        f"simple forecast: {why}" if simple else calendar,
        screening.assurance(sales, met, view.fill_rate[k]),
    )


def plan(
    history: History, terms: Sequence[Terms], progress: Progress = iter, ahead: int | None = None
) -> pd.DataFrame:
    """A row for each item, or with `ahead` for each period and item: its levels, and a note."""
    count, now = 1 if ahead is None else whole("ahead", ahead, least=1), len(history.periods)
    if count > 1000:
        raise ValueError(f"ahead must be at most 1,000 periods, got {ahead!r}")
    made, periods, days = np.full(count, now), now + np.arange(count), history.days(now + count)
    history, _ = screening.cancel_returns(history)
    drop, calendar = screening.common_end(history), ""
    if days is not None and not ahead:
        calendar = f"the levels follow the calendar, and are for {days[now]} only: see --ahead"
    rate, dispersion = np.zeros((2, count, len(terms)))
    levels = np.zeros((count, 3, len(terms)))
    notes = [history.notes.get(name, "") for name in history.items]
    for group in progress(suppliers(terms)):
        view = outlook(history, terms, group, count)
        asks, met = calibrate(view, "coordinated")
        (levels[:, :, group],) = model_levels(view, "coordinated", made, periods, asks[None, made])
        rate[:, group] = view.rates(made, periods)
        dispersion[:, group] = np.where(view.stocked[now], dispersions(view)[now], np.nan)
        for k, i in enumerate(group):
            notes[i] = screening.joined(_note(history, view, k, met[k], drop, calendar), notes[i])
    screening.warn_of_coarse_units(history)
    S, c, s = np.where(np.isnan(rate), np.nan, levels.swapaxes(0, 1)).reshape(3, -1)
    table = pd.DataFrame({"item": [*history.items] * count, "demand_rate": rate.ravel()})
    table = table.assign(s=s, c=c, S=S, dispersion=dispersion.ravel())
    table = table.assign(supplier=[own.supplier for own in terms] * count, note=notes * count)
    if ahead:
        later = [f"{history.periods[-1]} + {k + 1}" for k in range(count)]
        names = later if days is None else days[now:].astype(str)
        table.insert(0, "period", np.repeat(names, len(terms)))
    return table.astype(dict.fromkeys("scS", "Int64"))
