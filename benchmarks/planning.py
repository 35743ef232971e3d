"""How `plan` grows with the items and the periods, and a backtest with the size of demand."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report, timed

from canorder.planning.backtest import METHODS, walk
from canorder.planning.plan import plan
from canorder.planning.reading.history import History, read_history
from canorder.planning.reading.terms import Terms


def size_of_plan():
    def measure(items, periods):
        rng = np.random.default_rng(0)
        demand = rng.negative_binomial(2, rng.uniform(0.1, 0.9, items), (periods, items))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "sales.csv")
            pd.DataFrame(demand).add_prefix("item ").rename_axis("week").to_csv(path)

            def whole_job():
                return plan(read_history(path), [Terms(80, 15, 2, 1)] * items)

            seconds, _ = timed(whole_job, 2)
            tracemalloc.start()
            whole_job()
            _, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
        return np.array([seconds, peak])

    small = measure(300, 50)
    report("300 items and 50 periods, seconds", small[0])
    for name, size in ("items", (3000, 50)), ("periods", (300, 500)):
        seconds, memory = measure(*size) / small
        report(f"ten times the {name}: time", seconds, high=15)
        report(f"ten times the {name}: memory", memory, high=15)


def size_of_demand():
    """Twenty cheap items, whose gaps S - s are therefore long, for ten periods."""

    def seconds(method, rate):
        demand = np.random.default_rng(0).poisson(np.linspace(0.5, 1.5, 20) * rate, (40, 20))
        labels = list(map(str, range(40)))
        history = History(labels, labels[:20], demand.astype(float), {}, {})
        return timed(lambda: walk(history, [Terms(80, 15, 0.01, 1)] * 20, method, 30), 2)[0] / 10

    for method in METHODS:
        small = seconds(method, 10)
        report(f"backtest, {method}, demand 10: seconds a period", small)
        for rate in 1000, 100_000:
            ratio = seconds(method, rate) / small
            report(f"backtest, {method}, demand {rate}: time", ratio, high=3)


if __name__ == "__main__":
    size_of_plan()
    size_of_demand()
