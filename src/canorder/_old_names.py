"""The modules of earlier releases, so that their programs, notebooks and pickles keep working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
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
    """The full names of the modules that hold an old one's contents. Other names have none."""
    package, _, name = old_name.partition(".")
    if package != "canorder":
        return []
    if name in MOVED:
        return [f"canorder.{home}" for home in MOVED[name]]
    folder, _, file = name.partition(".")
    if folder in MOVED:  # a file that the table does not list has moved with its folder
        return [f"canorder.{MOVED[folder][0]}.{file}"]
    return []


class Finder:
    """For `sys.meta_path`: an old name is found just when today's module for it is."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        homes = _homes(name)
        today = find_spec(homes[0]) if homes else None
        if today is None:
            return None
        loader: Any = _Loader(today)
        is_package = today.submodule_search_locations is not None
        return ModuleSpec(name, loader, origin=today.origin, is_package=is_package)


class _Loader:
    """Importing an old name gives today's module itself, and not a copy."""

    def __init__(self, today: Any) -> None:
        self.today = today  # that module's spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's empty module will do, as `exec_module` replaces it."""

    def exec_module(self, placeholder: ModuleType) -> None:
        old_name = placeholder.__name__
        module, *others = [import_module(home) for home in _homes(old_name)]
        for other in others:
            for name, value in vars(other).items():
                vars(module).setdefault(name, value)
        sys.modules[old_name] = module

        # An old folder also has its files under their old names, as in `plots.paper`.
        for moved in MOVED:
            if f"canorder.{moved}".startswith(f"{old_name}."):
                import_module(f"canorder.{moved}")

    def get_code(self, old_name: str) -> CodeType:
        """What `python -m` runs."""
        return self.today.loader.get_code(self.today.name)
