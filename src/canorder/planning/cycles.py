"""How many periods each item's order should last, by the economic order quantity.

Arrays have a column for each of one supplier's items. `carrying` is the holding cost times the
demand rate: what it costs to hold one period's demand for one period. Each method returns

- the periods that an item's order should last;
- how many periods before their end it joins another item's order;
- how long after their end it forces one, in standard deviations of one period's demand;
- the chance that another item forces an order in a given period.
"""

import numpy as np

from canorder.paper.model import Floats

_EARLIEST = 0.7  # the least share of its own economic quantity for which an item joins
_SLACK = 1.4  # standard deviations by which an item may run ahead of the rest before it forces


def _economic(setup: Floats, carrying: Floats) -> Floats:
    """The economic order quantity, in periods of demand."""
    return np.sqrt(2 * setup / carrying)


def _whole(cycle: Floats) -> Floats:
    """The cheaper of the two whole cycles around it. One that is under a period stays as it is."""
    return np.where(cycle < 1, cycle, np.floor(0.5 + np.hypot(0.5, cycle)))


def _nobody_else(cycle: Floats) -> Floats:
    """The chance that no other item orders in a given period, if each keeps to its own cycle."""
    idle = np.maximum(1 - 1 / np.maximum(cycle, 1), 1e-9)
    return np.exp(np.log(idle).sum(axis=1, keepdims=True) - np.log(idle))


def independent(major: Floats, minor: Floats, carrying: Floats) -> tuple[Floats, ...]:
    """No item joins. Each expects to pay for the delivery only when nobody else orders anyway."""
    share = np.ones_like(carrying)
    for _ in range(8):  # enough to settle
        share = (share + _nobody_else(_economic(minor + share * (major - minor), carrying))) / 2
    own = _whole(_economic(minor + share * (major - minor), carrying))
    return own, *np.zeros((3, *own.shape))


def coordinated(major: Floats, minor: Floats, carrying: Floats) -> tuple[Floats, ...]:
    """The items that would order most often share one cycle, and the rest join when due."""
    joining = _economic(minor, carrying)
    common = _economic(major, carrying).min(axis=1, keepdims=True)
    for _ in range(8):  # enough to settle
        regular = joining <= common * (1 + 1e-9)
        weight = (carrying * regular).sum(axis=1, keepdims=True)
        setup = (minor + (major - minor) * carrying / weight) * regular
        common = _economic(setup.sum(axis=1, keepdims=True), weight)
    own, common = _whole(np.maximum(common, joining)), np.maximum(_whole(common), 1)
    chance = np.minimum(1 - _nobody_else(own), 1 / common)
    # Keeping in step matters only if there are others to join, and if a delivery is dear beside
    # the minor costs of a period.
    minors = (minor / np.maximum(own, 1)).sum(axis=1, keepdims=True)
    worth = np.minimum((major - minor) / (minors + 1e-90), 1) * chance * common
    early = np.clip(own - _EARLIEST * joining, 0, worth * (common - 1))
    return own, early, worth * _SLACK * np.sqrt(common - 1), chance
