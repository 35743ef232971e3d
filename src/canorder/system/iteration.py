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
_FIRST_WORK = PATIENCE / 4  # of each iteration, which says too little for a forecast
MOST_WORK = 2e10  # a longer forecast is refused
TOO_UNLIKE = "the items' order cycles are too unlike to solve exactly; use simulate"
_BLOCK = 50  # sweeps between two looks at the error
_FEWEST_BLOCKS = 20  # within the patience; so a large system has fewer sweeps in a block
_PLAIN_SWEEPS = 200  # most systems settle within these, without extrapolation
_TRAIL = 12  # iterates from which the limit is extrapolated
_MOST_EXTRAPOLATED = 500_000  # states; the trail of a larger system takes too much memory
_SLOWING = 0.8  # a fall of the error at less than this share of its earlier speed is slowing
_MARGIN = 5  # the factor by which a forecast of the work may be wrong

SETTLED = 0.0
# Does up to so many sweeps in place, and returns the error over the error allowed, or SETTLED.
# It is given the very array that was passed to `settle`, except for an extrapolation on trial.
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
    """Reduced-rank extrapolation: the affine mixture of the iterates whose step is smallest.

    With the steps u_k = x_(k+1) - x_k, least squares finds the weights w that make
    u_last + Σ w_k (u_(k+1) - u_k) shortest. The limit is then about x_last + Σ w_k u_(k+1).
    """
    latest = trail[-1]
    iterates = np.reshape(trail, (len(trail), -1))
    steps = np.diff(iterates, axis=0)
    step_changes = np.diff(steps, axis=0)
    weights, *_ = np.linalg.lstsq(step_changes.T, -steps[-1], rcond=1e-13)
    correction = weights @ steps[1:]
    return latest + correction.reshape(latest.shape)


def _try_extrapolation(
    advance: Advance, iterate: Floats, error: float, trail: list[Floats], sweeps: int
) -> float:
    """Move `iterate` to the limit that its trail foretells, if that lowers the error. Return it."""
    trial = _extrapolate(trail)
    trial_error = advance(trial, sweeps)
    if trial_error < error:
        iterate[...] = trial
        return trial_error
    return error


def _share_done(errors: list[float]) -> float:
    """How far the error has come from its first value towards 1, on a logarithmic scale."""
    whole_way = math.log(max(errors[0], 2))
    still_to_go = math.log(max(errors[-1], 1))
    return max(1 - still_to_go / whole_way, 0)


def _will_settle(errors: list[float], block_work: float, allowed_work: float) -> bool:
    """Whether the error is on course to fall to 1 within the allowed work.

    The speed of its fall is measured over the later half of the blocks, and compared with that in
    the quarter before.
    """
    if len(errors) < 4:
        return True
    log_error = np.log(np.minimum.accumulate(errors))
    now = len(errors) - 1
    quarter = max(now // 4, 1)
    halfway = now - 2 * quarter
    earlier_fall = log_error[halfway - quarter] - log_error[halfway]
    recent_fall = (log_error[halfway] - log_error[now]) / 2  # in one quarter
    if recent_fall < _SLOWING * earlier_fall:  # its present speed flatters it
        allowed_work /= _MARGIN
    return bool(log_error[now] * quarter * block_work <= recent_fall * allowed_work)


def _commit_or_refuse(
    errors: list[float], block_work: float, effort: Effort, before_committing: Callable[[], None]
) -> None:
    """Once the call has gone on, only a forecast that has turned out quite wrong stops it."""
    allowed_work = _MARGIN * MOST_WORK - effort.spent if effort.committed else MOST_WORK
    if not _will_settle(errors, block_work, allowed_work):
        raise TooLarge(TOO_UNLIKE)
    if not effort.committed:
        before_committing()
        effort.committed = True


def settle(
    advance: Advance,
    iterate: Floats,
    sweep_work: float,
    effort: Effort,
    before_committing: Callable[[], None] = lambda: None,
) -> None:
    """Advance `iterate`, a block of sweeps at a time, until it has settled.

    A slow item's level hardly moves in one sweep, which leaves a few slow components in the error.
    Extrapolation removes them, and is kept only where it lowers the error.

    `before_committing` is the caller's last chance to refuse a long calculation.
    """
    sweeps = max(1, min(_BLOCK, int(PATIENCE / _FEWEST_BLOCKS / sweep_work)))
    block_work = sweeps * sweep_work
    may_extrapolate = iterate.size <= _MOST_EXTRAPOLATED
    forecast_after = max(PATIENCE, effort.spent + _FIRST_WORK)
    errors: list[float] = []
    trail: list[Floats] = []
    error = advance(iterate, sweeps)
    while error != SETTLED:
        effort.spent += block_work
        if may_extrapolate and len(errors) * sweeps >= _PLAIN_SWEEPS:
            trail.append(iterate.copy())
        if len(trail) == _TRAIL:
            error = _try_extrapolation(advance, iterate, error, trail, sweeps)
            effort.spent += block_work
            trail.clear()
            if error == SETTLED:
                return

        errors.append(error)
        effort.report(_share_done(errors))
        if effort.spent > forecast_after:
            _commit_or_refuse(errors, block_work, effort, before_committing)
        error = advance(iterate, sweeps)
