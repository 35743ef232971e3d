"""The colour, dash and marker of each series. A policy has the same ones in every figure."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

# Okabe and Ito's colours, which stay distinct to colour-blind eyes.
BLUE = "#0072B2"
RED = "#D55E00"
BLACK = "#000000"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
# There are more policies than that, so three come from Paul Tol's muted scheme.
INDIGO = "#332288"
OLIVE = "#999933"
WINE = "#882255"
GREY = "#777777"

_DASH_DOT_DOT = (0, (6, 1, 1, 1, 1, 1))
_SPARSE_DOTS = (0, (1, 3))
_LONG_DASHES = (0, (8, 2))

# Each colour has its own dash and marker, so that greyscale loses nothing.
COLOURS = [BLUE, RED, BLACK, GREEN, PINK, ORANGE]
DASHES = ["-", "--", ":", "-.", _DASH_DOT_DOT, _SPARSE_DOTS]
MARKERS = "os^Dv*"


class Look(NamedTuple):
    """How one series is drawn."""

    colour: str
    dash: Any  # a line style of matplotlib
    marker: str


# Each look, and the names by which the notebooks call its policy.
_POLICY_NAMES = {
    Look(BLUE, "-", "o"): ["Algorithm 1", "paper"],
    Look(ORANGE, "--", "^"): ["always join", "always joining"],
    Look(GREEN, "-.", "v"): ["never join", "never joining", "independent", "ordering alone"],
    Look(SKY, ":", "x"): ["model's equilibrium"],
    Look(PINK, _DASH_DOT_DOT, "*"): ["decomposition"],
    Look(RED, _LONG_DASHES, "s"): ["coordinate", "coordinated", "can-order", "tuned can-order"],
    Look(GREY, "--", "p"): ["their can-order"],
    Look(INDIGO, "-.", "D"): ["pooled trigger"],
    Look(OLIVE, "--", "P"): ["periodic", "schedule"],
    Look(WINE, ":", "X"): ["quantity", "tuned (Q, S)"],
    Look(BLACK, ":", "|"): ["optimum", "lower bound"],
}
POLICIES = {name: look for look, names in _POLICY_NAMES.items() for name in names}


def policy_look(name: Hashable) -> Look | None:
    """The look of the policy with this name, if any. A comma may add a variant's description.

    >>> policy_look("always join, S tuned") == policy_look("always join")
    True
    """
    policy, _, _ = str(name).partition(",")
    return POLICIES.get(str(name)) or POLICIES.get(policy)


def _plain_looks() -> Iterator[Look]:
    """Looks without end. Each time that the colours repeat, the markers move on by one."""
    for turn in count():
        for place, (colour, dash) in enumerate(zip(COLOURS, DASHES)):
            yield Look(colour, dash, MARKERS[(place + turn) % len(MARKERS)])


def _variant(look: Look, used: list[Look]) -> Look:
    """The same colour, with a dash and a marker that this colour has not had yet."""
    alike = [other for other in used if other.colour == look.colour]
    dashes = [dash for dash in DASHES if all(dash != other.dash for other in alike)]
    markers = [marker for marker in MARKERS if all(marker != other.marker for other in alike)]
    return Look(look.colour, dashes[0], markers[0]) if dashes and markers else look


def looks(names: Iterable[Hashable]) -> list[Look]:
    """A look for each series of one chart. What is no policy gets a colour that none there has."""
    reserved = [policy_look(name) for name in names]
    taken = {look.colour for look in reserved if look}
    if taken.issuperset(COLOURS):
        taken = set()
    spare = (look for look in _plain_looks() if look.colour not in taken)

    chosen: list[Look] = []
    for look in reserved:
        if look is None:
            chosen.append(next(spare))
        elif look in chosen:
            chosen.append(_variant(look, chosen))
        else:
            chosen.append(look)
    return chosen
