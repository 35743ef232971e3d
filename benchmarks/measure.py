"""What the benchmarks share. A time is the best of several calls, after compiling."""

import math
import sys
import time
from typing import Any, NamedTuple

import psutil


class Timing(NamedTuple):
    seconds: float  # of the quickest call
    result: Any  # of the last one


def timed(function, repeats=5):
    best = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
    return Timing(best, result)


def report(what, value, low=-math.inf, high=math.inf):
    """Print a figure and, if it has a target, whether it meets that."""
    line = f"  {what}: {value:.3g}"
    verdict = "met" if low <= value <= high else "MISSED"
    if low > -math.inf:
        line += f" (at least {low:g}: {verdict})"
    elif high < math.inf:
        line += f" (at most {high:g}: {verdict})"
    print(line, flush=True)


def peak_gigabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource  # which Windows lacks

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    bytes_per_unit = 1 if sys.platform == "darwin" else 1000
    return peak * bytes_per_unit / 1e9
