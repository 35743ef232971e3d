"""Totals, known by their name or by their arithmetic, which must not be planned as demand."""

import re

import numpy as np

from canorder._support.log import log
from canorder.paper.model import Floats
from canorder.planning.reading.labels import any_moment
from canorder.planning.reading.numbers import is_number, read_numbers
from canorder.planning.reading.options import Format
from canorder.planning.reading.table import Table

_TOTAL = re.compile(r"(?:(?:grand |sub-?)?totals?|sum):?", re.IGNORECASE)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def _last_row_adds_up(table: Table, period: int, form: Format) -> bool:
    """Whether the last row has no period, and a figure that is the sum of those above it."""
    if len(table.cells) < 3 or any_moment(table.cells[-1, period]) is not None:
        return False
    columns = [k for k, text in enumerate(table.cells[-1]) if is_number(text)]
    try:
        values = np.nan_to_num(read_numbers(table, columns, form.decimal))
    except ValueError:
        return False
    return bool((np.isclose(values[:-1].sum(axis=0), values[-1]) & (values[-1] > 0)).any())


def without_total_rows(table: Table, timing: list[int], form: Format) -> Table:
    """The table without rows that have a total for a period. `timing` starts with its column."""
    totals = np.zeros(len(table.cells), dtype=bool)
    for column in timing:
        # A label that ends in a digit is a period, and millions of those need no closer look.
        totals |= [text[-1:] > "9" and is_total(text) for text in table.cells[:, column]]
    totals[-1] |= _last_row_adds_up(table, timing[0], form)
    if totals.all() or not totals.any():
        return table
    more = f", nor {totals.sum() - 1} more" if totals.sum() > 1 else ""
    first = table.line(int(totals.argmax()))
    log.warning("%s, %s: not using the row of totals%s", table.name, first, more)
    return table.take(~totals)


def _sums(values: Floats) -> dict[int, Floats]:
    """The columns that equal the sum of all the others, or of a run of their neighbours."""
    # One number stands for each column, so that the runs can be found by bisection.
    marks = np.sqrt(np.arange(2, len(values) + 2)) @ values
    ends, count = np.append(0, np.cumsum(marks)), len(marks)
    slack = 1e-12 * abs(ends[-1])
    starts = np.searchsorted(ends, ends[:-1] - marks - slack)
    stops = np.searchsorted(ends, ends[1:] + marks - slack).clip(max=count)
    before = np.abs(ends[:-1] - ends[starts.clip(max=count)] - marks) <= 2 * slack
    after = np.abs(ends[stops] - ends[1:] - marks) <= 2 * slack
    runs = [(k, np.arange(starts[k], k)) for k in np.flatnonzero(before & (marks > 0))]
    runs += [(k, np.arange(k + 1, stops[k])) for k in np.flatnonzero(after & (marks > 0))]
    runs.append((marks.argmax(), np.delete(np.arange(count), marks.argmax())))
    return {
        int(k): values[:, run]
        for k, run in runs
        if values[:, run].any(axis=0).sum() > 1
        and np.allclose(values[:, run].sum(axis=1), values[:, k], rtol=1e-3, atol=0)
    }


def find_totals(source: str, kind: str, names: list[str], figures: Floats) -> list[int]:
    """The columns of periods × names that are totals of others. Each is reported."""
    values, kept, doubtful = np.nan_to_num(figures), np.arange(len(names)), {}
    size = values.sum(axis=0)
    # A product may be called Total, but a total is not smaller than what it adds up.
    others = [k for k, name in enumerate(names) if not is_total(name)]
    totals = [k for k in np.setdiff1d(kept, others) if others and size[k] >= size[others].max()]
    found = True
    while found:  # a grand total may show only when the subtotals have gone
        kept, found = np.setdiff1d(kept, totals), False
        for k, parts in _sums(values[:, kept]).items():
            # A few small figures add up by chance, and so do items that sell in fixed proportions.
            total = values[:, kept[k]]
            varied = len(set(total)) > 3 or np.count_nonzero(total) > 11
            if varied and np.linalg.matrix_rank(parts) > 1:
                totals.append(kept[k])
                found = True
            elif np.count_nonzero(total) > len(total) / 2:
                doubtful[kept[k]] = names[kept[k]]
    for k in totals:
        why = "it is a total" if is_total(names[k]) else "it is the sum of others in every period"
        log.warning("%s: not using the %s %r, since %s", source, kind, names[k], why)
    for name in list(doubtful.values())[:5]:
        log.warning(
            "%s: keeping the %s %r, which equals the sum of others; remove it if it is a total",
            source, kind, name,
        )  # fmt: skip
    return totals
