"""The modules of earlier releases, so that their programs, notebooks and pickles keep working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old name gives the first of its modules, with any names that only the others have added.
MOVED = {
    "algorithm1": ["paper.algorithm1"],
    "arguments": ["_support.checks", "paper.model"],
    "audit": ["compendium.verdicts"],
    "bayesian": ["paper.bayesian_game"],
    "comparison": ["compendium.comparison"],
    "cycle": ["paper.cycle_cost"],
    "game": ["paper.expected_cost", "paper.robust_choice"],
    "learning": ["paper.learning"],
    "ledger": ["compendium.verdicts", "_old_helpers"],
    "lesson": ["compendium.lesson", "_old_helpers"],
    "log": ["_support.log"],
    "model": ["paper.model", "paper.thresholds", "_support.checks"],
    "planning.history": ["planning.reading.history"],
    "planning.numbers": ["planning.reading.numbers"],
    "planning.periods": ["planning.reading.periods"],
    "planning.table": ["planning.reading.table", "planning.reading.options"],
    "planning.terms": ["planning.reading.terms"],
    "plots": ["compendium.plots", "_old_helpers"],
    "plots.charts": ["compendium.plots.charts", "_old_helpers"],
    "plots.paper": ["compendium.plots.paper_figures"],
    "plots.style": ["compendium.plots.style", "_old_helpers"],
    "progress": ["_support.progress"],
    "reading": ["planning.reading"],
    "results": ["compendium.results"],
    "rivals": ["paper.sum_shared_levels"],
    "settings": ["compendium.settings"],
    "study": ["compendium.study"],
    "type_sum": ["paper.sum_own_levels"],
}


def _homes(old_name: str) -> list[str]:
    """Where a module is today. One that the table does not list moves with its folder."""
    name = old_name.removeprefix("canorder.")
    folder, _, file = name.partition(".")
    return MOVED.get(name) or [f"{home}.{file}" for home in MOVED.get(folder, [])[:1]]


class Finder:
    """For `sys.meta_path`: importing an old name gives today's module itself, and not a copy."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_old = name.startswith("canorder.") and _homes(name)
        return ModuleSpec(name, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's empty module will do, as `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        first, *others = (import_module(f"canorder.{home}") for home in _homes(module.__name__))
        for other in others:
            vars(first).update({**vars(other), **vars(first)})
        sys.modules[module.__name__] = first
