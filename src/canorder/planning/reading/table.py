"""A header and cells of text, each with its place in the file."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from canorder._support.log import log

MOST_CELLS = 100_000_000
UNSAVED = "=\x1a?"  # stands for a workbook's formula that has no saved value
RECALCULATE = "a formula has no saved value; recalculate the workbook and save it again"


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

    def warn(self, message: str) -> None:
        log.warning("%s: %s", self.name, message)

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.name}: {message}")

    def line(self, row: int | np.integer) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def place(self, row: int | np.integer, column: int) -> str:
        if self.stacked and column == len(self.header) - 2:
            return f"{self.name}, in the header"
        moved = self.stacked and column == len(self.header) - 1
        heading = self.cells[row, -2] if moved else self.header[column]
        return f"{self.name}, {self.line(row)}, column {heading!r}"

    def headings(self, columns: Iterable[int], most: int = 6) -> str:
        return listed([repr(self.header[column]) for column in columns], most)

    def others(self, taken: Collection[int | None] = ()) -> list[int]:
        return [column for column in range(len(self.header)) if column not in taken]

    def headed(self, words: Iterable[str]) -> list[int]:
        return [self.keys.index(word) for word in words if word in self.keys]

    def find(self, name: str, option: str) -> int:
        """The column that the user named with `option`."""
        for wanted, headings in (name, self.header), (key(name.strip()), self.keys):
            if wanted in headings:
                return headings.index(wanted)
        have = self.headings(self.others(), 20)
        raise ValueError(f"{self.name} has no column {name!r} for {option}; it has {have}")

    def sample(self, column: int, size: int = 8) -> list[str]:
        """Cells from all over the column, so that a total or a slip does not decide its kind."""
        return list(self.cells[:: len(self.cells) // size + 1, column])

    def take(self, rows: np.ndarray | slice) -> "Table":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def stack(self, columns: list[int]) -> "Table":
        """A row for each cell of `columns`, with its heading as the period."""
        kept = self.others(set(columns))
        rows = np.repeat(np.arange(len(self.cells)), len(columns))
        periods = np.tile(np.array(self.header, dtype=object)[columns], len(self.cells))
        figures = self.cells[:, columns].ravel()
        cells = np.column_stack([self.cells[:, kept][rows], periods, figures])
        header = [*(self.header[column] for column in kept), "period", "demand"]
        return replace(self, header=header, cells=cells, lines=self.lines[rows], stacked=True)

    def refuse_unsaved(self, columns: Collection[int]) -> None:
        for column in columns if not self.separator else ():
            for row in np.flatnonzero(self.cells[:, column] == UNSAVED):
                raise ValueError(f"{self.place(row, column)}: {RECALCULATE}")

    def report_unused(self, used: Collection[int]) -> None:
        # A DataFrame always has an index, so leaving that out is no news.
        index = [0] if self.line_word == "row" and not self.header[0] else []
        if unused := self.others({*used, *index}):
            self.warn(f"not using the column {self.headings(unused)}")


def groups(*columns: np.ndarray) -> np.ndarray:
    """A number from 0 for each row, the same for rows that agree in all of the columns."""
    codes = [pd.factorize(column)[0] for column in columns]
    return reduce(lambda one, other: pd.factorize(one * len(one) + other)[0], codes)


def distinct(*columns: np.ndarray) -> int:
    return int(groups(*columns).max()) + 1


def settles(columns: Sequence[np.ndarray], other: np.ndarray) -> bool:
    """Whether rows that agree in `columns` always agree in `other` too."""
    return distinct(*columns) == distinct(*columns, other)


def first_repeat(codes: np.ndarray) -> tuple[int, int] | None:
    """The first row whose code an earlier row has, and that earlier row."""
    row = int(pd.Series(codes).duplicated().argmax())
    return (row, int(np.argmax(codes == codes[row]))) if row else None


def listed(words: Sequence[str], most: int = 3) -> str:
    """The first few words, and how many more there are."""
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def key(text: str) -> str:
    """A header without its letter case and spacing: "Major cost" is major_cost."""
    return re.sub(r"[\s_-]+", "_", text.casefold())


def respellings(names: Iterable[str]) -> dict[str, str]:
    """The names that differ from an earlier one only in case, spacing or a final full stop."""
    plain = {name: key(unicodedata.normalize("NFKC", name).rstrip(".")) for name in names}
    first = {spelling: name for name, spelling in reversed(plain.items())}
    return {name: first[spelling] for name, spelling in plain.items() if name != first[spelling]}


def check_cells(name: str, count: int, most: int | None = None) -> None:
    if count > (most := most or MOST_CELLS):
        raise ValueError(f"{name} has more cells than the limit of {most:,}; split it by supplier")
