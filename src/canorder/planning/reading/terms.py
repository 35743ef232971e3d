"""Each item's costs, lead time, fill rate and supplier."""

import math
import re
from dataclasses import dataclass, fields, replace

from canorder._support.checks import amount, whole
from canorder.planning.reading.layout import ITEM_CODE, ITEM_WORDS
from canorder.planning.reading.numbers import read_numbers
from canorder.planning.reading.options import Format
from canorder.planning.reading.sources import Source, read_table
from canorder.planning.reading.table import key, listed, respellings

FORMULA_START = r"[=+\-@\t\r]"  # the command prints such a name after an apostrophe


@dataclass(frozen=True)
class Terms:
    """None is not given. Set-up costs that are not given come from the history."""

    major_cost: float | None = None
    minor_cost: float | None = None
    holding_cost: float | None = None
    lead_time: int = 0
    fill_rate: float = 0.98
    supplier: str = ""

    def __post_init__(self) -> None:
        for name in ("major_cost", "minor_cost", "holding_cost"):
            if getattr(self, name) is not None:
                amount(name, getattr(self, name), positive=name == "holding_cost")
        object.__setattr__(self, "lead_time", whole("lead_time", self.lead_time, least=0))
        if not 0 < amount("fill_rate", self.fill_rate) <= 0.9999:
            raise ValueError(f"fill_rate must be in (0, 0.9999], like 0.98, got {self.fill_rate}")


def _unescaped(name: str) -> str:
    return re.sub(f"^'(?={FORMULA_START})", "", name)


def read_terms(
    path: Source | None, items: list[str], defaults: Terms, form: Format | None = None
) -> list[Terms]:
    """The terms of each item: `defaults`, overridden by what the items file gives."""
    if path is None or (isinstance(path, str) and not path):
        return [defaults] * len(items)
    form = form or Format()
    words = [field.name for field in fields(Terms)]
    item_words = [key(form.item_column or "item"), *ITEM_WORDS]
    table = read_table(path, [*item_words, *words], form.encoding, "items")
    columns = {word: k for k, word in enumerate(table.keys) if word in words}
    item_words += filter(ITEM_CODE.fullmatch, table.keys)
    if not columns or not table.headed(item_words):
        raise ValueError(f"{table.name} needs the column item and some of {', '.join(words)}")
    columns["item"] = table.headed(item_words)[0]
    table.refuse_unsaved(columns.values())
    table.report_unused(columns.values())
    numeric = [word for word in columns if word not in ("item", "supplier")]
    values = read_numbers(table, [columns[word] for word in numeric], form.decimal)
    suppliers = list(table.cells[:, columns["supplier"]]) if "supplier" in columns else []
    same = respellings(map(_unescaped, suppliers))
    for spelling, usual in same.items():
        table.warn(f"taking the supplier {spelling!r} to be {usual!r}")
    given: dict[str, Terms] = {}
    known = set(items)
    for row, (cells, numbers) in enumerate(zip(table.cells, values.tolist())):
        name = cells[columns["item"]]
        name = name if name in known else _unescaped(name)
        own = {word: value for word, value in zip(numeric, numbers) if not math.isnan(value)}
        if "supplier" in columns:
            supplier = _unescaped(cells[columns["supplier"]])
            own["supplier"] = same.get(supplier, supplier)
        try:
            if not name or name in given:
                raise ValueError("the item is repeated" if name else "the item has no name")
            given[name] = replace(defaults, **own)
        except ValueError as error:
            raise ValueError(f"{table.name}, {table.line(row)}, item {name!r}: {error}") from None
    if extra := sorted(map(repr, given.keys() - known)):
        table.warn(f"{len(extra)} item(s) not in the history: {listed(extra, 5)}")
    if rest := sorted(map(repr, known - given.keys())):
        table.warn(f"{len(rest)} item(s) not listed, so given the usual terms: {listed(rest, 5)}")
    return [given.get(name, defaults) for name in items]
