"""Every parameter of the notebooks, with its default and its check."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import Field, dataclass, fields
from typing import Any

import numpy as np

from canorder._support.checks import amount, whole_number
from canorder.paper.learning import SMOOTHING
from canorder.paper.model import Item
from canorder.paper.thresholds import ROUNDINGS, SAFETY_FACTOR, thresholds

WEEKS_PER_MONTH = 4
BASE_DEMAND_RATE = 10  # Table 1's first month

# The readings that are a choice between words, default first.
CHOICES: dict[str, tuple[str, ...]] = {
    "stock_term": ("corrected", "printed"),
    "intercept": ("none", "fitted"),
    "regressors": ("smoothed", "latest"),
    "forecast": ("real", "rounded"),
    "rounding": tuple(ROUNDINGS),
    "units": ("printed", "weekly"),
    "smoothing_step": ("month", "week"),
    "others_c": ("candidate", "previous", "floor"),
    "inner_sum": ("with_self", "without_self"),
    "line24": ("min_max", "max_min"),
}
# `cost_index` stands apart, as it is a guess about the authors' code and no reading of their text.
ALL_CHOICES = {**CHOICES, "cost_index": ("month", "week")}
_LEAST = {"seed": 0, "replications": 2, "n_items": 2, "first_month": 1, "lead_time": 0}
_POSITIVE = ("holding_cost", "major_cost", "fill_rate")
_MOST = {"smoothing": 1, "first_month": 12, "fill_rate": 0.9999, "n_items": 200}
_MOST_ETAS = 1000
_HIGHEST_ETA = 1000
_ETA_DECIMALS = 9  # so that steps of 0.1 give 0.3, and not 0.30000000000000004


def _eta_range(text: str) -> list[float]:
    """From low:high or low:high:step, with both ends. Empty if it runs backwards or is too long."""
    low, high, *rest = map(float, text.split(":"))
    (step,) = rest or [1.0]
    if not 0 <= high - low < _MOST_ETAS * step:
        return []
    return [*np.arange(low, high, step).tolist(), high]


def _eta_values(etas: Any) -> list[Any]:
    """The values as they were given, not yet checked."""
    if not isinstance(etas, str):
        return np.ravel(etas).tolist()
    if ":" in etas:
        return _eta_range(etas)
    return [float(part) for part in etas.strip("[]() ").split(",")]


def eta_grid(etas: Any) -> tuple[float, ...]:
    """The set of η from a list, one number, "4,10,17", "4:17" or "4:17:0.5".

    >>> eta_grid("4:5:0.5")
    (4.0, 4.5, 5.0)
    """
    try:
        rates = [amount("etas", value) for value in _eta_values(etas)]
    except ValueError:
        rates = []
    grid = sorted({round(rate, _ETA_DECIMALS) for rate in rates})
    if not grid or len(grid) > _MOST_ETAS or max(grid) > _HIGHEST_ETA:
        raise ValueError(
            f"etas must be up to {_MOST_ETAS} rates from 0 to {_HIGHEST_ETA}, written like 4,10,17 "
            f"or 4:17 or 4:17:0.5, got {etas!r}"
        )
    return tuple(grid)


def _weight_or_same(value: Any) -> float | str:
    with suppress(TypeError, ValueError):
        if value == "same":
            return value
        if 0 <= float(value) <= 1:
            return float(value)
    raise ValueError(f"major_smoothing must be a number from 0 to 1, or same, got {value!r}")


def _checked(field: Field, value: Any) -> Any:
    """The value as the settings keep it, or a ValueError that names the parameter."""
    name = field.name
    if name == "etas":
        return eta_grid(value)
    if name == "major_smoothing":
        return _weight_or_same(value)
    if name in ALL_CHOICES and value not in ALL_CHOICES[name]:
        raise ValueError(f"{name} must be one of {', '.join(ALL_CHOICES[name])}, got {value!r}")

    kept = value
    if field.type is int:
        kept = whole_number(name, value, least=_LEAST[name])
    if field.type is float:
        amount(name, value, positive=name in _POSITIVE)
    if name in _MOST and value > _MOST[name]:
        raise ValueError(f"{name} must be at most {_MOST[name]}, got {value!r}")
    return kept


@dataclass(frozen=True)
class Settings:
    """docs/parameters.md explains each."""

    seed: int = 0
    replications: int = 100
    n_items: int = 4
    holding_cost: float = 2
    safety_factor: float = SAFETY_FACTOR
    major_cost: float = 80
    minor_cost: float = 15
    lead_time: int = 1
    smoothing: float = SMOOTHING
    etas: Any = "4:17"
    cost_noise: float = 1
    first_month: int = 12
    stock_term: str = "corrected"
    intercept: str = "none"
    regressors: str = "smoothed"
    forecast: str = "real"
    rounding: str = "nearest"
    units: str = "printed"
    smoothing_step: str = "month"
    others_c: str = "candidate"
    inner_sum: str = "with_self"
    line24: str = "min_max"
    history_file: str = ""
    items_file: str = ""
    fill_rate: float = 0.98
    major_smoothing: Any = "same"
    cost_index: str = "month"

    def __post_init__(self) -> None:
        for field in fields(self):
            value = _checked(field, getattr(self, field.name))
            object.__setattr__(self, field.name, value)  # the way to set a frozen field

    @classmethod
    def pick(cls, namespace: Mapping[str, Any]) -> "Settings":
        """The settings among a notebook's variables; the rest keep their defaults."""
        names = [field.name for field in fields(cls) if field.name in namespace]
        return cls(**{name: namespace[name] for name in names})

    @property
    def major_weight(self) -> float:
        """γ of (5). `smoothing` is α."""
        return self.smoothing if self.major_smoothing == "same" else self.major_smoothing

    @property
    def game_readings(self) -> dict[str, bool]:
        """Keyword arguments for `expected_costs`."""
        return {
            "as_printed": self.stock_term == "printed",
            "include_self": self.inner_sum == "with_self",
        }

    def case(
        self, demand_rate: float, major_cost: float, minor_cost: float, *, repair: bool = False
    ) -> tuple[Item, int, int]:
        """An item with the paper's G(y) = h y, and its S and s."""
        holding_cost = self.holding_cost
        if self.units == "weekly":  # h is then read as a cost per month, and demand as per week
            holding_cost /= WEEKS_PER_MONTH
        item = Item(demand_rate, major_cost, minor_cost, holding_cost)
        S, s = thresholds(item, self.safety_factor, self.rounding, repair=repair)
        return item, S, s

    def base_case(self) -> tuple[Item, int, int]:
        """Table 1's first demand rate with the paper's initial cost forecasts."""
        return self.case(BASE_DEMAND_RATE, self.major_cost, self.minor_cost)
