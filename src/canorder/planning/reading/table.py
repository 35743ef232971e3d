"""A header and cells of text, each with its place in the file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, takewhile

import numpy as np
import pandas as pd

from canorder._support.log import log

MOST_CELLS = 100_000_000
HEADER_ROWS = 50  # how far down the header may stand
UNSAVED = "=\x1a?"  # stands for a workbook's formula that has no saved value
_BLOCK_CELLS = 50_000

Rows = Iterator[tuple[int, list[str]]]  # each with its line number


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    cells: np.ndarray  # rows × columns of str
    lines: np.ndarray
    separator: str = ""
    line_word: str = "line"
    stacked: bool = False  # the last two columns are a heading of the file and the cell under it

    @cached_property
    def keys(self) -> list[str]:
        return [key(text) for text in self.header]

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def place(self, row: int, column: int) -> str:
        if self.stacked and column == len(self.header) - 2:
            return f"{self.name}, in the header"
        moved = self.stacked and column == len(self.header) - 1
        heading = self.cells[row, -2] if moved else self.header[column]
        return f"{self.name}, {self.line(row)}, column {heading!r}"

    def headings(self, columns: Iterable[int]) -> str:
        return listed([repr(self.header[column]) for column in columns], 6)

    def find(self, name: str, option: str) -> int:
        """The column that the user named with `option`."""
        for wanted, headings in (name, self.header), (key(name.strip()), self.keys):
            if wanted in headings:
                return headings.index(wanted)
        have = listed([repr(text) for text in self.header], 20)
        raise ValueError(f"{self.name} has no column {name!r} for {option}; it has {have}")

    def take(self, rows: np.ndarray) -> "Table":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def stack(self, columns: Sequence[int]) -> "Table":
        """A row for each cell of `columns`, with its heading as the period."""
        kept = sorted(set(range(len(self.header))) - set(columns))
        headings = np.array(self.header, dtype=object)[list(columns)]
        cells = np.column_stack([
            np.repeat(self.cells[:, kept], len(columns), axis=0),
            np.tile(headings, len(self.cells)),
            self.cells[:, columns].ravel(),
        ])  # fmt: skip
        header = [*(self.header[column] for column in kept), "period", "demand"]
        lines = np.repeat(self.lines, len(columns))
        return replace(self, header=header, cells=cells, lines=lines, stacked=True)

    def refuse_unsaved(self, columns: Collection[int]) -> None:
        for column in columns if not self.separator else ():
            for row in np.flatnonzero(self.cells[:, column] == UNSAVED):
                raise unsaved_formula(self.place(int(row), column))

    def report_unused(self, used: Collection[int]) -> None:
        # A DataFrame always has an index, so leaving that out is no news.
        index = {0} if self.line_word == "row" and not self.header[0] else set()
        if unused := sorted(set(range(len(self.header))) - set(used) - index):
            log.warning("%s: not using the column %s", self.name, self.headings(unused))


def unsaved_formula(place: str) -> ValueError:
    return ValueError(
        f"{place}: a formula has no saved value; open the workbook in a spreadsheet program and "
        "save it again"
    )


def listed(words: Sequence[str], most: int = 3) -> str:
    """The first few words, and how many more there are."""
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def key(text: str) -> str:
    """A header without its letter case and spacing: "Major cost" is major_cost."""
    return re.sub(r"[\s_-]+", "_", text.casefold())


def respellings(names: Iterable[str]) -> dict[str, str]:
    """The names that differ from an earlier one only in case, spacing or a final full stop."""
    first: dict[str, str] = {}
    usual = {
        name: first.setdefault(key(unicodedata.normalize("NFKC", name).rstrip(".")), name)
        for name in names
    }
    return {name: earlier for name, earlier in usual.items() if name != earlier}


def check_cells(name: str, count: int, most: int | None = None) -> None:
    if count > (most := most or MOST_CELLS):
        raise ValueError(
            f"{name} has at least {count:,} cells, more than the limit of {most:,}; "
            "split it by supplier"
        )


def check_header(name: str, header: list[str], words: Collection[str]) -> None:
    if UNSAVED in header:
        raise unsaved_formula(f"{name}, in the header")
    counts = Counter(key(text) if key(text) in words else text for text in header if text)
    for text, count in counts.items():
        if count > 1:
            raise ValueError(f"{name}: the header has the column {text!r} {count} times")


def _trimmed(row: list[str]) -> list[str]:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _header_row(top: list[list[str]], words: Collection[str]) -> int:
    """The widest row that has a usual heading, or else the widest."""

    def is_named(row: list[str]) -> bool:
        # A word after a figure is a remark in a row of data, such as "sales".
        before_figures = takewhile(lambda cell: not re.fullmatch(r"[\d\W]+", cell), row)
        return len(row) > 1 and any(key(cell) in words for cell in before_figures)

    first = any(key(cell) in words for row in top[:1] if len(row) > 1 for cell in row)
    named = [k for k, row in enumerate(top) if is_named(row) or (first and not k)]
    return max(named or range(len(top)), key=lambda k: len(top[k]), default=0)


def _block(name: str, rows: Rows, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The line numbers and cells of some rows. Equal cells share one string, to save memory."""
    lines, flat = [], []
    for line, row in rows:
        if len(row) != width:
            row = _trimmed(row)
            if len(row) > width:
                raise ValueError(
                    f"{name}, line {line}: {len(row)} cells under a header of {width}; "
                    "is a heading missing, or a comma inside a value not quoted?"
                )
            row += [""] * (width - len(row))
        lines.append(line)
        flat += row
    codes, texts = pd.factorize(np.array(flat, dtype=object))
    texts = np.array([text.strip() for text in texts], dtype=object)
    codes = codes.reshape(-1, width)
    filled = (texts != "")[codes].any(axis=1)
    return np.array(lines)[filled], texts[codes[filled]]


def tabulate(name: str, rows: Rows, separator: str, words: Collection[str]) -> Table:
    """The table among a file's rows. `words` are the headings that tell its header from a title."""
    filled = ((line, texts) for line, row in rows if (texts := _trimmed(row)))
    top = list(islice(filled, HEADER_ROWS + 1))
    start = _header_row([row for _, row in top[:HEADER_ROWS]], words)
    if len(top) < start + 2:
        raise ValueError(f"{name} needs a header and at least one row of data")
    header = top[start][1]
    if len(header) < 2:
        raise ValueError(f"{name} has one column; separate them with commas, semicolons or tabs")
    check_header(name, header, words)
    blocks, count, rows = [], 0, chain(top[start + 1 :], rows)
    for first in rows:
        some = chain([first], islice(rows, _BLOCK_CELLS // len(header)))
        blocks.append(_block(name, some, len(header)))
        check_cells(name, count := count + blocks[-1][1].size)
    lines, cells = map(np.concatenate, zip(*blocks))
    used = [k for k, text in enumerate(header) if text or any(cells[:, k])]
    if len(used) < len(header):
        header, cells = [header[k] for k in used], cells[:, used]
    return Table(name, header, cells, lines, separator)
