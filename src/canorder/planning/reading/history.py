"""A demand history: a table's figures, set out by period and item."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from canorder._support.log import log
from canorder.paper.model import Floats, Ints
from canorder.planning.reading import doubts
from canorder.planning.reading.layout import COST_WORDS, Layout, find_layout, usual_headings
from canorder.planning.reading.numbers import read_numbers
from canorder.planning.reading.options import Format
from canorder.planning.reading.periods import Periods, Spacing, read_periods
from canorder.planning.reading.sources import Source, read_table
from canorder.planning.reading.table import check_cells, listed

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
        if self.spacing is None:
            return None
        first, step = self.spacing
        return pd.date_range(first, periods=count, freq=step, unit="s").to_numpy("datetime64[D]")

    def before(self, period: int) -> "History":
        costs = {name: values[:period] for name, values in self.costs.items()}
        rows = {name: getattr(self, name)[:period] for name in ("periods", "demand", "returns")}
        return replace(self, costs=costs, **rows)


def _items(layout: Layout) -> tuple[Ints, list[str]]:
    """The item of each row (0 in a wide table), and the items' names in the file's order."""
    table = layout.table
    if layout.item is None:
        return np.zeros(len(table.cells), dtype=np.int64), [table.header[k] for k in layout.demand]
    codes, names = pd.factorize(table.cells[:, layout.item])
    for row in np.flatnonzero((names == "")[codes]):
        raise ValueError(f"{table.place(row, layout.item)}: the item has no name")
    return codes, list(names)


def _added(periods: Periods, columns: Ints, values: Floats) -> Floats:
    """The values added up by period and column. A row's values go to adjoining columns."""
    inside, width = periods.of_row >= 0, columns.max() + values.shape[1]
    slots = (periods.of_row * width + columns)[inside, None] + np.arange(values.shape[1])
    sums = np.bincount(slots.ravel(), values[inside].ravel(), len(periods.names) * width)
    return sums.reshape(-1, width).astype(float)


def _without_total_stores(layout: Layout, periods: Periods, figures: Floats) -> Floats:
    """The figures with 0 for a store such as "All", which adding up would count twice."""
    table = layout.table
    for codes, names in map(pd.factorize, table.cells[:, layout.stores].T):
        check_cells(f"{table.name}, by store,", len(periods.names) * len(names), MOST_FIGURES)
        by_store = _added(periods, codes, np.nansum(figures, axis=1, keepdims=True))
        totals = doubts.find_totals(table, "store", list(names), by_store)
        figures = np.where(np.isin(codes, totals)[:, None], 0, figures)
    return figures


def _demand(layout: Layout, periods: Periods, items: Ints, figures: Floats, form: Format) -> Floats:
    """The sums by period and item, up to the last period that has a figure."""
    warn = layout.table.warn
    known = _added(periods, items, ~np.isnan(figures)) > 0
    blank = _added(periods, items, np.isnan(figures)) > 0
    demand = np.where(known, _added(periods, items, np.nan_to_num(figures)), np.nan)
    if (partial := (known & blank).sum()) and form.gaps != "zero":
        demand[blank] = np.nan
        warn(f"leaving out {partial} sum(s) with a blank cell; --gaps zero counts a blank as 0")
    if np.isnan(demand).all():
        raise layout.table.error("there are no demand figures in any complete period")
    end = np.flatnonzero(~np.isnan(demand).all(axis=1))[-1] + 1
    if blank[end:].any():
        outcome = "count as 0, by --gaps zero" if form.gaps == "zero" else "are left out"
        warn(f"no item has a figure in the last {len(demand) - end} period(s), which {outcome}")
    if form.sum_by and form.gaps != "skip":
        demand[~known & ~blank] = 0
        if empty := (~known & ~blank).all(axis=1).sum():
            warn(f"counting {empty} {form.sum_by}(s) with no row as 0; --gaps skip leaves them out")
    return demand[:end] if blank[end:].any() and form.gaps != "zero" else demand


def _mend(demand: Floats, periods: np.ndarray, form: Format) -> str:
    """Deal with one item's returns and blanks in place, and say what was done."""
    notes = []
    if returns := listed(periods[demand < 0].tolist()):
        demand[demand < 0] = 0
        notes.append(f"negative demand in period {returns} is a return, counted as 0")
    blank, zero = np.isnan(demand), form.gaps == "zero"
    on_sale = np.logical_or.accumulate(~blank)
    if gaps := listed(periods[blank & on_sale].tolist()):
        demand[blank & on_sale] = 0 if zero else np.nan
        outcome = "counted as 0" if zero else "left out (--gaps zero counts it as 0)"
        notes.append(f"the gap in period {gaps} is {outcome}")
    if zero and not on_sale[0] and 0 < on_sale.sum() < 8:
        short = f"the rate rests on the {on_sale.sum()} period(s) from its first figure"
        notes.append(f"{short}; if it was on sale before, give it a 0 in the first period")
    if form.sum_by and not blank.any() and (sold := demand > 0).sum() > 3:
        start = int(sold.argmax())
        # So many periods without a receipt would be rare for an item that was on sale.
        if start > 3 and (1 - sold.sum() / (len(sold) - start + 1)) ** start < 1e-3:
            early = f"the periods before its first sale, in {periods[start]}, count as 0"
            notes.append(f"{early}, which understates a new item (--gaps skip leaves them out)")
    return "; ".join(notes)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def read_history(path: Source, form: Format | None = None) -> History:
    """Read a file or a DataFrame as docs/input.md describes, or raise a ValueError."""
    form = form or Format()
    layout = find_layout(read_table(path, usual_headings(form), form.encoding, "history"), form)
    table, wide, priced = layout.table, layout.item is None, layout.table.headed(COST_WORDS)
    table.refuse_unsaved(layout.used)
    items, names = _items(layout)
    doubts.check_names(table, names)
    periods = read_periods(layout, items, form)
    check_cells(f"{table.name} (periods × items)", len(periods.names) * len(names), MOST_FIGURES)
    numbers = read_numbers(table, priced + layout.demand, form.decimal)
    figures = np.ones((len(items), 1)) if form.count_rows else numbers[:, len(priced) :]
    for row, column in np.argwhere(numbers[:, : len(priced)] < 0):
        raise ValueError(f"{table.place(row, priced[column])}: a cost cannot be negative")

    table.report_unused(layout.used.union(layout.stores if form.sum_by else ()))
    doubts.check_figures(layout, figures)
    if wide and not form.demand_column:
        doubts.check_columns(layout, figures)
    if form.sum_by:
        figures = _without_total_stores(layout, periods, figures)
        doubts.check_sums(layout, periods, items, figures)
    demand = _demand(layout, periods, items, figures, form)
    chosen = wide and set(form.demand_column or ()) - {"*"}
    totals = set() if chosen else set(doubts.find_totals(table, "item", names, demand))
    order = range(len(names)) if wide else sorted(range(len(names)), key=names.__getitem__)
    kept = [k for k in order if k not in totals]
    costs = {}
    for column, values in zip(priced, numbers.T[:, :, None]):  # the mean of a period's rows
        count = _added(periods, items, ~np.isnan(values))
        mean = _added(periods, items, np.nan_to_num(values)) / np.where(count, count, np.nan)
        costs[table.keys[column]] = np.broadcast_to(mean[: len(demand)], demand.shape)[:, kept]
    names, demand = [names[k] for k in kept], demand[:, kept]
    labels, returns = np.array(periods.names[: len(demand)]), np.where(demand < 0, -demand, 0)

    notes = {n: note for n, own in zip(names, demand.T) if (note := _mend(own, labels, form))}
    for name in list(notes)[:5]:
        log.warning("%s, item %r: %s", table.name, name, notes[name])
    if len(notes) > 5:
        log.warning("%d more items have returns or gaps; plan notes each", len(notes) - 5)
    layout = replace(layout, demand=[layout.demand[k] for k in kept]) if wide else layout
    size = f"{_counted(len(names), 'item')} over {_counted(len(labels), form.sum_by or 'period')}"
    summary = f"{table.name}: read {size}, {labels[0]} to {labels[-1]}; {layout}"
    log.info("%s", summary)
    return History(labels.tolist(), names, demand, costs, notes, returns, summary, periods.spacing)
