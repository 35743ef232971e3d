"""The optimum, against plain value iteration."""

import oracles
from measure import peak_gigabytes, report, timed

from canorder import Item
from canorder.system.optimum import solve

ITEMS = [Item(10, 80, 15, 2)] * 4
FLOORS = [19] * 4


def main():
    seconds, optimum = timed(lambda: solve(ITEMS, FLOORS), 3)
    report("peak memory, GB", peak_gigabytes(), high=1)
    plain = timed(lambda: oracles.value_iteration(ITEMS, FLOORS, optimum.highest_stock), 1)
    report("seconds", seconds)
    report("times faster than plain value iteration", plain.seconds / seconds, low=20)
    report("difference in cost", abs(plain.result - optimum.low), high=1e-6)


if __name__ == "__main__":
    main()
