"""All the labels as counts, or all as days, with one order of day and month for the whole file."""

import re
from datetime import date

import numpy as np

from canorder.planning.reading.labels import Moment, moment
from canorder.planning.reading.options import CHOICES, Format
from canorder.planning.reading.periods.column import Labels
from canorder.planning.reading.periods.spacing import Steps, even_steps
from canorder.planning.reading.periods.years import GIVE_ISO_YEAR

_WEEK_0_OR_53 = re.compile(r"\d{4}\W?w?(53|00)|w?53\W\d{4}", re.IGNORECASE)
_NAME_THE_ORDER = "use --date-order day-first or --date-order month-first"


def _parsed(labels: Labels, order: str) -> list[Moment | None]:
    day_first = order == "day-first"
    weekly = labels.heading == "week"
    return [moment(text, day_first, weekly) for text in labels.texts]


def _not_a_period(labels: Labels, parsed: list[Moment | None]) -> ValueError:
    code = parsed.index(None)
    remedy = "use whole numbers, or dates with a year that are all written the same way"
    if _WEEK_0_OR_53.fullmatch(labels.texts[code]):
        remedy = f"weeks count from 1 and few years have 53, so {GIVE_ISO_YEAR}, or give dates"
    elif parsed.count(None) > len(parsed) / 2:
        remedy += ", or name another column with --period-column"
    return ValueError(f"{labels.quote(code)} is not a period; {remedy}")


def _as_array(labels: Labels, parsed: list[Moment | None]) -> np.ndarray:
    is_date = [isinstance(each, date) for each in parsed]
    if all(is_date):
        return np.array(parsed, dtype="datetime64[D]")
    if not any(is_date):
        return np.array(parsed, dtype=np.int64)
    dates_are_rarer = sum(is_date) < len(is_date) / 2
    first_odd_one = is_date.index(dates_are_rarer)
    raise ValueError(f"{labels.quote(first_odd_one)} mixes counts and dates")


def _unbroken_steps(days: np.ndarray) -> Steps | None:
    """The days in even steps, if none is missing."""
    steps = even_steps(days)
    if steps is None or len(set(steps.positions)) <= steps.positions.max():
        return None
    return steps


def _choose_order(labels: Labels, readings: dict[str, np.ndarray], form: Format) -> str:
    """Of two orders that both give dates, the one that gives a run of even periods."""
    code = np.argmax(readings["day-first"] != readings["month-first"])
    in_doubt = ValueError(
        f"{labels.quote(code)} may be day-first or month-first; {_NAME_THE_ORDER}"
    )
    runs = {order: steps for order, days in readings.items() if (steps := _unbroken_steps(days))}
    if not runs:
        raise in_doubt
    if len(runs) == 1:
        (order,) = runs
        reason = "only that is evenly spaced"
    else:
        same_sequence = np.array_equal(runs["day-first"].positions, runs["month-first"].positions)
        if form.sum_by or not same_sequence:
            raise in_doubt
        order = "day-first"
        reason = "both orders agree"
    labels.layout.table.warn(f"reading {labels.texts[code]!r} as {order}, since {reason}")
    return order


def read_moments(labels: Labels, form: Format) -> np.ndarray:
    """The count or the day for each of `labels.texts`."""
    orders = [form.date_order] if form.date_order else CHOICES["date_order"]
    parsed = {order: _parsed(labels, order) for order in orders}
    readings = {
        order: _as_array(labels, moments)
        for order, moments in parsed.items()
        if None not in moments
    }
    if not readings:
        closest = min(parsed.values(), key=lambda moments: moments.count(None))
        raise _not_a_period(labels, closest)
    first, *others = readings.values()
    if all(np.array_equal(first, other) for other in others):
        return first
    return readings[_choose_order(labels, readings, form)]
