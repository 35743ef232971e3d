"""The (S, c, s) can-order policy of Ramirez, van Brandenburg and Bauso (2022).

The names in `__all__` are the public interface. Equation numbers are the paper's.
"""

import sys
from importlib import import_module
from typing import Any

from canorder import _old_names

sys.meta_path.insert(0, _old_names.Finder())

# A name's module loads on first use, so that `canorder --version` waits for no numerical library.
_MODULES = {
    "Item": "paper.model",
    "Policy": "paper.model",
    "thresholds": "paper.thresholds",
    "average_cost": "paper.cycle_cost",
    "robust_can_order": "paper.robust_choice",
    "equilibrium": "paper.bayesian_game",
    "system_cost": "system.exact",
    "approximate_cost": "system.approximate",
    "simulate": "system.simulation",
    "optimal_cost": "system.optimum",
    "coordinate": "system.search",
    "replay": "system.periodic",
    "plan": "planning.interface",
    "backtest": "planning.interface",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        globals()[name] = getattr(import_module(f"canorder.{_MODULES[name]}"), name)
        return globals()[name]
    # `import canorder` alone also reaches a folder with its public modules, and an old name.
    inside = [module for module in _MODULES.values() if module.startswith(f"{name}.")]
    if not inside and name not in _old_names.MOVED:
        raise AttributeError(f"module 'canorder' has no attribute {name!r}")
    for module in inside:
        import_module(f"canorder.{module}")
    return import_module(f"canorder.{name}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
