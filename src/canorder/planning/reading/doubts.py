"""Figures that may not be demand: totals, flags, money, copied rows and rows of different kinds."""

import re

import numpy as np
import pandas as pd

from canorder.paper.model import Floats, Ints
from canorder.planning.reading.layout import DEMAND_WORDS, INDEX, PERIOD_WORDS, TOTAL, Layout
from canorder.planning.reading.numbers import is_money, rough_value
from canorder.planning.reading.periods import Periods
from canorder.planning.reading.table import Table, distinct, groups, listed, respellings, settles

_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+|\d{6,}0{6}([.,]0)?")  # 5.01235E+12, or in full
_CLOCK = re.compile(r"\d:\d\d")


def _marks(values: Floats) -> Floats:
    """One number that stands for each column, and adds and scales as the columns do."""
    return np.sqrt(np.arange(2, len(values) + 2)) @ values


def _sums(values: Floats) -> dict[int, Floats]:
    """The columns that equal the sum of all the others, or of a run of their neighbours."""
    marks, found = _marks(values), {}  # running sums of the marks show how far a run can reach
    ends = np.append(0, np.cumsum(marks))
    starts = np.searchsorted(ends, ends[:-1] - marks * (1 + 1e-9))
    stops = np.searchsorted(ends, ends[1:] + marks * (1 - 1e-9))
    for k in np.flatnonzero(marks > 0).tolist():
        rest = [np.arange(len(marks)) != k] if marks[k] > 0.4 * ends[-1] else []
        for run in [slice(starts[k], k), slice(k + 1, stops[k]), *rest]:
            if abs(marks[run].sum() / marks[k] - 1) < 1e-3 and np.count_nonzero(marks[run]) > 1:
                found[k] = values[:, run]
    return {k: x for k, x in found.items() if np.allclose(x.sum(axis=1), values[:, k], 1e-3, 0)}


def find_totals(table: Table, kind: str, names: list[str], figures: Floats) -> list[int]:
    """The columns of periods × names that are totals of others. Each is reported."""
    values, kept, doubtful = np.nan_to_num(figures), np.arange(0), {}
    size, named = values.sum(axis=0), np.array([bool(TOTAL.fullmatch(name)) for name in names])
    # A product may be called Total, but a total is not smaller than what it adds up.
    totals = np.flatnonzero(named & (size >= max(size[~named], default=np.inf))).tolist()
    # A grand total may show only when the subtotals have gone, so look until no more are found.
    while len(kept) != len(names) - len(totals):
        kept = np.setdiff1d(np.arange(len(names)), totals)
        for k, parts in _sums(values[:, kept]).items():
            # A few small figures add up by chance, and so do items that sell in fixed proportions.
            total = values[:, kept[k]]
            varied = len(set(total)) > 3 or np.count_nonzero(total) > 11
            if varied and np.linalg.matrix_rank(parts) > 1:
                totals.append(kept[k])
            elif np.count_nonzero(total) > len(total) / 2:
                doubtful[kept[k]] = names[kept[k]]
    for k in totals:
        table.warn(f"not using the {kind} {names[k]!r}, since it is the total of others")
    for name in list(doubtful.values())[:5]:
        table.warn(f"keeping the {kind} {name!r}, the sum of others; remove it if it is a total")
    return totals


def check_names(table: Table, names: list[str]) -> None:
    """Warn of one item under two names, and of two items under one."""
    for one, other in list(respellings(names).items())[:5]:
        table.warn(f"{other!r} and {one!r} look alike, but are planned as two")
    if rounded := [repr(name) for name in names if _ROUNDED.fullmatch(name)]:
        cause = f"a spreadsheet seems to have rounded the code {listed(rounded)}"
        table.warn(f"{cause}, which can make several items one; export the codes as text")


def check_figures(layout: Layout, figures: Floats) -> None:
    """Refuse a stock ledger, in which sales are negative, and warn of money."""
    table, below, above = layout.table, figures[figures < 0], figures[figures > 0]
    if len(below) > max(len(above), 3) or (len(below) > 7 and -below.sum() > 0.8 * above.sum()):
        remedy = "if sales have a minus sign, as in a stock ledger, keep only those, without it"
        raise table.error(f"{len(below):,} figures are negative, too many for returns; {remedy}")
    if money := [k for k in layout.demand if is_money(table, k)]:
        table.warn(f"planning {table.headings(money)} as units, although it has a currency sign")


def check_columns(layout: Layout, figures: Floats) -> None:
    """Warn of columns in a wide table that do not vary as an item's demand does."""
    values = np.nan_to_num(figures)
    (rows, width), mean = values.shape, values.mean(axis=0)
    steps = np.diff(np.sort(values, axis=0), axis=0)
    levels, whole = 1 + (steps > 0).sum(axis=0), ~(values % 1).any(axis=0)
    top = values[:, levels > 1].max(initial=0) or np.inf
    shapes = (_marks(values) / np.where(mean, mean, 1)).round(6)
    # A slow item may sell only 0 or 1, but by Poisson's law it cannot do so often without a 2.
    never_two = np.exp(rows * (np.log1p(mean.clip(0)) - mean.clip(0))) < 0.01 / width
    signs = {
        "the rows' numbers": (steps == 1).all(axis=0) & (rows > 7),
        "a flag": np.isin(values, (0, 1)).all(axis=0) & (levels > 1) & never_two,
        "a fixed bound, code or price": (levels == 1) & (rows > 3) & ((mean >= top) | ~whole),
        "another column times a price": ~whole & (levels > 3) & np.isin(shapes, shapes[whole]),
        "a long table's demand": [layout.table.keys[k] in DEMAND_WORDS[:-1] for k in layout.demand],
    }
    for sign, found in signs.items():
        if width > 1 and (names := layout.table.headings(np.compress(found, layout.demand))):
            doubt = f"planning {names} as an item, although it looks like {sign}"
            layout.table.warn(f"{doubt}; choose the items' columns with --demand-column")


def _is_a_kind(texts: np.ndarray, codes: Ints, items: Ints, days: Ints, units: Floats) -> bool:
    """Whether a column sorts rows into a few kinds, unlike a time, a weekday or a price."""
    per_item = distinct(items, codes) / distinct(items)
    if per_item > 12 or _CLOCK.search(texts[0]) or (len(texts) > 4 and settles([days], codes)):
        return False
    numbers = pd.Series([rough_value(text) for text in texts])
    if numbers.isna().sum() > (texts == "").sum():
        return len(texts) < 5 or 2 * distinct(items, codes) < len(codes)
    spread = numbers[codes].groupby(items).agg(["min", "max"])
    price = (spread["max"] < 2 * spread["min"]).all() and settles([items, days], codes)
    return not ((numbers % 1).any() or per_item > 5 or price or settles([items, units], codes))


def _check_copies(layout: Layout, numbered: bool) -> None:
    """Warn of rows that repeat whole, unless equal sales on one day can explain them."""
    table = layout.table
    index = [k for k in table.others(layout.used) if INDEX.fullmatch(table.keys[k])]
    rows = groups(*table.cells[:, table.others(index[:1])].T)
    counts = np.bincount(rows)
    # Where two exports overlap, one row after another stands an even number of times.
    run = np.diff(np.flatnonzero(np.r_[1, counts % 2, 1])).max() - 1
    if len(counts) < len(rows) and (numbered or run > np.log2(len(counts)) + 7):
        first = table.line(pd.Series(rows).duplicated().argmax())
        copies = f"{len(rows) - len(counts):,} row(s) repeat an earlier one whole, first in {first}"
        table.warn(f"{copies}, and count again; remove them if two exports overlap")


def check_sums(layout: Layout, periods: Periods, items: Ints, figures: Floats) -> None:
    """Name what tells apart the rows that are added up, and rows that nothing tells apart."""
    table, days, units = layout.table, periods.label_of_row, np.nansum(figures, axis=1)
    sums, serials = groups(items, periods.of_row), [0]
    for column in table.others({*layout.used, *layout.stores, *table.headed(PERIOD_WORDS)}):
        codes, texts = pd.factorize(table.cells[:, column])
        if len(texts) == len(codes) or (len(texts) > distinct(days) and settles([codes], days)):
            serials += [] if INDEX.fullmatch(table.keys[column]) else [len(texts)]  # of receipts
        elif len(texts) == 1 or is_money(table, column) or settles([sums], codes):
            continue
        elif _is_a_kind(texts, codes, items, days, units):
            shares = pd.Series(np.bincount(codes, abs(units)) / (abs(units).sum() or 1), texts)
            values = [f"{x!r} {share:.0%}" for x, share in shares.nlargest(len(texts)).items()]
            name = table.headings([column])
            part = f", or use --item-column {name} if each is an item" * settles([codes], items)
            kinds = f"adding up rows that differ in {name}: {listed(values, 4)} of the demand"
            table.warn(f"{kinds}; remove or convert any that should not count alike{part}")
    if len(items) not in serials:
        _check_copies(layout, numbered=bool(layout.demand) and 20 * max(serials) > len(items))
