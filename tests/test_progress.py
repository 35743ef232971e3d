"""The progress bar, as a terminal receives it."""

import io
import itertools
import re
import sys

import pytest
import tqdm

from canorder._support import progress

SECONDS_PER_LOOK = 0.2  # more than tqdm leaves between two drawings


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


@pytest.fixture
def draw(monkeypatch):
    """Report some shares to a bar, and return each line that it drew. The clock is our own."""
    clock = itertools.count(step=SECONDS_PER_LOOK)
    monkeypatch.setattr(tqdm.std, "time", lambda: next(clock))
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)

    def lines_for(shares):
        terminal = Terminal()
        monkeypatch.setattr(sys, "stderr", terminal)
        with progress.progress("counting") as report:
            for share in shares:
                report(share)
        return [line for line in terminal.getvalue().split("\r") if line]

    return lines_for


def test_the_bar_fills_with_the_share_reported_and_is_then_erased(draw, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    *bars, last = draw([0.2, 0.5, 1])
    drawn = [re.fullmatch(r"counting: +(\d+)%\|(.*)\|", bar).groups() for bar in bars]
    assert [int(percentage) for percentage, _ in drawn] == [0, 20, 50, 100]
    assert [bar.count("█") / len(bar) for _, bar in drawn] == [0, 0.2, 0.5, 1]
    assert last.isspace() and len(last) >= len(bars[-1])


def test_the_bar_waits_until_a_call_has_proved_long(draw):
    assert draw([0.5, 1]) == []
    first, *_ = draw(step / 100 for step in range(1, 101))
    assert 0 < int(re.search(r"(\d+)%", first)[1]) < 100
