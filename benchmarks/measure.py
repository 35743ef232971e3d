"""What the benchmarks share. A time is the best of several calls, after compiling."""

import sys
import time

import numpy as np
import psutil


def timed(function, repeats=5):
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
    return best, result


def report(what, value, low=-np.inf, high=np.inf):
    target = f"at least {low:g}" if low > -np.inf else f"at most {high:g}" if high < np.inf else ""
    verdict = target and f"({target}: {'met' if low <= value <= high else 'MISSED'})"
    print(f"  {what}: {value:.3g} {verdict}", flush=True)


def peak_gigabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource  # which Windows lacks

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)
