"""Comparing names whatever their spelling, and wording lists and counts for messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

MOST_NAMED = 5  # how many items are named when many have the same fault


def key(heading: str) -> str:
    """A heading without its letter case and spacing: "Major cost" is major_cost."""
    return re.sub(r"[\s_-]+", "_", heading.casefold())


def respellings(names: Iterable[str]) -> dict[str, str]:
    """The earlier name for each that differs from it only in case, spacing or a final full stop."""
    first_spellings: dict[str, str] = {}
    found = {}
    for name in names:
        plain = key(unicodedata.normalize("NFKC", name).rstrip("."))
        first = first_spellings.setdefault(plain, name)
        if name != first:
            found[name] = first
    return found


def listed(words: Sequence[str], most: int = 3) -> str:
    """The first few words, and how many more there are."""
    shown = ", ".join(words[:most])
    if len(words) > most:
        return f"{shown} and {len(words) - most} more"
    return shown


def joined(*notes: str) -> str:
    """Those notes that are not empty, as one."""
    return "; ".join(filter(None, notes))


def counted(count: int, noun: str) -> str:
    """Such as "1 week" or "1,200 items"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"
