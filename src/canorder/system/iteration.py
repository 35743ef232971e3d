"""Repeat a sweep through the joint states until it settles, or refuse early if it will not.

Work is counted in states swept, not in seconds, so that every machine gives the same answer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from canorder._support.progress import Report, unreported
from canorder.paper.model import Floats

PATIENCE = 8e8  # about five seconds: by then, the rest of the work is foreseen
MOST_WORK = 2e10  # a longer forecast is refused
TOO_UNLIKE = "the items' order cycles are too unlike to solve exactly; use simulate"
_BLOCK = 50  # sweeps between two looks at the error
_PLAIN_BLOCKS = 4  # most systems settle within these, without extrapolation
_TRAIL = 12  # iterates from which the limit is extrapolated
_MOST_EXTRAPOLATED = 500_000  # states; the trail of a larger system takes too much memory

# Does up to so many sweeps in place. Returns the error over the error allowed, or 0 once settled.
Advance = Callable[[Floats, int], float]


class TooLarge(ValueError):
    """An exact calculation would take too long or too much memory."""


@dataclass
class Effort:
    """The work of one call, which may settle several iterations in turn."""

    report: Report = unreported
    spent: float = 0
    committed: bool = False  # the forecast has been made, and allows the call to go on


def _extrapolate(trail: list[Floats]) -> Floats:
    """Reduced-rank extrapolation: the affine mixture of the iterates whose step is smallest."""
    steps = np.diff(np.reshape(trail, (len(trail), -1)), axis=0)
    weights = np.linalg.lstsq(np.diff(steps, axis=0).T, -steps[-1], rcond=1e-13)[0]
    return trail[-1] + (weights @ steps[1:]).reshape(trail[-1].shape)


def _will_settle(errors: list[float], block_work: float, allowed: float) -> bool:
    """Whether the error is on course to fall to 1 within the `allowed` work."""
    if len(errors) < 4:
        return True
    least = np.log(np.minimum.accumulate(errors))
    quarter = (len(errors) - 1) // 4 or 1
    earlier = least[-1 - 3 * quarter] - least[-1 - 2 * quarter]
    lately = (least[-1 - 2 * quarter] - least[-1]) / 2
    if lately < 0.8 * earlier:  # the fall is slowing, so its present rate flatters it
        allowed /= 5
    return bool(least[-1] * quarter * block_work <= lately * allowed)


def settle(
    advance: Advance,
    iterate: Floats,
    sweep_work: float,
    effort: Effort,
    before_committing: Callable[[], None] = lambda: None,
) -> None:
    """Advance `iterate` until it has settled.

    A slow item's level hardly moves in one sweep, which leaves a few slow components in the error.
    Extrapolation removes them, and is kept only where it lowers the error.
    """
    sweeps = max(1, min(_BLOCK, int(PATIENCE / 20 / sweep_work)))
    errors: list[float] = []
    trail: list[Floats] = []
    spent_before = effort.spent
    while error := advance(iterate, sweeps):
        effort.spent += sweeps * sweep_work
        if len(errors) * sweeps >= _PLAIN_BLOCKS * _BLOCK and iterate.size <= _MOST_EXTRAPOLATED:
            trail.append(iterate.copy())
        if len(trail) == _TRAIL:
            trial, trail = _extrapolate(trail), []
            trial_error = advance(trial, sweeps)
            effort.spent += sweeps * sweep_work
            if trial_error < error:
                iterate[...], error = trial, trial_error
            if not error:
                return
        errors.append(error)
        effort.report(min(max(1 - math.log(max(error, 1)) / math.log(max(errors[0], 2)), 0), 1))
        if effort.spent > PATIENCE:
            # Once the call has gone on, only a forecast that has turned out quite wrong stops it.
            allowed = 5 * MOST_WORK - effort.spent if effort.committed else MOST_WORK
            under_way = effort.spent - spent_before > PATIENCE / 4  # the first sweeps say little
            if under_way and not _will_settle(errors, sweeps * sweep_work, allowed):
                raise TooLarge(TOO_UNLIKE)
            if under_way and not effort.committed:
                before_committing()
                effort.committed = True
