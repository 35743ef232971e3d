"""A demand history: a table's figures, set out by period and item."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.paper.model import Floats, Ints
from canorder.planning.reading.columns import COST_WORDS
from canorder.planning.reading.layout import Layout, find_layout, usual_headings
from canorder.planning.reading.numbers import read_numbers
from canorder.planning.reading.options import Format
from canorder.planning.reading.periods import Periods, Spacing, read_periods
from canorder.planning.reading.sources import Source, read_table
from canorder.planning.reading.table import check_cells, listed, respellings
from canorder.planning.reading.totals import find_totals

__all__ = ["COST_WORDS", "History", "read_history"]

MOST_FIGURES = 20_000_000  # periods × items


@dataclass(frozen=True)
class History:
    """Arrays are periods × items, oldest first, with NaN where nothing is known."""

    periods: list[str]
    items: list[str]
    demand: Floats
    costs: dict[str, Floats]  # those of COST_WORDS that the file has
    notes: dict[str, str]  # by item: what was done about returns and gaps
    # The units returned: how far below 0 a period's figure was, where `demand` now has 0.
    returns: Floats = field(default_factory=lambda: np.zeros(0))
    summary: str = ""  # what was read, in one line
    spacing: Spacing | None = None  # None if the periods are not dates

    def __post_init__(self) -> None:
        if np.shape(self.returns) != np.shape(self.demand):
            object.__setattr__(self, "returns", np.zeros(np.shape(self.demand)))

    def __setstate__(self, state: dict) -> None:
        """A pickle from an earlier release lacks some fields, which then get their defaults."""
        vars(self).update(vars(History(**state)))

    def days(self, count: int) -> np.ndarray | None:
        """The first day of each of `count` periods, even past the end; None without dates."""
        return self.spacing.days(count) if self.spacing else None

    def before(self, period: int) -> "History":
        costs = {name: values[:period] for name, values in self.costs.items()}
        return replace(
            self,
            periods=self.periods[:period],
            demand=self.demand[:period],
            costs=costs,
            returns=self.returns[:period],
        )


def _items(layout: Layout) -> tuple[Ints, list[str]]:
    """The item of each row (0 in a wide table), and the items' names in the file's order."""
    table = layout.table
    if layout.item is None:
        return np.zeros(len(table.cells), dtype=np.int64), [table.header[k] for k in layout.demand]
    codes, names = pd.factorize(table.cells[:, layout.item])
    for code in np.flatnonzero(names == ""):
        place = table.place(int(np.argmax(codes == code)), layout.item)
        raise ValueError(f"{place}: the item has no name")
    return codes, list(names)


def _added(periods: Periods, columns: Ints, values: Floats, width: int) -> Floats:
    """The values added up by period and column. A row's values go to adjoining columns."""
    inside = (periods.of_row >= 0) & (periods.of_row < periods.count)
    slots = (periods.of_row * width + columns)[inside, None] + np.arange(values.shape[1])
    sums = np.bincount(slots.ravel(), values[inside].ravel(), periods.count * width)
    return sums.reshape(periods.count, width).astype(float)


def _without_total_stores(layout: Layout, periods: Periods, figures: Floats) -> Floats:
    """The figures with 0 for a store such as "All", which adding up would count twice."""
    for column in layout.stores:
        codes, names = pd.factorize(layout.table.cells[:, column])
        check_cells(f"{layout.table.name}, by store,", periods.count * len(names), MOST_FIGURES)
        by_store = _added(periods, codes, np.nansum(figures, axis=1, keepdims=True), len(names))
        totals = find_totals(layout.table.name, "store", list(names), by_store)
        figures = np.where(np.isin(codes, totals)[:, None], 0, figures)
    return figures


def _demand(
    layout: Layout, periods: Periods, items: Ints, width: int, figures: Floats, form: Format
) -> Floats:
    name = layout.table.name
    if form.sum_by:
        figures = _without_total_stores(layout, periods, figures)
    known = _added(periods, items, ~np.isnan(figures), width) > 0
    blank = _added(periods, items, np.isnan(figures), width) > 0
    demand = np.where(known, _added(periods, items, np.nan_to_num(figures), width), np.nan)
    if (partial := (known & blank).sum()) and form.gaps != "zero":
        demand[blank] = np.nan
        log.warning(
            "%s: %d sum(s) have a blank cell, and are left out; --gaps zero counts a blank as 0",
            name, partial,
        )  # fmt: skip
    if form.sum_by and form.gaps != "skip":
        demand[~known & ~blank] = 0
        if empty := (~known & ~blank).all(axis=1).sum():
            log.warning(
                "%s: %d %s(s) have no row at all, and count as 0; --gaps skip leaves them out",
                name, empty, form.sum_by,
            )  # fmt: skip
    return demand


def _mend(demand: Floats, periods: list[str], form: Format) -> str:
    """Deal with one item's returns and blanks in place, and say what was done."""

    def some(where: Ints) -> str:
        return listed([periods[k] for k in where])

    notes = []
    if len(returns := np.flatnonzero(demand < 0)):
        demand[returns] = 0
        notes.append(f"negative demand in period {some(returns)} is a return, counted as 0")
    blank, zero = np.isnan(demand), form.gaps == "zero"
    on_sale = np.logical_or.accumulate(~blank)
    if len(blanks := np.flatnonzero(blank & on_sale)):
        demand[blanks] = 0 if zero else np.nan
        outcome = "counted as 0" if zero else "left out (--gaps zero counts it as 0)"
        notes.append(f"the gap in period {some(blanks)} is {outcome}")
    if zero and not on_sale[0] and 0 < on_sale.sum() < 8:
        notes.append(
            f"the rate rests on the {on_sale.sum()} period(s) from its first figure; if it was on "
            "sale before, give it a 0 in the first period"
        )
    if form.sum_by and not blank.any() and (sold := demand > 0).sum() > 3:
        start = int(sold.argmax())
        # So many periods without a receipt would be rare for an item that was on sale.
        if start > 3 and (1 - sold.sum() / (len(sold) - start + 1)) ** start < 1e-3:
            notes.append(
                f"the periods before its first sale, in {periods[start]}, count as 0, which "
                "understates a new item (--gaps skip leaves out periods without a row)"
            )
    return "; ".join(notes)


def read_history(path: Source, form: Format | None = None) -> History:
    """Read a file or a DataFrame as docs/input.md describes, or raise a ValueError."""
    form = form or Format()
    layout = find_layout(read_table(path, usual_headings(form), form.encoding, "history"), form)
    table, numeric = layout.table, [*layout.costs.values(), *layout.demand]
    item = [] if layout.item is None else [layout.item]
    used = {layout.period, *layout.calendar.values(), *item, *numeric}
    table.refuse_unsaved(used)

    items, names = _items(layout)
    periods = read_periods(layout, items, form)
    check_cells(f"{table.name}, as periods × items,", periods.count * len(names), MOST_FIGURES)
    prices, figures = np.hsplit(read_numbers(table, numeric, form.decimal), [len(layout.costs)])
    for row, column in np.argwhere(prices < 0):
        raise ValueError(f"{table.place(row, numeric[column])}: a cost cannot be negative")

    table.report_unused(used.union(layout.stores if form.sum_by else ()))
    demand = _demand(layout, periods, items, len(names), figures, form)
    if np.isnan(demand).all():
        raise ValueError(f"{table.name} has no demand figures: every such cell is blank")
    chosen = not item and set(form.demand_column or ()) - {"*"}
    totals = set() if chosen else set(find_totals(table.name, "item", names, demand))
    order = sorted(range(len(names)), key=names.__getitem__) if item else range(len(names))
    kept = [k for k in order if k not in totals]
    costs, width = {}, len(names) if item else 1
    for name, values in zip(layout.costs, prices.T[:, :, None]):  # the mean of a period's rows
        count = _added(periods, items, ~np.isnan(values), width)
        mean = _added(periods, items, np.nan_to_num(values), width) / np.where(count, count, np.nan)
        costs[name] = np.broadcast_to(mean, demand.shape)[:, kept]
    names, demand, labels = [names[k] for k in kept], demand[:, kept], periods.names()

    for one, other in list(respellings(names).items())[:5]:
        log.warning("%s: %r and %r look alike, but are planned as two", table.name, other, one)
    returns = np.where(demand < 0, -demand, 0)
    notes = {n: note for n, own in zip(names, demand.T) if (note := _mend(own, labels, form))}
    for name in list(notes)[:5]:
        log.warning("%s, item %r: %s", table.name, name, notes[name])
    if len(notes) > 5:
        log.warning("%d more items have returns or gaps; plan notes each", len(notes) - 5)
    if not item:
        layout = replace(layout, demand=[layout.demand[k] for k in kept])
    summary = (
        f"{table.name}: read {_counted(len(names), 'item')} over "
        f"{_counted(len(labels), form.sum_by or 'period')}, {labels[0]} to {labels[-1]}; {layout}"
    )
    log.info("%s", summary)
    return History(labels, names, demand, costs, notes, returns, summary, periods.spacing)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
