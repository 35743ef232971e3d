"""The options for reading. This module is light, since the command's help needs it."""

from collections.abc import Sequence
from dataclasses import dataclass

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("day-first", "month-first"),
    "gaps": ("skip", "zero"),
    "sum_by": ("day", "week", "month"),
}


@dataclass(frozen=True)
class Format:
    """The user's answers to what a file may leave open. docs/input.md explains each."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    gaps: str | None = None
    period_column: str | None = None
    item_column: str | None = None
    demand_column: str | Sequence[str] | None = None
    sum_by: str | None = None
    count_rows: bool = False  # each row is one unit sold

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and str(value) not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, got {value!r}")
        if not isinstance(self.encoding, str | None):
            raise ValueError(f"encoding must be a name such as cp1250, got {self.encoding!r}")
        if self.count_rows not in (True, False):
            raise ValueError(f"count_rows must be True or False, got {self.count_rows!r}")
        # A DataFrame's headings may be numbers, and a generator can be read only once.
        named = self.demand_column
        several = hasattr(named, "__iter__") and not isinstance(named, str)
        names = () if named is None else named if several else [named]
        object.__setattr__(self, "demand_column", tuple(map(str, names)))
        for name in ("period_column", "item_column"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        if self.count_rows and (self.demand_column or not self.sum_by):
            raise ValueError("--count-rows needs --sum-by, and takes the place of --demand-column")
